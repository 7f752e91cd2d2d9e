//! Which `cover` clauses of a property hold of a case.

use super::firings::Firings;
use crate::check::property::{Cover, Property};
use crate::engine::{Env, Flow, Solver};
use crate::term::Term;

/// A `cover` clause, and the constants that its own metavariables have in one solution.
#[derive(Clone, PartialEq)]
pub struct Milestone {
    cover: usize,
    constants: Vec<Term>,
}

/// What the `cover` clauses say of the last case.
pub struct Covered<'c> {
    property: &'c Property,
    /// For each clause, whether it was found to hold.
    is_met: Vec<bool>,
    /// Filled only if the property says `explore`, for that takes every solution of each clause.
    pub milestones: Vec<Milestone>,
}

/// Whether a rule that `cover` names has fired.
fn is_used(cover: &Cover, solver: &Solver) -> bool {
    cover.using.iter().any(|rule| Firings::of(solver).has(*rule))
}

impl<'c> Covered<'c> {
    pub fn new(property: &'c Property) -> Covered<'c> {
        Covered { property, is_met: vec![false; property.covers.len()], milestones: Vec::new() }
    }

    /// Forgets the last case.
    pub fn clear(&mut self) {
        self.is_met.fill(false);
        self.milestones.clear();
    }

    /// Runs the clauses on one solution of the assumptions. A condition that reaches a limit is not met.
    pub fn note(&mut self, solver: &mut Solver, env: &mut Env) {
        for (index, cover) in self.property.covers.iter().enumerate() {
            if self.property.is_led_by_covers() {
                self.note_milestones(index, solver, env);
            } else if !self.is_met[index]
                && let Some(steps) = &cover.condition
            {
                self.is_met[index] = solver.holds(steps, env) == Ok(true);
            }
        }
    }

    /// Whether the clause at `index` holds of the case that `solver` has just run.
    pub fn holds(&self, index: usize, solver: &Solver) -> bool {
        self.is_met[index] || is_used(&self.property.covers[index], solver)
    }

    fn note_milestones(&mut self, index: usize, solver: &mut Solver, env: &mut Env) {
        let cover = &self.property.covers[index];
        if let Some(steps) = &cover.condition {
            let _ = solver.run(steps, env, &mut |_, env| {
                let values = cover.slots.iter().map(|&slot| &env.slots[slot as usize]);
                let constants = values.filter(|value| matches!(value, Term::Constant(_))).cloned().collect();
                self.add(Milestone { cover: index, constants });
                Ok(Flow::Continue)
            });
        } else if is_used(cover, solver) {
            self.add(Milestone { cover: index, constants: Vec::new() });
        }
    }

    fn add(&mut self, milestone: Milestone) {
        self.is_met[milestone.cover] = true;
        if !self.milestones.contains(&milestone) {
            self.milestones.push(milestone);
        }
    }
}
