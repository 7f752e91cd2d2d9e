//! Gives the search for derivations ever more departures, and the tables a turn whenever that has grown costly.

use super::deepen::{Round, Stop};
use super::failure::Failures;
use super::guide::Guide;
use super::question::Question;
use super::solution::{Solution, Solutions};
use super::strategy::{CompleteSearch, new_search, steps_left};
use super::tables::{Tabled, tabulate};
use crate::engine::{Allowance, Halt};
use crate::load::Calculus;
use crate::search::Shortcut;
use std::ops::ControlFlow::{Break, Continue};

/// The tables get their first turn after this many steps.
const FIRST_TURN: i64 = 1_000;
/// One in so many steps is kept for their last turn.
const LAST_TURN: i64 = 4;
/// What starting a search costs.
const SETUP_STEPS: i64 = 50;
/// No round has more departures.
const MAX_DEPARTURES: u32 = 1 << 16;
/// A round that follows the tables has so many steps for each of their answers.
const GUIDED_STEPS: i64 = 40;
/// It may depart so often where they say nothing.
const GUIDED_DEPARTURES: u32 = 4;
/// No tables are finer.
const MAX_LEVEL: u32 = 5;

/// What came of a question.
pub struct Outcome {
    pub solutions: Vec<Solution>,
    /// Why there may be others.
    pub halt: Option<Halt>,
    /// If there is none and the allowance `explains`, where the best attempt failed.
    pub reason: Option<String>,
    /// The steps that it took.
    pub steps: i64,
}

struct Rounds<'r, 'c> {
    search: CompleteSearch<'c>,
    question: &'r Question<'c>,
    solutions: Solutions,
    failures: Option<Failures>,
    allowed: i64,
    spent: i64,
    /// How fine the next tables are.
    level: u32,
}

/// Searches solutions of `question` until it has enough, or all, or no step is left.
pub fn solve<'c>(calculus: &'c Calculus, question: &Question<'c>, allowance: Allowance) -> Outcome {
    let mut rounds = Rounds {
        search: new_search(calculus, &allowance),
        question,
        solutions: Solutions::new(allowance),
        failures: allowance.explains.then(Failures::default),
        allowed: allowance.steps,
        spent: SETUP_STEPS,
        level: 0,
    };
    let halt = rounds.run().err().or_else(|| {
        let is_partial = rounds.solutions.found.iter().any(|found| found.sketch.is_none());
        is_partial.then(|| Halt::search("a solution has names, or parts under binders, that may be others"))
    });
    let Rounds { search, solutions, failures, spent, .. } = rounds;
    let reason = failures.filter(|_| halt.is_none() && solutions.found.is_empty()).map(Failures::reason);
    let nested = allowance.steps - search.solver.search_steps.unwrap_or_default();
    Outcome { solutions: solutions.found, halt, reason, steps: spent + nested }
}

impl<'c> Rounds<'_, 'c> {
    /// Succeeds if there is no solution beside those that it has found.
    fn run(&mut self) -> Result<(), Halt> {
        let (mut departures, mut next_turn, mut finished) = (0, FIRST_TURN, None);
        let mut last_doubt = None;
        loop {
            let steps = self.allowed - self.allowed / LAST_TURN - self.spent;
            let (flow, is_cut, doubt) = self.within(steps, |this| {
                let Rounds { search, question, solutions, failures, .. } = this;
                let mut round = Round::new(search, question, solutions, departures);
                round.failures = failures.as_mut().filter(|_| departures <= 1);
                (round.run(), round.is_cut, round.doubt)
            });
            let doubt = doubt.or(self.search.store.shortcut().map(describe));
            let is_sure = doubt.is_none();
            last_doubt = doubt.or(last_doubt);
            match flow {
                Break(Stop::Time) => return Err(Halt::Time),
                Break(Stop::Enough) => return self.enough(),
                Break(Stop::Steps) => break,
                Continue(()) if !is_cut && is_sure => return Ok(()),
                Continue(()) if !is_cut || departures >= MAX_DEPARTURES => break,
                Continue(()) => {}
            }
            finished = Some(departures);
            departures += 1 + departures / 4;
            if self.spent >= next_turn {
                if self.has_all(2 * self.spent)? {
                    return Ok(());
                }
                next_turn = 4 * self.spent;
            }
        }
        if self.has_all(self.allowed)? {
            return Ok(());
        }
        Err(last_doubt.unwrap_or_else(|| self.bound(finished)))
    }

    /// Runs `work` with so many `steps`, and counts those that it takes.
    fn within<T>(&mut self, steps: i64, work: impl FnOnce(&mut Self) -> T) -> T {
        let steps = steps.min(self.allowed - self.spent);
        self.search.solver.begin([]);
        self.search.progress.allow(steps);
        let result = work(self);
        self.spent += (steps - steps_left(&self.search)).max(1);
        result
    }

    /// The result once as many solutions are there as are wanted.
    fn enough(&self) -> Result<(), Halt> {
        match self.solutions.has_the_only_one() {
            true => Ok(()),
            false => Err(Halt::search("the search ended at the number of solutions that was asked for")),
        }
    }

    /// Gives ever finer tables so many `steps`, and derives what they suggest. Tells whether no other solution is left.
    fn has_all(&mut self, steps: i64) -> Result<bool, Halt> {
        let end = self.spent.saturating_add(steps).min(self.allowed);
        for level in self.level..=MAX_LEVEL {
            let Tabled { candidates, inferences, is_whole } = self.within(end - self.spent, |this| {
                tabulate(&mut this.search, this.question, &this.solutions, level)
            });
            self.search.check_clock()?;
            let is_finished = is_whole || candidates.len() >= self.solutions.lacking();
            for (_, root) in &candidates {
                let steps = GUIDED_STEPS * (inferences.len() as i64 + 10);
                let flow = self.within(steps, |this| {
                    let mut round =
                        Round::new(&mut this.search, this.question, &mut this.solutions, GUIDED_DEPARTURES);
                    round.guide = Some(Guide { inferences: &inferences, root: *root });
                    round.run()
                });
                match flow {
                    Break(Stop::Time) => return Err(Halt::Time),
                    Break(Stop::Enough) => return self.enough().map(|()| true),
                    _ => {}
                }
            }
            if is_whole && candidates.iter().all(|(candidate, _)| self.solutions.cover(candidate)) {
                return Ok(true);
            } else if !is_finished {
                break;
            }
            self.level = level + 1;
        }
        Ok(false)
    }

    /// The first line is the same for all questions of one allowance, so that their number can be reported.
    fn bound(&self, finished: Option<u32>) -> Halt {
        let other = if self.solutions.found.is_empty() { "" } else { " other" };
        let tried = finished.map_or(String::new(), |most| {
            format!("\nno{other} derivation departs from the first rule that fits in {most} places or fewer, within the depth tried")
        });
        Halt::search(&format!(
            "search found no{other} derivation in {} steps, and did not show that there is none{tried}",
            self.allowed.max(0)
        ))
    }
}

fn describe(shortcut: Shortcut) -> Halt {
    Halt::search(match shortcut {
        Shortcut::Laws => {
            "a term under laws has unknown operands, and only some of its arrangements are tried"
        }
        Shortcut::Names => {
            "a rule makes up a name that its conclusion shows, and no other name is tried in its place"
        }
    })
}
