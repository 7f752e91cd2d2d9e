//! The rule tables of a calculus, made ready for any format.

mod difference;
pub mod plain;
mod reach;
mod sheet;

pub use reach::Reach;
pub use sheet::{Change, Figure, Phrase, Selection, Sheet, ShownRule, SortRow};
