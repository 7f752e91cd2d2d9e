//! Looks for programs that tell the two sides of a goal apart.

use super::goal::Goal;
use crate::check::counterexample;
use crate::generate::{Generator, Request, derive_seed};
use crate::solve::{Outcome, RunOptions, Statement};
use crate::source::Source;
use crate::spec::theory::Refutation;
use crate::spec::{Calculus, Slot};
use crate::term::{SortId, Term};
use std::fmt;
use std::ops::Range;
use std::time::Instant;

/// A goal over abstract terms gets this many contexts at each instance of them.
const CASES_PER_INSTANCE: u64 = 30;
/// The instances are generated at sizes up to this.
const MAX_INSTANCE_SIZE: u64 = 5;

/// A counterexample to a goal: its two sides in the same context, with different outcomes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Witness {
    /// The left side's program, and the right side's.
    pub sides: [Side; 2],
}

/// One program of a [`Witness`].
#[derive(Clone, Debug)]
pub struct Side {
    /// `left` or `right`.
    pub label: &'static str,
    /// Its text, which `greff run` accepts.
    pub program: String,
    /// How that text ran.
    pub outcome: Outcome,
    pub(crate) term: Term,
    pub(crate) sort: SortId,
}

impl Side {
    /// How it ran, in words that are the same just when no observer can tell the difference.
    pub(crate) fn ending(&self) -> String {
        match &self.outcome {
            Outcome::Diverges(_) => "diverges: a state repeats".to_owned(),
            outcome => format!("ends with {outcome}"),
        }
    }
}

impl fmt::Display for Side {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "# {}: {}\n{}", self.label, self.ending(), self.program)
    }
}

impl fmt::Display for Witness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.sides.iter().try_for_each(|side| side.fmt(f))
    }
}

/// Tries the generated contexts numbered `cases`.
pub fn refute(
    calculus: &Calculus,
    goal: &Goal,
    seed: u64,
    cases: Range<u64>,
    deadline: Option<Instant>,
) -> Option<Witness> {
    // A counterexample need not meet the hypotheses.
    if !goal.setting.hypotheses.is_empty() {
        return None;
    }
    let Some(assumptions) = &goal.assumptions else {
        return separate(calculus, &goal.statement, seed, cases, deadline);
    };
    let instances = assumptions.as_property(calculus)?;
    let mut generator = Generator::new(calculus);
    let is_in_time = |_: &u64| deadline.is_none_or(|deadline| Instant::now() < deadline);
    cases.step_by(CASES_PER_INSTANCE as usize).take_while(is_in_time).find_map(|first| {
        let seed = derive_seed(seed, first);
        let size = (first / CASES_PER_INSTANCE % MAX_INSTANCE_SIZE) as u32 + 1;
        let values = generator.instance(&instances, Request { seed, size, rule: None, known: &[] }).ok()?;
        let instance = assumptions.instance(calculus, &goal.statement, &values)?;
        separate(calculus, &instance, seed, 0..CASES_PER_INSTANCE, deadline)
    })
}

fn separate(
    calculus: &Calculus,
    statement: &Statement,
    seed: u64,
    cases: Range<u64>,
    deadline: Option<Instant>,
) -> Option<Witness> {
    let mut refutations =
        calculus.theory.refutations.iter().filter(|refutation| refutation.relation == statement.relation);
    refutations.find_map(|Refutation { property, programs, .. }| {
        let values = counterexample(calculus, property, &statement.args, seed, cases.clone(), deadline)?;
        // What counts is how the printed programs run, for that is what the user will try.
        let side = |label, slot: Slot| {
            let (term, sort) = (values[slot as usize].clone(), property.metas[slot as usize].sort);
            let program = calculus.syntax.show_term(&term, sort);
            let outcome = calculus
                .program(&Source::new(label, &program))
                .ok()?
                .finish(RunOptions { fuel: property.fuel });
            let is_known =
                !matches!(outcome, Outcome::Stuck(_) | Outcome::OutOfFuel(_) | Outcome::Rejected(_));
            is_known.then_some(Side { label, program, outcome, term, sort })
        };
        let sides = [side("left", programs[0])?, side("right", programs[1])?];
        (sides[0].ending() != sides[1].ending()).then_some(Witness { sides })
    })
}
