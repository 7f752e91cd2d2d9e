//! Premises of declarative judgments, which have no modes. A [`Searcher`] answers them for the machine.

use super::answer::{Evidence, Flow, Terms};
use super::backtrack::{Rest, Then};
use super::env::{Env, Support};
use super::limits::{Halt, Limits};
use super::observer::Obstacle;
use super::plan::{Conjunction, Instruction};
use super::solver::Solver;
use crate::calculus::{RuleId, Statement};
use crate::load::Part;
use crate::term::{Term, with_stack};
use std::sync::Arc;

/// A search may take one step for so many of the calls that its question is allowed.
const CALLS_PER_STEP: u64 = 10;
/// A search within a rule counts as so many nested calls.
const DEPTH_OF_SEARCH: u32 = 40;
/// No search starts with fewer steps.
const FEWEST_STEPS: i64 = 200;
/// How many values of an open metavariable are tried, if the first will not do.
const MORE_SOLUTIONS: usize = 16;

/// What a search is asked.
#[derive(Clone, Copy)]
pub enum Sought<'q> {
    /// Whether this holds.
    Statement(&'q Statement),
    /// The outputs for which these premises hold of these inputs.
    Conjunction(&'q Conjunction, &'q [Term]),
}

/// How much a search may do, and what it is to give.
#[derive(Clone, Copy)]
pub struct Allowance {
    /// The limits of the premises that it runs.
    pub limits: Limits,
    /// Its steps, with those of all searches within it.
    pub steps: i64,
    /// It ends once it has so many solutions.
    pub solutions: usize,
    /// Whether derivations, and the reason for a failure, are to be shown.
    pub explains: bool,
}

impl Allowance {
    /// For one solution, within `limits`.
    pub fn within(limits: Limits) -> Allowance {
        Allowance { limits, steps: (limits.calls / CALLS_PER_STEP) as i64, solutions: 1, explains: false }
    }
}

/// What a search has found.
pub struct Found {
    /// The outputs of each solution, and if it `explains`, the derivations behind them.
    pub solutions: Vec<(Terms, Vec<Evidence>)>,
    /// Why there may be others.
    pub halt: Option<Halt>,
    /// If there is none, where the best attempt failed.
    pub reason: Option<Arc<str>>,
    /// The rules of their derivations.
    pub rules: Vec<RuleId>,
    /// The steps that it took.
    pub steps: i64,
}

/// What searches the derivations of a calculus.
pub struct Searcher(pub fn(&Solver, Sought, Allowance) -> Found);

impl Part for Searcher {}

impl<'c> Solver<'c> {
    /// Runs `rest` on each solution that a search finds. `outputs` matches those.
    pub(super) fn by_search(
        &mut self,
        (sought, outputs): (Sought, &[Instruction]),
        rest: Rest,
        env: &mut Env,
        then: &mut Then<'_, 'c>,
        obstacle: &mut Obstacle,
    ) -> Result<Flow, Halt> {
        let mut tried: Vec<Terms> = Vec::new();
        let mut wanted = 1;
        loop {
            let Found { mut solutions, halt, reason, .. } = self.search(sought, wanted)?;
            let has_more = wanted == 1 && !solutions.is_empty() && halt.is_some();
            solutions.retain(|(values, _)| !tried.contains(values));
            tried.extend(solutions.iter().map(|(values, _)| values.clone()));
            let flow = self.each(solutions, rest, env, then, |this, (values, evidence), env| {
                env.trail.extend(evidence.into_iter().map(Support::Evidence));
                this.fits(outputs, &values, env)
            })?;
            if flow == Flow::Stop {
                return Ok(flow);
            } else if has_more {
                wanted = MORE_SOLUTIONS;
                continue;
            }
            if let Some(reason) = reason {
                *obstacle = Obstacle::Underivable(reason);
            }
            return halt.map_or(Ok(flow), Err);
        }
    }

    fn search(&mut self, sought: Sought, solutions: usize) -> Result<Found, Halt> {
        // A search would take an opaque term for a constant.
        if matches!(sought, Sought::Conjunction(_, inputs) if inputs.iter().any(|input| self.has_opaque(input)))
        {
            return Err(Halt::search("a declarative premise cannot be searched at an abstract term"));
        }
        // A search within a search leaves some steps to the others.
        let steps = self.search_steps.map(|left| left - left / 4);
        let depth = self.limits.depth.checked_sub(self.work.depth + DEPTH_OF_SEARCH);
        let Some(depth) = depth.filter(|_| steps.is_none_or(|steps| steps >= FEWEST_STEPS)) else {
            return Err(Halt::search(
                "the searches within a search took all its steps, as when a judgment rests on its own negation",
            ));
        };
        let explains = self.observers.wanted.solutions || self.observers.wanted.failures;
        let steps = steps.or(self.steps_after_oracle.filter(|_| matches!(sought, Sought::Statement(_))));
        let usual = Allowance::within(Limits { depth, ..self.limits });
        let allowance = Allowance { steps: steps.unwrap_or(usual.steps), solutions, explains, ..usual };
        let searcher = self.calculus.part::<Searcher>().0;
        let found = with_stack(|| searcher(self, sought, allowance));
        match &mut self.search_steps {
            Some(left) => *left -= found.steps,
            None => self.add_work(found.steps.max(0) as u64),
        }
        self.work.earlier += found.steps.max(0) as u64 * (CALLS_PER_STEP - 1);
        for &rule in &found.rules {
            self.count_use(rule);
        }
        Ok(found)
    }

    /// The calls that the current question has taken.
    pub fn calls_made(&self) -> u64 {
        self.work.calls
    }
}
