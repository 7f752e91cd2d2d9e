//! One goal from start to verdict: rounds of search and refutation, each with more work than the last.

use super::expand::{Fault, MAX_LINES};
use super::goal::Goal;
use super::present::{Presenter, Typeset};
use super::proof::Proof;
use super::refute::{Refuter, Witness};
use super::reuse::Earlier;
use super::search::Purpose;
use super::{Prover, Stop, Tables};
use crate::calculus::RuleId;
use crate::engine::{RulePlan, Statement};
use crate::kernel;
use crate::kernel::{Certificate, Grounds, Listing, Rejection};
use crate::load::Calculus;
use crate::term::Symbol;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;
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
/// A search is repeated at most this often after the proof of a lemma has failed.
const MAX_RETRIES: usize = 20;
/// How many open subgoals an `unknown` shows.
const SHOWN_SUBGOALS: usize = 3;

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

/// What became of a goal.
#[non_exhaustive]
pub enum Verdict<'c> {
    /// The kernel accepted a derivation from the axioms.
    Proved(Proved<'c>),
    /// A program tells its sides apart.
    Refuted(Witness),
    /// Neither.
    Unknown(Unknown),
}

impl Verdict<'_> {
    /// The verdict's name in JSON output.
    pub fn kind(&self) -> &'static str {
        match self {
            Verdict::Proved(_) => "proved",
            Verdict::Refuted(_) => "refuted",
            Verdict::Unknown(_) => "unknown",
        }
    }

    /// The assumptions and hypotheses: those that a derivation has, or else all that are in force at `goal`.
    fn conditions(&self, goal: &Goal) -> (Vec<Statement>, Vec<Statement>) {
        match self {
            Verdict::Proved(proved) => proved.conditions(),
            _ => (goal.in_force.iter().flat_map(|it| it.all.clone()).collect(), goal.setting.supposed()),
        }
    }

    /// What this verdict on `goal` rests on, with every term written out.
    pub(crate) fn grounds(&self, calculus: &Calculus, goal: &Goal) -> Grounds {
        let (assumptions, hypotheses) = self.conditions(goal);
        Grounds::new(calculus, Some(&goal.statement), &assumptions, &hypotheses)
    }

    /// The same, with the abbreviations of the goal's file and the names of its hypotheses.
    pub(crate) fn short_grounds(&self, calculus: &Calculus, goal: &Goal) -> Grounds {
        let (assumptions, hypotheses) = self.conditions(goal);
        Presenter::new(calculus, goal).grounds(&assumptions, &hypotheses)
    }
}

/// A goal with a derivation that the kernel has accepted.
pub struct Proved<'c> {
    pub(super) calculus: &'c Calculus,
    pub(super) goal: Goal,
    pub(super) proof: Rc<Proof>,
    pub(super) listing: Listing,
    faults: Vec<String>,
}

impl Proved<'_> {
    /// The derivation at the level of lemmas, with equations as chains, and then what it assumes.
    pub fn outline(&self) -> String {
        let (assumptions, hypotheses) = self.conditions();
        let grounds = Presenter::new(self.calculus, &self.goal).grounds(&assumptions, &hypotheses);
        grounds.conditions().iter().fold(self.text(false, None), |text, line| text + "  " + line + "\n")
    }

    /// The derivation that the kernel accepted, with a numbered line for each use of an axiom.
    pub fn expanded(&self) -> String {
        self.text(true, None)
    }

    /// As much of the derivation as can be written by `deadline`: at the level of lemmas, or `expanded`.
    pub(crate) fn text(&self, expanded: bool, deadline: Option<Instant>) -> String {
        let presenter = Presenter::new(self.calculus, &self.goal).abridging(&self.listing).until(deadline);
        if expanded { presenter.listing(&self.listing) } else { presenter.outline(&self.proof) }
    }

    fn conditions(&self) -> (Vec<Statement>, Vec<Statement>) {
        (self.listing.assumptions.clone().unwrap_or_default(), self.listing.hypotheses.clone())
    }

    /// How many lines the kernel checked.
    pub fn lines(&self) -> usize {
        self.listing.lines.len()
    }

    /// The names of the axioms that the derivation uses, in the order of the tables.
    pub fn axioms(&self) -> Vec<&'static str> {
        self.rules().into_iter().map(|rule| self.calculus[rule].name.as_str()).collect()
    }

    fn rules(&self) -> Vec<RuleId> {
        let rules: BTreeSet<RuleId> = self.listing.lines.iter().filter_map(|line| line.rule).collect();
        rules.into_iter().collect()
    }

    /// Faults of the theory's lemmas and `refute` items that the search met, and found a way round.
    pub fn faults(&self) -> &[String] {
        &self.faults
    }

    /// The derivation for typesetting: at the level of lemmas, or `expanded` to axioms. `None` if that
    /// takes past `deadline`.
    pub(crate) fn typeset(&self, expanded: bool, deadline: Option<Instant>) -> Option<Typeset> {
        let presenter = Presenter::new(self.calculus, &self.goal).abridging(&self.listing).until(deadline);
        presenter.typeset(&self.proof, expanded.then_some(&self.listing))
    }

    /// The derivation in a form that can be saved and checked again.
    pub fn certificate(&self) -> Certificate {
        Certificate::new(self.calculus, &self.goal.name, &self.listing)
    }
}

/// Why a goal is undecided.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Unknown {
    /// The limit that was reached.
    pub reason: String,
    /// The smallest subgoals at which the search was stuck.
    pub subgoals: Vec<String>,
    /// Faults of the theory's lemmas and `refute` items that the search met.
    pub faults: Vec<String>,
}

/// Attempts goals one after another. Each may use those proved before it.
pub struct Session<'c> {
    calculus: &'c Calculus,
    options: ProveOptions,
    earlier: Vec<Earlier>,
    refuter: Refuter<'c>,
    checking: FxHashMap<RuleId, Option<Arc<RulePlan>>>,
}

/// How one search in one round ended.
enum Ending {
    Proved(Rc<Proof>, Listing),
    /// More work would change nothing.
    Exhausted,
    CutShort,
}

impl<'c> Session<'c> {
    /// A session in which nothing is proved yet.
    pub fn new(calculus: &'c Calculus, options: ProveOptions) -> Session<'c> {
        let refuter = Refuter::new(calculus, options.seed);
        Session { calculus, options, earlier: Vec::new(), refuter, checking: FxHashMap::default() }
    }

    /// Searches a derivation of `goal`, and a counterexample to it.
    pub fn attempt(&mut self, goal: &Goal) -> Verdict<'c> {
        let deadline = Instant::now().checked_add(self.options.timeout.saturating_sub(goal.spent));
        let verdict = self.decide(goal, ROUNDS, deadline);
        if let Verdict::Proved(proved) = &verdict {
            if goal.assumptions.is_none() && proved.listing.hypotheses.is_empty() {
                self.refuter.proved.push(goal.statement.clone());
            }
            let assumptions = goal.facts().unwrap_or_default().to_vec();
            self.earlier.push(Earlier {
                name: Symbol::new(&goal.name),
                proof: proved.proof.clone(),
                assumptions,
                hypotheses: proved.listing.hypotheses.clone(),
                axioms: proved.rules(),
            });
        }
        verdict
    }

    pub(super) fn decide(&mut self, goal: &Goal, rounds: u32, deadline: Option<Instant>) -> Verdict<'c> {
        let known = self.refuter.contradictions(goal.statement.relation);
        let mut verdict = self.in_rounds(goal, rounds, deadline);
        let contradictions = self.refuter.contradictions(goal.statement.relation);
        let new = contradictions.iter().filter(|found| !known.contains(found)).cloned();
        match &mut verdict {
            Verdict::Proved(proved) => proved.faults.extend(new),
            Verdict::Refuted(_) => {}
            Verdict::Unknown(unknown) => {
                unknown.faults.extend(new);
                contradictions.iter().for_each(|found| unknown.reason += &format!("; {found}"));
            }
        }
        verdict
    }

    fn in_rounds(&mut self, goal: &Goal, rounds: u32, deadline: Option<Instant>) -> Verdict<'c> {
        let calculus = self.calculus;
        let earlier: Vec<Earlier> =
            self.earlier.iter().filter(|earlier| goal.admits(earlier)).cloned().collect();
        let facts = goal.given(&earlier);
        let prover = Prover::new(calculus, goal, (&earlier, &facts), &mut self.checking, deadline);
        let mut attempt = Attempt { prover, goal, dead_ends: Vec::new(), faults: Vec::new(), limit: None };
        // This needs no search, and a theory may have none.
        if let Some(proof) = attempt.prover.hypothesis(&goal.statement)
            && let Ok(Ok(listing)) = attempt.certify(&proof)
        {
            return Verdict::Proved(Proved {
                calculus,
                goal: goal.clone(),
                proof,
                listing,
                faults: Vec::new(),
            });
        }
        let mut searches: Vec<usize> = (0..calculus.theory.searches.len()).collect();
        let nodes: usize = goal.statement.args.iter().map(|arg| arg.size()).sum();
        let work = FIRST_WORK + WORK_PER_NODE * nodes as u64;
        let mut cases = 0;
        for round in 0..rounds {
            let scale = GROWTH.pow(round);
            for index in std::mem::take(&mut searches) {
                match attempt.search(index, work * scale, round + 1) {
                    Ok(Ending::Proved(proof, listing)) => {
                        return Verdict::Proved(Proved {
                            calculus,
                            goal: goal.clone(),
                            proof,
                            listing,
                            faults: attempt.faults,
                        });
                    }
                    Ok(Ending::Exhausted) => {}
                    Ok(Ending::CutShort) | Err(Stop::Budget) => searches.push(index),
                    Err(Stop::TooLarge) => {
                        attempt.limit = Some(format!("the derivation found has more than {MAX_LINES} lines"))
                    }
                    Err(Stop::Halt(halt)) => attempt.limit = Some(halt.describe(calculus)),
                }
            }
            if let Some(witness) = self.refuter.refute(goal, cases..FIRST_CASES * scale, deadline) {
                return Verdict::Refuted(witness);
            }
            if attempt.prover.solver.check_clock().is_err() {
                return attempt.unknown(format!(
                    "the time limit of {} s was reached",
                    self.options.timeout.as_secs_f64()
                ));
            }
            cases = FIRST_CASES * scale;
        }
        let searched = attempt.limit.take().unwrap_or_else(|| match searches.is_empty() {
            true if calculus.theory.searches.is_empty() => "no `theory` block has a `search`".to_owned(),
            true => "every tactic was tried".to_owned(),
            false => {
                format!("the limit of {} steps of search was reached", work * GROWTH.pow(rounds - 1))
            }
        });
        let refutations = &calculus.theory.refutations;
        let refuted = if !goal.setting.hypotheses.is_empty() {
            "a goal with hypotheses is never refuted"
        } else if !self.refuter.contradictions(goal.statement.relation).is_empty() {
            "no counterexample can be believed"
        } else if refutations.iter().any(|refutation| refutation.relation == goal.statement.relation) {
            "no counterexample was found"
        } else {
            "no `refute` item says how to look for a counterexample"
        };
        attempt.unknown(format!("{searched}, and {refuted}"))
    }
}

struct Attempt<'a> {
    prover: Prover<'a>,
    goal: &'a Goal,
    dead_ends: Vec<Statement>,
    faults: Vec<String>,
    /// A limit, other than the work of a round, that ended a search.
    limit: Option<String>,
}

/// Why a proof is no derivation: the rule that fails, if one is to blame, the instance, and the reason.
type Flaw = (Option<RuleId>, Statement, String);

impl Attempt<'_> {
    /// The expansion of `proof` to axioms, if the kernel accepts that as a derivation of the goal.
    fn certify(&mut self, proof: &Rc<Proof>) -> Result<Result<Listing, Flaw>, Stop> {
        let (calculus, goal) = (self.prover.calculus, self.goal);
        let listing = match self.prover.expand(proof) {
            Ok(lines) => goal.listing(lines),
            Err(Fault::Stop(stop)) => return Err(stop),
            Err(Fault::Lemma(rule, statement)) if self.prover.script_ran_out => {
                let limit = "the limit on steps of search was reached in";
                self.limit = Some(format!("{limit} the proof of {}", calculus[rule].name));
                return Ok(Err((Some(rule), statement, format!("{limit} its proof"))));
            }
            Err(Fault::Lemma(rule, statement)) => {
                return Ok(Err((Some(rule), statement, "its proof does not work".to_owned())));
            }
        };
        self.prover.failed_line = None;
        let (line, fault) = match kernel::check(calculus, &listing, self.prover.solver.limits.deadline) {
            Ok(()) => match goal.objection(&listing) {
                None => return Ok(Ok(listing)),
                Some(objection) => objection,
            },
            Err(Rejection::Limit(halt)) => return Err(halt.into()),
            Err(Rejection::Line(line, fault)) => (line, fault),
        };
        Ok(Err((listing.lines[line].rule, listing.lines[line].conclusion.clone(), fault)))
    }

    fn search(&mut self, index: usize, work: u64, credit: u32) -> Result<Ending, Stop> {
        let (calculus, goal) = (self.prover.calculus, self.goal);
        for _ in 0..MAX_RETRIES {
            self.prover.work = work;
            let (search, found) = self.prover.run_search(Purpose::Goal, index, &goal.statement, credit);
            self.dead_ends.extend(search.dead_ends);
            let Some(proof) = found? else {
                return Ok(if search.was_cut_short { Ending::CutShort } else { Ending::Exhausted });
            };
            let (rule, statement, fault) = match self.certify(&proof)? {
                Ok(listing) => return Ok(Ending::Proved(proof, listing)),
                Err((Some(rule), statement, fault)) if !self.prover.is_banned(rule, &statement) => {
                    (rule, statement, fault)
                }
                Err(_) => return Ok(Ending::Exhausted),
            };
            let (place, shown) =
                self.prover.failed_line.take().unwrap_or((calculus[rule].place.clone(), statement.clone()));
            let shown = Presenter::new(calculus, goal).statement(&shown, None);
            // With axioms switched off, a lemma that fails is no fault of the theory.
            if goal.setting.without.is_empty() {
                self.faults.push(format!("{} ({place}): {fault}, at {shown}", calculus[rule].name));
            }
            self.prover.banned.push((rule, statement));
            self.prover.tables = Tables::without(calculus, goal.setting.without.iter().copied());
            self.prover.other_tables.clear();
        }
        self.limit = Some(format!("the limit of {MAX_RETRIES} proofs that did not work was reached"));
        Ok(Ending::Exhausted)
    }

    fn unknown<'v>(mut self, reason: String) -> Verdict<'v> {
        self.dead_ends.retain(|subgoal| *subgoal != self.goal.statement);
        self.dead_ends.sort_by_key(|subgoal| subgoal.args.iter().map(|arg| arg.size()).sum::<usize>());
        let mut closest: Vec<&Statement> = Vec::new();
        for subgoal in &self.dead_ends {
            closest
                .extend((closest.len() < SHOWN_SUBGOALS && !closest.contains(&subgoal)).then_some(subgoal));
        }
        let mut presenter = Presenter::new(self.prover.calculus, self.goal);
        let subgoals = closest.into_iter().map(|subgoal| presenter.statement(subgoal, None)).collect();
        self.faults.truncate(SHOWN_SUBGOALS);
        Verdict::Unknown(Unknown { reason, subgoals, faults: self.faults })
    }
}
