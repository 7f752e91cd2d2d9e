//! Runs the two sides of a statement in generated contexts.

use super::witness::{Side, Witness};
use crate::calculus::Slot;
use crate::check::counterexample;
use crate::engine::{Solver, Statement};
use crate::load::Calculus;
use crate::notation::show_term;
use crate::prove::theory::Refutation;
use crate::run::{Outcome, Run, RunOptions};
use crate::source::Source;
use crate::term::Term;
use std::ops::Range;
use std::time::Instant;

/// One `refute` item, in use until a deadline.
#[derive(Clone, Copy)]
pub struct Separator<'c> {
    /// The calculus.
    pub calculus: &'c Calculus,
    /// The item.
    pub item: &'c Refutation,
    /// When to give up.
    pub deadline: Option<Instant>,
}

impl<'c> Separator<'c> {
    /// A solver that stops at the deadline.
    pub fn solver(&self) -> Solver<'c> {
        let mut solver = Solver::new(self.calculus);
        solver.limits.deadline = self.deadline;
        solver
    }

    /// Programs that tell the sides of `statement` apart, among the contexts numbered `cases`.
    pub fn separate(&self, statement: &Statement, seed: u64, cases: Range<u64>) -> Option<Witness> {
        let Refutation { relation, property, programs: [left, right], .. } = self.item;
        if *relation != statement.relation {
            return None;
        }
        let values = counterexample(self.calculus, property, &statement.args, seed, cases, self.deadline)?;
        let sides = [self.side("left", &values, *left)?, self.side("right", &values, *right)?];
        (sides[0].ending() != sides[1].ending()).then_some(Witness { sides, instance: Vec::new() })
    }

    /// What counts is how the printed program runs, for that is what the user will try.
    fn side(&self, label: &'static str, values: &[Term], slot: Slot) -> Option<Side> {
        let property = &self.item.property;
        let (term, sort) = (values[slot as usize].clone(), property.metas[slot as usize].sort);
        let program = show_term(&self.calculus.syntax, &term, sort);
        let run = Run::read(self.calculus, &Source::new(label, &program)).ok()?;
        match run.finish_by(RunOptions { fuel: property.fuel }, self.deadline) {
            Outcome::Stuck(_) | Outcome::OutOfFuel(_) | Outcome::Rejected(_) => None,
            outcome => Some(Side { label, program, outcome, term, sort }),
        }
    }
}
