//! Gives each goal rounds of search and refutation, each with more work than the last.

use super::attempt::{Attempt, Certified, Ending};
use super::verdict::{Proved, Verdict};
use crate::check::Usage;
use crate::engine::note_tried;
use crate::load::Calculus;
use crate::prove::goals::Goal;
use crate::prove::refute::Refuter;
use crate::prove::rules::{Applier, CheckingPlans, Earlier, Given};
use crate::prove::statement::size;
use crate::prove::theory::Theory;
use crate::term::Symbol;
use std::time::{Duration, Instant};

/// The work of one search in the first round: goals tried and rewrites made.
const FIRST_WORK: u64 = 1_500;
/// A large goal gets this much more for each of its nodes.
const WORK_PER_NODE: u64 = 3;
/// The generated contexts of the first round.
const FIRST_CASES: u64 = 300;
/// Each round has this many times the work and cases of the one before.
const GROWTH: u64 = 4;
/// The rounds that a goal gets. The last one sets the bound on memory.
const ROUNDS: u32 = 5;
/// The rounds that a premise of a property gets. Counting work, not time, keeps runs repeatable.
const FEW_ROUNDS: u32 = 2;
/// Finding and checking one line of a derivation takes about as long as running this many rules.
const LINE_EFFORT: u64 = 100;

/// How to attempt goals.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ProveOptions {
    /// How long one goal may take.
    pub timeout: Duration,
    /// The seed of the search for counterexamples.
    pub seed: u64,
}

impl Default for ProveOptions {
    fn default() -> ProveOptions {
        ProveOptions { timeout: Duration::from_secs(10), seed: 0 }
    }
}

/// Attempts goals one after another. Each may use those proved before it.
pub struct Session<'c> {
    calculus: &'c Calculus,
    options: ProveOptions,
    earlier: Vec<Earlier>,
    refuter: Refuter<'c>,
    plans: CheckingPlans,
}

impl<'c> Session<'c> {
    /// A session in which nothing is proved yet.
    pub fn new(calculus: &'c Calculus, options: ProveOptions) -> Session<'c> {
        let refuter = Refuter::new(calculus, options.seed);
        Session { calculus, options, earlier: Vec::new(), refuter, plans: CheckingPlans::default() }
    }

    /// Searches a derivation of `goal`, and a counterexample to it.
    pub fn attempt(&mut self, goal: &Goal) -> Verdict<'c> {
        let deadline = self.calculus.host().deadline_in(self.options.timeout.saturating_sub(goal.spent));
        let verdict = self.decide(goal, ROUNDS, deadline);
        if let Verdict::Proved(proved) = &verdict {
            self.remember(goal, proved);
        }
        verdict
    }

    /// Attempts `goal` with a fixed amount of work, and keeps it from later goals. Notes in [`Usage`] which rules
    /// the verdict depends on.
    pub(in crate::prove) fn attempt_alone(&mut self, goal: &Goal, deadline: Option<Instant>) -> Verdict<'c> {
        let verdict = self.decide(goal, FEW_ROUNDS, deadline);
        if let Verdict::Proved(proved) = &verdict {
            for rule in proved.listing.lines.iter().filter_map(|line| line.rule) {
                note_tried(rule, LINE_EFFORT);
            }
        } else {
            Usage::note_all();
        }
        verdict
    }

    /// The verdict after at most so many `rounds`, with what the audits of `refute` items have found.
    pub(in crate::prove) fn decide(
        &mut self,
        goal: &Goal,
        rounds: u32,
        deadline: Option<Instant>,
    ) -> Verdict<'c> {
        let known = self.refuter.contradictions(goal.statement.relation);
        let mut verdict = self.in_rounds(goal, rounds, deadline);
        let contradictions = self.refuter.contradictions(goal.statement.relation);
        let new = contradictions.iter().filter(|found| !known.contains(found)).cloned();
        match &mut verdict {
            Verdict::Proved(proved) => proved.faults.extend(new),
            Verdict::Refuted(_) => {}
            Verdict::Unknown(unknown) => {
                unknown.faults.extend(new);
                for contradiction in &contradictions {
                    unknown.reason += &format!("; {contradiction}");
                }
            }
        }
        verdict
    }

    fn remember(&mut self, goal: &Goal, proved: &Proved) {
        if goal.assumptions.is_none() && proved.listing.hypotheses.is_empty() {
            self.refuter.note_proved(goal.statement.clone());
        }
        self.earlier.push(Earlier {
            name: Symbol::new(&goal.name),
            proof: proved.proof.clone(),
            assumptions: goal.facts().unwrap_or_default().to_vec(),
            hypotheses: proved.listing.hypotheses.clone(),
            axioms: proved.rules(),
        });
    }

    fn given_to(&self, goal: &Goal) -> Given {
        let is_admitted = |earlier: &&Earlier| goal.setting.admits(&earlier.hypotheses, &earlier.axioms);
        let earlier = self.earlier.iter().filter(is_admitted).cloned().collect();
        Given::new(&goal.setting.hypotheses, goal.facts().unwrap_or_default(), earlier)
    }

    fn in_rounds(&mut self, goal: &Goal, rounds: u32, deadline: Option<Instant>) -> Verdict<'c> {
        let (calculus, given) = (self.calculus, self.given_to(goal));
        let applier = Applier::new(calculus, &mut self.plans, goal.facts(), &goal.setting.without, deadline);
        let mut attempt = Attempt::new(goal, applier, given);
        let proved = |Certified { proof, listing }, faults| {
            Verdict::Proved(Proved { calculus, goal: goal.clone(), proof, listing, faults })
        };
        if let Some(certified) = attempt.by_hypothesis() {
            return proved(certified, attempt.faults);
        }
        let searches = Theory::of(calculus).searches.len();
        let mut unfinished: Vec<usize> = (0..searches).collect();
        let work = FIRST_WORK + WORK_PER_NODE * size(&goal.statement) as u64;
        let mut cases = 0..0;
        for round in 0..rounds {
            let scale = GROWTH.pow(round);
            for index in std::mem::take(&mut unfinished) {
                match attempt.search(index, work * scale, round + 1) {
                    Ending::Proved(certified) => return proved(certified, attempt.faults),
                    Ending::Exhausted => {}
                    Ending::CutShort => unfinished.push(index),
                }
            }
            cases = cases.end..FIRST_CASES * scale;
            if let Some(witness) = self.refuter.refute(goal, cases.clone(), deadline) {
                return Verdict::Refuted(witness);
            }
            if attempt.is_out_of_time() {
                let reason =
                    format!("the time limit of {} s was reached", self.options.timeout.as_secs_f64());
                return Verdict::Unknown(attempt.unknown(reason));
            }
        }
        let searched = match attempt.limit.take() {
            Some(limit) => limit,
            None if searches == 0 => "no `theory` block has a `search`".to_owned(),
            None if unfinished.is_empty() => "every tactic was tried".to_owned(),
            None => format!("the limit of {} steps of search was reached", work * GROWTH.pow(rounds - 1)),
        };
        Verdict::Unknown(attempt.unknown(format!("{searched}, and {}", self.refuter.excuse(goal))))
    }
}
