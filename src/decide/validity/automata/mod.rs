//! Decides whether one regular set of finite or infinite traces is included in another.

mod automaton;
mod compile;
mod inclusion;

pub use automaton::{Automaton, Numbering, State};
pub use compile::Compiler;
