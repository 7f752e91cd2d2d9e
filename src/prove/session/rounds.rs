//! Gives each goal rounds of search and refutation, each with more work than the last.

use super::attempt::{Attempt, Certified, Ending};
use super::unaided::unaided;
use super::verdict::{Proved, Verdict};
use crate::calculus::Statement;
use crate::check::Usage;
use crate::engine::note_tried;
use crate::load::Calculus;
use crate::prove::goals::Goal;
use crate::prove::refute::{Refuter, Witness};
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
/// The open subgoals of a goal are tried for counterexamples for at most so long, beyond its time limit.
const TIME_FOR_SUBGOALS: Duration = Duration::from_millis(250);
/// Finding and checking one line of a derivation takes about as long as running this many rules.
const LINE_EFFORT: u64 = 100;

/// The round whose work a last resort gets in `round`. After the first few it falls one behind, since its work is
/// costly, and would hold up the refutation of a false goal.
fn last_resort(round: u32) -> Option<u32> {
    (round != FEW_ROUNDS).then(|| round - u32::from(round > FEW_ROUNDS))
}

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
        let proved = |Certified { proof, listing, accepted }, faults| {
            Verdict::Proved(Proved { calculus, goal: goal.clone(), proof, listing, accepted, faults })
        };
        if let Some(certified) = attempt.by_hypothesis() {
            return proved(certified, attempt.faults);
        }
        let theory = Theory::of(calculus);
        let is_for_goals = |index: &usize| !theory.searches[*index].is_for_lemmas;
        let mut unfinished: Vec<usize> = (0..theory.searches.len()).filter(is_for_goals).collect();
        let has_written = theory.searches.iter().any(|search| !search.is_inferred);
        let has_tactics = has_written || theory.sides_of(goal.statement.relation).is_some();
        let work = FIRST_WORK + WORK_PER_NODE * size(&goal.statement) as u64;
        let (mut cases, mut limit) = (0..0, None);
        for round in 0..rounds {
            let scale = GROWTH.pow(round);
            cases = cases.end..FIRST_CASES * scale;
            // Where searches are written, the inferred ones are a last resort.
            let (first, last) = std::mem::take(&mut unfinished)
                .into_iter()
                .partition(|&index| !has_written || !theory.searches[index].is_inferred);
            for (indices, level, refutes) in [(first, Some(round), true), (last, last_resort(round), false)] {
                for index in Vec::into_iter(indices) {
                    match level.map(|level| attempt.search(index, work * GROWTH.pow(level), level + 1)) {
                        Some(Ending::Proved(certified)) => return proved(certified, attempt.faults),
                        Some(Ending::Exhausted) => {}
                        Some(Ending::CutShort) | None => unfinished.push(index),
                    }
                }
                if refutes && let Some(witness) = self.refuter.refute(goal, cases.clone(), deadline) {
                    return Verdict::Refuted(witness);
                }
            }
            let is_unaided = !has_written || theory.sides_of(goal.statement.relation).is_none();
            match is_unaided.then(|| unaided(calculus, goal, work * scale, deadline)).flatten() {
                Some(Ok(listing)) => {
                    if let Some(certified) = attempt.by_listing(listing) {
                        return proved(certified, attempt.faults);
                    }
                }
                Some(Err(failure)) if !self.refuter.has_item(goal.statement.relation) => {
                    return Verdict::Refuted(Witness::of_failure(failure));
                }
                _ => {}
            }
            if attempt.is_out_of_time() {
                limit =
                    Some(format!("the time limit of {} s was reached", self.options.timeout.as_secs_f64()));
                break;
            }
        }
        let reason = limit.unwrap_or_else(|| {
            let searched = match attempt.limit.take() {
                Some(limit) => limit,
                None if has_tactics && unfinished.is_empty() => "every tactic was tried".to_owned(),
                None => format!("the limit of {} steps of search was reached", work * GROWTH.pow(rounds - 1)),
            };
            format!("{searched}, and {}", self.refuter.excuse(goal))
        });
        let deadline = calculus.host().deadline_in(TIME_FOR_SUBGOALS.min(self.options.timeout / 4));
        // Nothing shows the subgoals of the premise of a property.
        let may_hold = |subgoal: &Statement| match rounds {
            ROUNDS => self.refuter.survives(goal, subgoal, deadline),
            _ => None,
        };
        Verdict::Unknown(attempt.unknown(reason, may_hold))
    }
}
