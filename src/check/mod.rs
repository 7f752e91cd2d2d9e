//! Tests what is claimed of a calculus on generated cases. In go `property`, `regression` and `matrix` blocks,
//! and out come [`Report`]s. Each part uses only those before it:
//!
//! - `property` reads the blocks that state properties and save their cases;
//! - `cases` draws a case, runs a property on it, and shrinks a failure;
//! - `run` spreads the cases over threads, and comes to a verdict;
//! - `suite`, `matrix` and `mutation` are many runs: of a calculus, of its variants, and of its mutants.
//!
//! Nothing here knows how a theorem is proved. A prover plugs in by [`TheoremProver`], another kind of claim
//! by [`Claim`], and another way to notice a mutant by [`mutation::Detector`].

mod cases;
pub mod matrix;
pub mod mutation;
pub mod parallel;
mod property;
mod run;
pub mod suite;
mod usage;

pub use cases::{
    Assumptions, Claim, Explanation, Lemma, Outcome, Sample, Sampling, Tester, TheoremProver, Values,
    counterexample, describe_obstacle,
};
pub use property::{Properties, Property, property_of_instances, property_of_subgoals, read_property_body};
pub use run::{CheckOptions, CheckVerdict, Counterexample, CoverCount, Report, RuleProfile, Subject, check};
pub use usage::Usage;
