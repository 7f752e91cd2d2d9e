//! All that the prover knows of a calculus.

use super::equality::Equality;
use super::format::GoalFormat;
use super::lemma::{Case, Means};
use super::order::Order;
use super::refutation::Refutation;
use super::sides::{Variable, name_sort};
use super::strategy::{Congruence, Rewrite, Strategy, Substitution};
use crate::calculus::{RelationId, RuleId};
use crate::engine::{Clause, RulePlan};
use crate::load::Calculus;
use crate::term::{SortId, Term};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::sync::Arc;

/// What the prover knows of a calculus.
#[derive(Default)]
pub struct Theory {
    /// The judgments whose instances are equations.
    pub equalities: Vec<Equality>,
    /// The other judgments with two sides.
    pub orders: Vec<Order>,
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
    /// Rewrites that apply to terms of any shape, and so are used on demand.
    pub expansions: Vec<Rewrite>,
    /// Rules that take what holds of a variable to any term.
    pub substitutions: Vec<Substitution>,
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
    /// Whether its blocks have a way to prove, refute or decide anything.
    pub is_written: bool,
    /// The text of the default theory, less what the blocks say.
    pub inferred: String,
    /// The lemmas of that text. One need not hold at every instance.
    pub inferred_lemmas: Vec<RuleId>,
}

impl Theory {
    /// The theory of `calculus`.
    pub fn of(calculus: &Calculus) -> &Theory {
        calculus.part()
    }

    /// The equality, if the statements of `relation` are its equations.
    pub fn equality_of(&self, relation: RelationId) -> Option<Equality> {
        self.equalities.iter().copied().find(|equality| equality.relation == relation)
    }

    /// The order, if `relation` is one.
    pub fn order_of(&self, relation: RelationId) -> Option<&Order> {
        self.orders.iter().find(|order| order.relation == relation)
    }

    /// The positions of the two terms that `relation` relates, if it is an equality or an order.
    pub fn sides_of(&self, relation: RelationId) -> Option<[usize; 2]> {
        let equality = self.equality_of(relation).map(|equality| [equality.left, equality.right]);
        equality.or_else(|| Some(self.order_of(relation)?.pairs[0]))
    }

    /// Whether `term` is a variable, or a constant that a rule substitutes for.
    pub fn is_variable(&self, calculus: &Calculus, term: &Term) -> bool {
        term.form().is_some_and(|form| {
            name_sort(&calculus.syntax, form).is_some()
                || self.substitutions.iter().any(|rule| rule.variable == Variable::Constant(form))
        })
    }

    /// Every rewrite.
    pub fn rewrites(&self) -> impl Iterator<Item = &Rewrite> {
        self.directed_rewrites().chain(&self.equations).chain(&self.expansions)
    }

    /// The rewrites that normalisation uses.
    pub fn directed_rewrites(&self) -> impl Iterator<Item = &Rewrite> {
        self.reductions.iter().chain(&self.commutations).chain(&self.tidyings)
    }
}

/// The default theory of `calculus`, less what its blocks say, as text that it could have among them.
pub fn default_theory(calculus: &Calculus) -> &str {
    match &Theory::of(calculus).inferred[..] {
        "" => "# Nothing is inferred.",
        text => text,
    }
}
