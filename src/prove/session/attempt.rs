//! The search for a derivation of one goal: finds a proof, expands it, and puts it to the kernel.

use super::verdict::Unknown;
use crate::calculus::RuleId;
use crate::engine::Statement;
use crate::kernel;
use crate::kernel::{Listing, Rejection};
use crate::prove::goals::Goal;
use crate::prove::lemmas::{FailedLemma, MAX_LINES, Unexpanded, expand};
use crate::prove::present::StatementWriter;
use crate::prove::rules::{Applier, Given, Proof, Prover, Stop};
use crate::prove::search::{Purpose, Searched, Searches};
use crate::prove::statement::size;
use crate::source::Place;
use std::rc::Rc;

/// A search is repeated at most this often after the proof of a lemma has failed.
const MAX_RETRIES: usize = 20;
/// How many open subgoals, and how many faults, an `unknown` shows.
const SHOWN: usize = 3;

/// A proof, and its expansion, which the kernel has accepted as a derivation of the goal.
pub struct Certified {
    /// The proof, with lemmas.
    pub proof: Rc<Proof>,
    /// The expansion.
    pub listing: Listing,
}

/// How one search in one round ended.
pub enum Ending {
    /// With a derivation.
    Proved(Certified),
    /// More work would change nothing.
    Exhausted,
    /// More work or credit might help.
    CutShort,
}

/// Why a proof is no derivation.
struct Flaw {
    /// The rule that fails, if one is to blame.
    rule: Option<RuleId>,
    /// The instance at which it does.
    conclusion: Statement,
    /// The line of its proof that fails and what that states, if it is a lemma.
    line: Option<(Place, Statement)>,
    reason: String,
}

/// What the searches for one goal have found so far.
pub struct Attempt<'a> {
    goal: &'a Goal,
    applier: Applier<'a>,
    given: Given,
    searches: Searches,
    dead_ends: Vec<Statement>,
    /// The faults of lemmas that were met.
    pub faults: Vec<String>,
    /// A limit, other than the work of a round, that ended a search.
    pub limit: Option<String>,
}

impl<'a> Attempt<'a> {
    /// An attempt that has searched nothing yet.
    pub fn new(goal: &'a Goal, applier: Applier<'a>, given: Given) -> Attempt<'a> {
        let searches = Searches::default();
        Attempt { goal, applier, given, searches, dead_ends: Vec::new(), faults: Vec::new(), limit: None }
    }

    /// Whether its deadline has passed.
    pub fn is_out_of_time(&self) -> bool {
        self.applier.solver.check_clock().is_err()
    }

    /// The derivation of a goal that is a hypothesis. This needs no search, and a theory may have none.
    pub fn by_hypothesis(&mut self) -> Option<Certified> {
        let proof = self.given.by_hypothesis(&self.applier, &self.goal.statement)?;
        self.certify(proof).ok()?.ok()
    }

    /// Runs the theory's search at `index` with so much `work`, and `credit` for its `rarely` tactics.
    pub fn search(&mut self, index: usize, work: u64, credit: u32) -> Ending {
        self.limit = Some(match self.search_with_retries(index, work, credit) {
            Ok(ending) => return ending,
            Err(Stop::Budget) => return Ending::CutShort,
            Err(Stop::TooLarge) => format!("the derivation found has more than {MAX_LINES} lines"),
            Err(Stop::Halt(halt)) => halt.describe(self.applier.calculus),
        });
        Ending::Exhausted
    }

    /// Gives up for `reason`, with the smallest subgoals at which the searches were stuck.
    pub fn unknown(mut self, reason: String) -> Unknown {
        self.dead_ends.sort_by_key(size);
        let mut closest: Vec<&Statement> = Vec::new();
        for subgoal in &self.dead_ends {
            if closest.len() < SHOWN && *subgoal != self.goal.statement && !closest.contains(&subgoal) {
                closest.push(subgoal);
            }
        }
        let mut writer = StatementWriter::new(self.applier.calculus, self.goal);
        let subgoals = closest.into_iter().map(|subgoal| writer.statement(subgoal, None)).collect();
        self.faults.truncate(SHOWN);
        Unknown { reason, subgoals, faults: self.faults }
    }

    fn search_with_retries(&mut self, index: usize, work: u64, credit: u32) -> Result<Ending, Stop> {
        for _ in 0..MAX_RETRIES {
            let mut prover = Prover { applier: &mut self.applier, given: &self.given, work };
            let Searched { found, was_cut_short, dead_ends } =
                self.searches.run(&mut prover, Purpose::Goal, index, &self.goal.statement, credit);
            self.dead_ends.extend(dead_ends);
            let Some(proof) = found? else {
                return Ok(if was_cut_short { Ending::CutShort } else { Ending::Exhausted });
            };
            let flaw = match self.certify(proof)? {
                Ok(certified) => return Ok(Ending::Proved(certified)),
                Err(flaw) => flaw,
            };
            match flaw.rule {
                Some(rule) if self.applier.allows(rule, &flaw.conclusion) => self.avoid(rule, flaw),
                _ => return Ok(Ending::Exhausted),
            }
        }
        self.limit = Some(format!("the limit of {MAX_RETRIES} proofs that did not work was reached"));
        Ok(Ending::Exhausted)
    }

    /// Reports that `rule` has `flaw`, and keeps later searches from that use of it.
    fn avoid(&mut self, rule: RuleId, Flaw { conclusion, line, reason, .. }: Flaw) {
        let calculus = self.applier.calculus;
        // With axioms switched off, a lemma that fails is no fault of the theory.
        if self.goal.setting.without.is_empty() {
            let (place, statement) =
                line.unwrap_or_else(|| (calculus[rule].place.clone(), conclusion.clone()));
            let statement = StatementWriter::new(calculus, self.goal).statement(&statement, None);
            self.faults.push(format!("{} ({place}): {reason}, at {statement}", calculus[rule].name));
        }
        self.applier.ban(rule, conclusion);
        // What the tables hold may rest on it.
        self.searches = Searches::default();
    }

    fn certify(&mut self, proof: Rc<Proof>) -> Result<Result<Certified, Flaw>, Stop> {
        let listing = match expand(&mut self.applier, &mut self.searches, &proof) {
            Ok(lines) => self.goal.listing(lines),
            Err(Unexpanded::Stop(stop)) => return Err(stop),
            Err(Unexpanded::Lemma(failure)) => return Ok(Err(self.flaw_of(*failure))),
        };
        let deadline = self.applier.solver.limits.deadline;
        let objection = match kernel::check(self.applier.calculus, &listing, deadline) {
            Ok(()) => self.goal.objection(&listing),
            Err(Rejection::Line(line, reason)) => Some((line, reason)),
            Err(Rejection::Limit(halt)) => return Err(halt.into()),
        };
        let Some((line, reason)) = objection else { return Ok(Ok(Certified { proof, listing })) };
        let line = &listing.lines[line];
        Ok(Err(Flaw { rule: line.rule, conclusion: line.conclusion.clone(), line: None, reason }))
    }

    fn flaw_of(&mut self, FailedLemma { lemma, conclusion, line, ran_out }: FailedLemma) -> Flaw {
        let reason = if ran_out {
            let limit = "the limit on steps of search was reached in";
            self.limit = Some(format!("{limit} the proof of {}", self.applier.calculus[lemma].name));
            format!("{limit} its proof")
        } else {
            "its proof does not work".to_owned()
        };
        Flaw { rule: Some(lemma), conclusion, line, reason }
    }
}
