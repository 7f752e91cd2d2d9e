//! What testing needs of a prover.

use super::claim::Claim;
use crate::calculus::RelationId;
use crate::check::property::Property;
use crate::engine::Oracle;
use crate::load::Calculus;
use crate::source::Diagnostic;
use std::time::Instant;

/// Knows the declarative judgments of a calculus, which cannot be run, and the lemmas about them.
pub trait TheoremProver: Sync {
    /// Decides the declarative premises of properties for one thread, and gives up at `deadline`.
    fn oracle<'c>(&self, calculus: &'c Calculus, deadline: Option<Instant>) -> Box<Oracle<'c>>;

    /// Whether `calculus` says how its declarative judgments are proved or refuted.
    fn has_theory(&self, calculus: &Calculus) -> bool;

    /// The names of the lemmas, in the order of their tables.
    fn lemma_names<'c>(&self, calculus: &'c Calculus) -> Vec<&'c str>;

    /// How to test the lemma called `name`, if there is one.
    fn lemma(&self, calculus: &Calculus, name: &str) -> Result<Option<Lemma>, Diagnostic>;

    /// If `relation` is the equality of terms, which of its arguments is the right side.
    fn right_side(&self, calculus: &Calculus, relation: RelationId) -> Option<usize>;
}

/// A lemma as something to test.
pub struct Lemma {
    /// Its cases are the instances of the lemma's premises.
    pub property: Property,
    /// That the lemma's proof works at a case.
    pub claim: Box<dyn Claim>,
}
