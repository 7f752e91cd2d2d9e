//! What the prover lends to `check/`: an oracle for declarative premises, lemmas as claims to test, and proved
//! goals as a way to notice mutants.

mod detector;
mod instance;
mod lemma_claim;
mod lemma_property;
mod plug;
mod script;

pub use detector::GoalDetector;
pub use plug::BuiltInProver;
