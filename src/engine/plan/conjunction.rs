//! Premises that no order can run, because a declarative judgment among them has open arguments. They are searched
//! together, so that what one leaves open, another can decide.

use super::planner::{Asking, Planner};
use super::steps::{Op, Step};
use super::whole::Plan;
use crate::calculus::{Meta, Pat, Slot, Subgoal, add_slots};
use std::collections::BTreeSet;
use std::sync::Arc;

/// Premises for a search.
#[derive(Debug)]
pub struct Conjunction {
    /// Indexed by [`Slot`].
    pub metas: Vec<Meta>,
    /// What must hold.
    pub goals: Vec<Subgoal>,
    /// The metavariables that have values beforehand.
    pub inputs: Vec<Slot>,
    /// Those whose values are wanted. Of the others it is only asked whether some value will do.
    pub outputs: Vec<Slot>,
    /// Checks a solution, given all metavariables and an oracle that has the derived statements.
    pub checking: Option<Plan>,
}

impl Planner<'_> {
    /// Whether `goal` states a declarative judgment.
    pub(super) fn asks(&self, goal: &Subgoal) -> bool {
        self.scope.calculus.any_declarative(std::slice::from_ref(goal))
    }

    /// Whether `goals` may be left to a search.
    pub(super) fn may_search(&self, goals: &[&Subgoal]) -> bool {
        self.searches && self.asking != Asking::Trusted && goals.iter().any(|goal| self.asks(goal))
    }

    /// The step that searches `goals`, after which `wanted` is built.
    pub(super) fn search_step(&mut self, goals: &[&Subgoal], wanted: &[&Pat]) -> Step {
        let origin = goals.iter().filter(|goal| self.asks(goal)).find_map(|goal| goal.origin.clone());
        let known = goals.iter().flat_map(|goal| goal.slots()).filter(|&slot| self.knows(slot)).collect();
        let op = self.search(goals, wanted);
        Step { op, origin, known, sets: std::mem::take(&mut self.learnt), built_from: Vec::new() }
    }

    pub(super) fn search(&mut self, goals: &[&Subgoal], wanted: &[&Pat]) -> Op {
        let goals: Vec<Subgoal> = goals.iter().copied().cloned().collect();
        let slots: BTreeSet<Slot> = goals.iter().flat_map(Subgoal::slots).collect();
        let (inputs, mut outputs): (Vec<Slot>, Vec<Slot>) = slots.iter().partition(|&&slot| self.knows(slot));
        let mut needed = BTreeSet::new();
        for pat in wanted {
            add_slots(pat, &mut needed);
        }
        outputs.retain(|slot| {
            needed.contains(slot) || (!self.is_rule && self.scope.metas[*slot as usize].name.is_some())
        });

        let checking =
            Planner::new(self.scope, Asking::Open).knowing(slots).schedule(&goals, &[]).ok().map(Plan::of);
        let matched = outputs.iter().map(|&slot| self.matched(&Pat::Var(slot))).collect();
        let conjunction = Conjunction { metas: self.scope.metas.clone(), goals, inputs, outputs, checking };
        Op::Search(Arc::new(conjunction), matched)
    }

    /// For premises whose failure counts. An oracle that lists some instances cannot show that there is no other, and
    /// the generator derives none of them.
    pub(super) fn expecting_failure(&mut self) {
        if matches!(self.asking, Asking::Open | Asking::Trusted) {
            (self.asking, self.searches) = (Asking::Never, true);
        }
    }
}
