//! Runs the two sides of a statement in generated contexts.

use super::observe::{FUEL, Observer};
use super::witness::{Side, Witness};
use crate::calculus::Statement;
use crate::check::counterexample;
use crate::engine::Solver;
use crate::load::Calculus;
use crate::notation::show_term;
use crate::prove::theory::{Method, Refutation};
use crate::run::{Outcome, Run, RunOptions};
use crate::source::Source;
use crate::term::{SortId, Term};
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
        if self.item.relation != statement.relation {
            return None;
        }
        let (programs, fuel) = match &self.item.method {
            Method::Property(property, slots) => {
                let values =
                    counterexample(self.calculus, property, &statement.args, seed, cases, self.deadline)?;
                (
                    slots.map(usize::from).map(|slot| (values[slot].clone(), property.metas[slot].sort)),
                    property.fuel,
                )
            }
            Method::Observation(item) => {
                let (programs, sort) =
                    Observer::new(self.calculus, item, statement, self.deadline)?.programs(seed, cases)?;
                (programs.map(|program| (program, sort)), FUEL)
            }
        };
        let [left, right] = programs;
        let sides = [self.side("left", left, fuel)?, self.side("right", right, fuel)?];
        (sides[0].ending() != sides[1].ending()).then_some(Witness {
            sides,
            instance: Vec::new(),
            values: Vec::new(),
            reason: None,
        })
    }

    /// What counts is how the printed program runs, for that is what the user will try.
    fn side(&self, label: &'static str, (term, sort): (Term, SortId), fuel: u64) -> Option<Side> {
        let program = show_term(&self.calculus.syntax, &term, sort);
        let run = Run::read(self.calculus, &Source::new(label, &program)).ok()?;
        match run.finish_by(RunOptions { fuel }, self.deadline) {
            Outcome::Stuck(_) | Outcome::OutOfFuel(_) | Outcome::Rejected(_) => None,
            outcome => {
                let value =
                    matches!(outcome, Outcome::Value(_)).then(|| run.value(RunOptions { fuel })).flatten();
                Some(Side { label, program, outcome, term, sort, value })
            }
        }
    }
}
