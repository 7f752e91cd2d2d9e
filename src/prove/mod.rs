//! Proves and refutes statements of declarative judgments. A calculus, any `theory` and `lemmas` blocks, and a goal
//! file go in; a [`Verdict`] on each goal comes out.
//!
//! The search is not trusted: a goal counts as proved only once the kernel has accepted its expansion to axioms.
//! Reading a goal (`goals/`) and refuting it (`refute/`) are trusted. Each part uses only those above it:
//!
//! | Part | Job |
//! |---|---|
//! | `theory/` | what the prover knows of a calculus, the reader of its blocks, and the inference of what they leave unsaid |
//! | `goals/` | goals, and the reader of goal files |
//! | `rules/` | applies one rule; proofs with lemmas |
//! | `equations/` | normalisation and equality saturation |
//! | `search/` | goal-first search by tactics |
//! | `lemmas/` | expands lemmas to axioms |
//! | `refute/` | looks for programs that tell the sides of a goal apart |
//! | `present/` | writes proofs for people |
//! | `session/` | rounds of search and refutation, to a verdict |
//! | `testing/` | what the prover lends to `check/` |
//!
//! `judge` answers `greff judge`. To add a tactic, give it a `theory::Action` and a case in
//! `search/tactics.rs`. The search sees only a `Theory`, however that was made.

mod equations;
mod goals;
mod judge;
mod lemmas;
mod present;
mod refute;
mod rules;
mod search;
mod session;
mod statement;
mod testing;
#[cfg(test)]
mod tests;
pub mod theory;

pub use goals::{Goal, NamedGoal, Reading, Selection, read_all_goals};
pub use judge::judge;
pub use present::{Body, Typeset};
pub use refute::{Side, Witness};
pub use session::{ProveOptions, Proved, Session, Unknown, Verdict};
pub use testing::{BuiltInProver, GoalDetector};
pub use theory::default_theory;
