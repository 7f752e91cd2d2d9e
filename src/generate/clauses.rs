//! The clauses of a property, as far as making its cases depends on them.

use super::compiled::Program;
use super::templates::Outlook;
use crate::calculus::{Meta, RelationId, Slot, Subgoal};
use crate::engine::{Env, Plan, Sampling};
use crate::load::Calculus;
use crate::source::Place;
use crate::term::Term;
use std::ops::Range;
use std::sync::OnceLock;

/// The `for all`, `given` and `then` clauses of a property, and the settings that bear on its cases.
#[derive(Default)]
pub struct Clauses {
    /// Indexed by [`Slot`].
    pub metas: Vec<Meta>,
    /// The clauses up to the last `for all`, which the generator solves in order.
    pub drawings: Vec<Drawing>,
    /// Runs every `for all` and `given` clause on the drawn values.
    pub assumptions: Plan,
    /// Runs the `then` clauses on each solution of the assumptions.
    pub claim: Plan,
    /// How many steps an evaluation may take.
    pub fuel: u64,
    /// Whether the clauses can come to a quantifier.
    pub quantifies: bool,
    /// How many values a quantifier tries, if not the usual number.
    pub tries: Option<u16>,
    /// Whether the size of an enumeration bounds all values together, and not each.
    pub sums_sizes: bool,
    /// Judgments whose solutions are all that an enumeration takes of their sorts.
    pub samples: Vec<RelationId>,
    /// The relations that all the clauses call.
    pub calls: Vec<RelationId>,
    /// What the generator has worked out of them, once it has begun.
    pub outlook: OnceLock<Outlook>,
    /// Their compiled form likewise, if they have one.
    pub program: OnceLock<Option<Program>>,
}

impl Clauses {
    pub(super) fn outlook(&self, calculus: &Calculus) -> &Outlook {
        let goals = self.drawings.iter().flat_map(|drawing| &drawing.goals);
        self.outlook.get_or_init(|| Outlook::new(calculus, goals, &self.calls))
    }

    /// How their quantifiers are tested.
    pub fn sampling(&self) -> Sampling {
        Sampling::of(self.tries.unwrap_or(Sampling::EXACT.tries), self.quantifies)
    }

    /// The metavariables, with `values`.
    pub fn environment(&self, values: &[Option<Term>]) -> Env<'_> {
        let mut env = Env::new(&self.metas);
        for (slot, value) in env.slots.iter_mut().zip(values) {
            *slot = value.clone().unwrap_or_default();
        }
        env
    }

    /// The metavariables whose values make up a case.
    pub fn drawn(&self) -> impl Iterator<Item = Slot> {
        self.drawings.iter().flat_map(|drawing| &drawing.drawn).copied()
    }
}

/// One clause for the generator.
pub struct Drawing {
    /// What it must make true.
    pub goals: Vec<Subgoal>,
    /// The metavariables that it chooses; running the clause computes the others.
    pub drawn: Vec<Slot>,
    /// The positions of its steps among the assumptions.
    pub steps: Range<usize>,
    /// The position of the subgoal whose rule is prescribed, if the clause says `by`.
    pub root: Option<usize>,
    /// The clause in its file.
    pub place: Place,
}
