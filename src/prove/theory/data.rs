//! All that the prover knows of a calculus.

use super::equality::Equality;
use super::format::GoalFormat;
use super::lemma::{Case, Means};
use super::refutation::Refutation;
use super::strategy::{Congruence, Rewrite, Strategy};
use crate::calculus::{RelationId, RuleId};
use crate::engine::{Clause, RulePlan};
use crate::load::Calculus;
use crate::term::SortId;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::sync::Arc;

/// What the prover knows of a calculus.
#[derive(Default)]
pub struct Theory {
    /// The judgment whose instances are equations.
    pub equality: Option<Equality>,
    /// The sorts of contexts: a proof stays one when entries are added to all of them.
    pub contexts: Vec<SortId>,
    /// The proof of each lemma.
    pub proofs: BTreeMap<RuleId, Vec<Case>>,
    /// For a rule whose conclusion does not determine its premises, a plan that chooses them.
    pub choosing: FxHashMap<RuleId, Arc<RulePlan>>,
    /// The rules that say where rewriting may happen.
    pub congruences: Vec<Congruence>,
    /// Rewrites that are tried first.
    pub reductions: Vec<Rewrite>,
    /// Rewrites that are tried once the part in focus is stuck.
    pub commutations: Vec<Rewrite>,
    /// Rewrites that are tried once all parts are in normal form.
    pub tidyings: Vec<Rewrite>,
    /// Further rewrites for the e-graph, which need not terminate.
    pub equations: Vec<Rewrite>,
    /// Rules that replace the terms of a goal with equal ones.
    pub replacements: Vec<RulePlan>,
    /// What adapts an earlier goal to a later one.
    pub reuse: Means,
    /// The searches, in the order they are tried.
    pub searches: Vec<Strategy>,
    /// Rules whose first premise is a hypothesis or an earlier goal.
    pub hypothetical: Vec<RuleId>,
    /// For a declarative judgment, premises about its arguments that hold just when it does.
    pub decisions: Vec<(RelationId, Clause)>,
    /// How to look for counterexamples.
    pub refutations: Vec<Refutation>,
    /// What goal files hold.
    pub format: GoalFormat,
}

impl Theory {
    /// The theory of `calculus`.
    pub fn of(calculus: &Calculus) -> &Theory {
        calculus.part()
    }

    /// Whether it has no way to prove, refute or decide anything.
    pub fn is_empty(&self) -> bool {
        self.equality.is_none()
            && self.searches.is_empty()
            && self.decisions.is_empty()
            && self.refutations.is_empty()
    }

    /// The equality, if the statements of `relation` are its equations.
    pub fn equality_of(&self, relation: RelationId) -> Option<Equality> {
        self.equality.filter(|equality| equality.relation == relation)
    }

    /// The rewrites that normalisation uses.
    pub fn directed_rewrites(&self) -> impl Iterator<Item = &Rewrite> {
        self.reductions.iter().chain(&self.commutations).chain(&self.tidyings)
    }
}
