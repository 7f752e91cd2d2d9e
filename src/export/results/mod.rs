//! The results of commands, made ready for any format.

mod abridge;
mod document;
mod evaluation;
mod proof;
mod reductions;
mod theorem;

pub use document::{ChainStep, Document, Item, Line};
pub use evaluation::emissions;
pub use proof::{Proof, Tree};
pub use reductions::Reductions;
pub use theorem::Theorem;
