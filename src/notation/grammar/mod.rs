//! The context-free grammar that a calculus's notations induce.

mod extended;
mod indexed;
mod induce;
mod production;
mod relevance;
mod symmetry;

pub use extended::MAX_ARGUMENTS;
pub use indexed::Grammar;
pub use production::{Dialect, Start};
pub(super) use production::{Element, Production, phrase_index};
pub(super) use relevance::Candidates;
