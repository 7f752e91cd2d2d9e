//! The rule tables of a calculus, made ready for any format.

mod change;
mod difference;
mod figure;
mod phrase;
pub mod plain;
mod reach;
mod sheet;
mod sort_row;

pub use change::Change;
pub use figure::{Figure, ShownRule};
pub use phrase::Phrase;
pub use reach::Reach;
pub use sheet::{Selection, Sheet};
pub use sort_row::SortRow;
