//! Refutes goals by those `refute` items that agree with the axioms.

use super::audit::Audit;
use super::find::find;
use super::separate::Separator;
use super::witness::Witness;
use crate::calculus::{RelationId, Statement};
use crate::load::Calculus;
use crate::prove::goals::Goal;
use crate::prove::theory::{Refutation, Theory};
use std::ops::Range;
use std::time::Instant;

/// The contexts that a subgoal gets before it is shown as open.
const SUBGOAL_CASES: u64 = 120;

/// The `refute` items of a calculus, and how far each may be believed.
pub struct Refuter<'c> {
    calculus: &'c Calculus,
    seed: u64,
    items: Vec<(&'c Refutation, Audit)>,
    proved: Vec<Statement>,
}

impl<'c> Refuter<'c> {
    /// A refuter that has tried no item yet.
    pub fn new(calculus: &'c Calculus, seed: u64) -> Refuter<'c> {
        let items = Theory::of(calculus).refutations.iter().map(|item| (item, Audit::default())).collect();
        Refuter { calculus, seed, items, proved: Vec::new() }
    }

    /// Notes a statement that has been proved with no assumptions or hypotheses, which no item may refute.
    pub fn note_proved(&mut self, statement: Statement) {
        self.proved.push(statement);
    }

    /// How the items for `relation` have been found to contradict the axioms.
    pub fn contradictions(&self, relation: RelationId) -> Vec<String> {
        let own = self.items.iter().filter(|(item, _)| item.relation == relation);
        own.filter_map(|(_, audit)| audit.contradiction.clone()).collect()
    }

    /// Tries the generated contexts numbered `cases`, by each item that agrees with the axioms.
    pub fn refute(&mut self, goal: &Goal, cases: Range<u64>, deadline: Option<Instant>) -> Option<Witness> {
        for (item, audit) in &mut self.items {
            let separator = Separator { calculus: self.calculus, item, deadline };
            if audit.contradiction.is_none()
                && let Some((statement, witness)) = find(separator, goal, self.seed, cases.clone())
                && audit.believes(separator, self.seed, &self.proved, &statement, &witness) == Ok(true)
            {
                return Some(witness);
            }
        }
        None
    }

    /// Whether none of the first contexts refutes `statement`, a subgoal of `goal`; `None` if there was no time to tell.
    pub fn survives(&self, goal: &Goal, statement: &Statement, deadline: Option<Instant>) -> Option<bool> {
        let subgoal = Goal { statement: statement.clone(), ..goal.clone() };
        let is_refuted =
            self.items.iter().filter(|(_, audit)| audit.contradiction.is_none()).any(|(item, _)| {
                find(
                    Separator { calculus: self.calculus, item, deadline },
                    &subgoal,
                    self.seed,
                    0..SUBGOAL_CASES,
                )
                .is_some()
            });
        (is_refuted || !self.calculus.host().has_passed(deadline)).then_some(!is_refuted)
    }

    /// Whether an item says how to refute `relation`.
    pub fn has_item(&self, relation: RelationId) -> bool {
        self.items.iter().any(|(item, _)| item.relation == relation)
    }

    /// Why all tries have left `goal` unrefuted.
    pub fn excuse(&self, goal: &Goal) -> &'static str {
        let relation = goal.statement.relation;
        if !goal.setting.hypotheses.is_empty() {
            "a goal with hypotheses is never refuted"
        } else if !self.contradictions(relation).is_empty() {
            "no counterexample can be believed"
        } else if self.has_item(relation) {
            "no counterexample was found"
        } else {
            "no `refute` item says how to look for a counterexample, and none follows from a `run` block"
        }
    }
}
