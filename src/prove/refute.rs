//! Looks for programs that tell the two sides of a goal apart.

use super::audit::{Audit, Auditor, is_formed};
use super::goal::Goal;
use super::instances::{Instances, Values, statement_at};
use super::theory::Refutation;
use crate::calculus::{RelationId, Slot};
use crate::check::counterexample;
use crate::engine::{Outcome, RunOptions, Solver, Statement};
use crate::generate::derive_seed;
use crate::load::Calculus;
use crate::source::Source;
use crate::term::{SortId, Term};
use std::fmt;
use std::ops::Range;
use std::time::Instant;

/// A goal over abstract terms gets this many contexts at each instance of them.
const CASES_PER_INSTANCE: u64 = 30;

/// A counterexample to a goal: its two sides in the same context, with different outcomes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Witness {
    /// The left side's program, and the right side's.
    pub sides: [Side; 2],
    /// Each abstract term of the goal and its assumptions, with the closed term that it stands for here.
    pub instance: Vec<(String, String)>,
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

impl Witness {
    /// A line such as `at A = bool` for each abstract term.
    pub(crate) fn instance_lines(&self) -> impl Iterator<Item = String> {
        self.instance.iter().map(|(name, value)| format!("at {name} = {value}"))
    }
}

impl fmt::Display for Witness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.instance_lines().try_for_each(|line| writeln!(f, "# {line}"))?;
        self.sides.iter().try_for_each(|side| side.fmt(f))
    }
}

/// The `refute` items of a calculus, and how far each may be believed.
pub struct Refuter<'c> {
    calculus: &'c Calculus,
    seed: u64,
    /// One for each item.
    audits: Vec<Audit>,
    /// Goals that have been proved with no assumptions or hypotheses, which no item may refute.
    pub proved: Vec<Statement>,
}

impl<'c> Refuter<'c> {
    pub fn new(calculus: &'c Calculus, seed: u64) -> Refuter<'c> {
        let audits = calculus.theory.refutations.iter().map(|_| Audit::default()).collect();
        Refuter { calculus, seed, audits, proved: Vec::new() }
    }

    /// How the items for `relation` have been found to contradict the axioms.
    pub fn contradictions(&self, relation: RelationId) -> Vec<String> {
        let items = self.calculus.theory.refutations.iter().zip(&self.audits);
        let own = items.filter(|(item, _)| item.relation == relation);
        own.filter_map(|(_, audit)| audit.contradiction.clone()).collect()
    }

    /// Tries the generated contexts numbered `cases`, by each item that agrees with the axioms.
    pub fn refute(&mut self, goal: &Goal, cases: Range<u64>, deadline: Option<Instant>) -> Option<Witness> {
        let (calculus, seed) = (self.calculus, self.seed);
        let items = calculus.theory.refutations.iter().zip(&mut self.audits);
        items.filter(|(_, audit)| audit.contradiction.is_none()).find_map(|(item, audit)| {
            let (statement, witness) = find(calculus, item, goal, seed, cases.clone(), deadline)?;
            let auditor = Auditor { calculus, item, proved: &self.proved, seed, deadline };
            (auditor.believes(audit, &statement, &witness) == Ok(true)).then_some(witness)
        })
    }
}

/// A witness by `item`, and the instance of `goal` that it is about.
pub fn find(
    calculus: &Calculus,
    item: &Refutation,
    goal: &Goal,
    seed: u64,
    cases: Range<u64>,
    deadline: Option<Instant>,
) -> Option<(Statement, Witness)> {
    // A counterexample need not meet the hypotheses.
    if item.relation != goal.statement.relation || !goal.setting.hypotheses.is_empty() {
        return None;
    }
    let as_it_is = |cases| {
        Some((goal.statement.clone(), separate(calculus, item, &goal.statement, seed, cases, deadline)?))
    };
    let Some(assumptions) = &goal.in_force else { return as_it_is(cases) };
    let groups = assumptions.groups(calculus, &goal.statement)?;
    let (mut instances, mut solver) =
        (Instances::new(calculus, assumptions, &groups, deadline), Solver::new(calculus));
    solver.limits.deadline = deadline;
    let (values, (statement, mut witness)) = if goal.assumptions.is_none() {
        (Values::new(), as_it_is(cases.clone())?)
    } else {
        let is_in_time = |_: &u64| deadline.is_none_or(|deadline| Instant::now() < deadline);
        cases.clone().step_by(CASES_PER_INSTANCE as usize).take_while(is_in_time).find_map(|first| {
            let seed = derive_seed(seed, first);
            let values = instances.draw(seed, first / CASES_PER_INSTANCE)?;
            let statement =
                Some(statement_at(&goal.statement, &values)).filter(|it| is_formed(&mut solver, it))?;
            let witness = separate(calculus, item, &statement, seed, 0..CASES_PER_INSTANCE, deadline)?;
            Some((values, (statement, witness)))
        })?
    };
    let values = instances.complete(values, derive_seed(seed, cases.end))?;
    let shown = values
        .iter()
        .map(|(name, value)| (name.text.to_string(), calculus.syntax.show_term(value, name.sort)));
    witness.instance = shown.collect();
    Some((statement, witness))
}

/// Programs that tell the sides of `statement` apart by `item`, among the contexts numbered `cases`.
pub fn separate(
    calculus: &Calculus,
    item: &Refutation,
    statement: &Statement,
    seed: u64,
    cases: Range<u64>,
    deadline: Option<Instant>,
) -> Option<Witness> {
    if item.relation != statement.relation {
        return None;
    }
    let Refutation { property, programs, .. } = item;
    let values = counterexample(calculus, property, &statement.args, seed, cases, deadline)?;
    // What counts is how the printed programs run, for that is what the user will try.
    let side = |label, slot: Slot| {
        let (term, sort) = (values[slot as usize].clone(), property.metas[slot as usize].sort);
        let program = calculus.syntax.show_term(&term, sort);
        let run = calculus.program(&Source::new(label, &program)).ok()?;
        let outcome = run.finish_by(RunOptions { fuel: property.fuel }, deadline);
        let is_known = !matches!(outcome, Outcome::Stuck(_) | Outcome::OutOfFuel(_) | Outcome::Rejected(_));
        is_known.then_some(Side { label, program, outcome, term, sort })
    };
    let sides = [side("left", programs[0])?, side("right", programs[1])?];
    (sides[0].ending() != sides[1].ending()).then_some(Witness { sides, instance: Vec::new() })
}
