//! Runs the premises that say whether an item is well formed, within the time of a goal.

use crate::calculus::Statement;
use crate::engine::{Clause, Env, Evidence, Halt, Solver};
use crate::load::Calculus;
use crate::prove::statement::asked;
use crate::run::{Explanations, explain};
use crate::source::{Diagnostic, Place};
use crate::term::Term;
use std::time::{Duration, Instant};

/// However short its time limit, a goal gets this long to be read, so that its faults are reported.
const LEAST_TIME: Duration = Duration::from_millis(500);

/// Why an item was not read.
pub enum Unread {
    /// It is ill formed.
    Faulty(Diagnostic),
    /// A limit was reached, so it may or may not be well formed.
    Limit(Diagnostic),
}

impl From<Diagnostic> for Unread {
    fn from(error: Diagnostic) -> Unread {
        Unread::Faulty(error)
    }
}

/// Runs judgments for the reader of one file.
pub struct Checker<'c> {
    /// The calculus of the file.
    pub calculus: &'c Calculus,
    timeout: Option<Duration>,
    /// When the last goal was read. The items since then count towards the time of the next.
    start: Instant,
}

impl<'c> Checker<'c> {
    /// A checker that gives each goal `timeout`.
    pub fn new(calculus: &'c Calculus, timeout: Option<Duration>) -> Checker<'c> {
        Checker { calculus, timeout, start: calculus.host().now() }
    }

    /// Starts the time of the next goal, and returns what the last one has spent of its own.
    pub fn next_goal(&mut self) -> Duration {
        let spent =
            if self.timeout.is_some() { self.calculus.host().since(self.start) } else { Duration::ZERO };
        self.start = self.calculus.host().now();
        spent
    }

    /// A solver that stops when the time of this goal is over.
    pub fn solver(&self) -> Solver<'c> {
        let mut solver = Solver::new(self.calculus);
        solver.limits.deadline = self.timeout.and_then(|time| self.start.checked_add(time.max(LEAST_TIME)));
        solver
    }

    /// Fails at `place` if that time is over.
    pub fn check_clock(&self, place: &Place) -> Result<(), Unread> {
        self.solver().check_clock().map_err(|halt| self.halted(halt, place))
    }

    /// Runs `clause`, and returns the statements that it asks for. If it fails, the item at `place` is faulty.
    pub fn ask(
        &self,
        clause: &Clause,
        known: &[Term],
        place: &Place,
        complaint: &str,
    ) -> Result<Vec<Statement>, Unread> {
        let mut solver = self.solver();
        solver.observers.add(Explanations::default());
        let mut oracle = |relation, known: &[Option<Term>]| Ok(Vec::from_iter(asked(relation, known)));
        let mut env = Env::given(clause, known).asking(&mut oracle);
        solver.begin(known);
        if solver.holds(&clause.plan, &mut env).map_err(|halt| self.halted(halt, place))? {
            Ok(env.answers().cloned().collect())
        } else {
            Err(explained(&solver, env.failure.as_ref(), place, complaint).into())
        }
    }

    /// That the item at `place` was left unchecked.
    pub fn halted(&self, halt: Halt, place: &Place) -> Unread {
        let limit = match (&halt, self.timeout) {
            (Halt::Time, Some(time)) => format!("the time limit of {} s was reached", time.as_secs_f64()),
            _ => halt.describe(self.calculus),
        };
        Unread::Limit(place.error(format!("an item could not be checked: {limit}")))
    }
}

/// `complaint`, with the premises that failed, at the part of `whole` that they are about.
pub fn explained(solver: &Solver, blame: Option<&Evidence>, whole: &Place, complaint: &str) -> Diagnostic {
    let explanation = explain(solver, blame);
    match explanation.span {
        Some(span) if whole.span.contains(span) => {
            let first = explanation.first_at_span;
            explanation.annotate(whole.source.at(span).error(complaint), first)
        }
        _ => explanation.annotate(whole.error(complaint), 0),
    }
}
