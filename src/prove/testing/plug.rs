//! The prover as `check/` sees it.

use super::lemma_property::lemma_property;
use crate::calculus::{RelationId, RuleId};
use crate::check::{Lemma, TheoremProver};
use crate::engine::Oracle;
use crate::load::Calculus;
use crate::prove::judge::oracle;
use crate::prove::theory::Theory;
use crate::source::Diagnostic;
use std::time::Instant;

/// Answers by the `theory` and `lemmas` blocks of a calculus.
pub struct BuiltInProver;

/// The lemmas, in the order of their tables.
fn lemmas(calculus: &Calculus) -> impl Iterator<Item = RuleId> {
    calculus.rule_ids().filter(|rule| Theory::of(calculus).proofs.contains_key(rule))
}

impl TheoremProver for BuiltInProver {
    fn oracle<'c>(&self, calculus: &'c Calculus, deadline: Option<Instant>) -> Box<Oracle<'c>> {
        oracle(calculus, deadline)
    }

    fn has_theory(&self, calculus: &Calculus) -> bool {
        // The default theory serves where it is one of programs. Other judgments are better left to unification.
        Theory::of(calculus).is_written || !Theory::of(calculus).refutations.is_empty()
    }

    fn lemma_names<'c>(&self, calculus: &'c Calculus) -> Vec<&'c str> {
        let written = lemmas(calculus).filter(|lemma| !Theory::of(calculus).inferred_lemmas.contains(lemma));
        written.map(|lemma| calculus[lemma].name.as_str()).collect()
    }

    fn lemma(&self, calculus: &Calculus, name: &str) -> Result<Option<Lemma>, Diagnostic> {
        let lemma = lemmas(calculus).find(|&lemma| calculus[lemma].name.as_str() == name);
        lemma.map(|lemma| lemma_property(calculus, lemma)).transpose()
    }

    fn right_side(&self, calculus: &Calculus, relation: RelationId) -> Option<usize> {
        let theory = Theory::of(calculus);
        Some(theory.equality_of(relation).filter(|_| theory.is_written)?.right)
    }
}
