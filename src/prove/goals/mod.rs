//! Goals, and the reader of goal files. A file's text goes in, and a [`Reading`] of each goal comes out.
//! All of this is trusted: it says what statement a goal makes, and what it assumes.
//!
//! `items` cuts the file up, `vocabulary` reads the items that define something, `claim` and `chain` read a goal, and
//! `file` puts them in order. A new kind of item gets an `ItemKind` and a case in `file`.

mod assumptions;
mod chain;
mod checker;
mod claim;
mod file;
mod goal;
mod items;
mod losses;
mod selection;
mod vocabulary;

pub use assumptions::{Assumptions, abstract_terms};
pub use file::{NamedGoal, Reading, read_all_goals};
pub use goal::Goal;
pub use selection::Selection;
