//! Takes the lemmas out of a proof. The kernel has no rule for using a lemma, so [`expand`] runs the script of
//! each at the instance where it is used, and gives lines that cite only axioms and hypotheses.

mod expand;
mod script;

pub use expand::{MAX_LINES, Unexpanded, expand};
pub use script::FailedLemma;
