//! Questions about integers, for an SMT solver, and the sets of traces that come down to such questions.

mod counted;
mod smt;

pub use counted::Counter;
pub use smt::{Answer, Model, Smt};
