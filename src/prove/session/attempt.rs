//! The search for a derivation of one goal: finds a proof, expands it, and puts it to the kernel.

use super::unaided::proof_of;
use super::verdict::Unknown;
use crate::calculus::{RuleId, Statement};
use crate::certify;
use crate::certify::{Listing, Rejection};
use crate::kernel::Deduction;
use crate::prove::goals::Goal;
use crate::prove::lemmas::{FailedLemma, MAX_LINES, Unexpanded, expand};
use crate::prove::present::StatementWriter;
use crate::prove::rules::{Applier, Given, Proof, Prover, Stop};
use crate::prove::search::{Purpose, Searched, Searches};
use crate::prove::statement::{size, subterms};
use crate::source::Place;
use crate::term::Term;
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// A search is repeated at most this often after the proof of a lemma has failed.
const MAX_RETRIES: usize = 20;
/// How many open subgoals, and how many faults, an `unknown` shows.
const SHOWN: usize = 3;
/// How many subgoals are tried for those that are shown.
const EXAMINED: usize = 24;

/// A proof, and its expansion, which the kernel has accepted as a derivation of the goal.
pub struct Certified {
    /// The proof, with lemmas.
    pub proof: Rc<Proof>,
    /// The expansion.
    pub listing: Listing,
    /// What the kernel accepted for it.
    pub accepted: Deduction,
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
    /// The rule and premise at which that line fails, if they are known.
    cause: String,
}

/// What the searches for one goal have found so far.
pub struct Attempt<'a> {
    goal: &'a Goal,
    applier: Applier<'a>,
    given: Given,
    searches: Searches,
    /// The steps of its chain, or else the goal alone; each with its proof, once it has one.
    links: Vec<(Statement, Option<Rc<Proof>>)>,
    dead_ends: Vec<Statement>,
    /// The faults of lemmas that were met.
    pub faults: Vec<String>,
    /// A limit, other than the work of a round, that ended a search.
    pub limit: Option<String>,
}

impl<'a> Attempt<'a> {
    /// An attempt that has searched nothing yet.
    pub fn new(goal: &'a Goal, mut applier: Applier<'a>, given: Given) -> Attempt<'a> {
        let links = if goal.links.is_empty() { std::slice::from_ref(&goal.statement) } else { &goal.links };
        applier.goal = links.iter().flat_map(|link| link.args.iter().cloned()).collect();
        let (links, searches) =
            (links.iter().map(|link| (link.clone(), None)).collect(), Searches::default());
        Attempt {
            goal,
            applier,
            given,
            searches,
            links,
            dead_ends: Vec::new(),
            faults: Vec::new(),
            limit: None,
        }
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
        let ending = self.search_with_retries(index, work, credit);
        if ending.is_err() && self.links.iter().all(|(_, proof)| proof.is_some()) {
            self.forget();
        }
        self.limit = Some(match ending {
            Ok(ending) => return ending,
            Err(Stop::Budget) => return Ending::CutShort,
            Err(Stop::TooLarge) => format!("the derivation found has more than {MAX_LINES} lines"),
            Err(Stop::Halt(halt)) => halt.describe(self.applier.calculus),
        });
        Ending::Exhausted
    }

    /// The goal with `listing` as its derivation, if the kernel accepts that.
    pub fn by_listing(&mut self, listing: Listing) -> Option<Certified> {
        self.accept(proof_of(&listing)?, listing).ok()?.ok()
    }

    /// Gives up for `reason`, with the steps of the chain that have no proof, and the smallest subgoals at which the
    /// searches were stuck and that `may_hold`.
    pub fn unknown(mut self, mut reason: String, may_hold: impl Fn(&Statement) -> Option<bool>) -> Unknown {
        self.dead_ends.sort_by_key(size);
        let mut closest: Vec<&Statement> = Vec::new();
        for (number, (link, _)) in
            (1..).zip(&self.links).filter(|(_, (_, proof))| proof.is_none() && self.links.len() > 1)
        {
            if may_hold(link) == Some(false) {
                reason += &format!("; step {number} of the chain is refuted");
            } else {
                closest.push(link);
            }
        }
        let mut seen = FxHashSet::from_iter(self.links.iter().map(|(link, _)| link));
        for subgoal in self.dead_ends.iter().filter(|subgoal| seen.insert(subgoal)).take(EXAMINED) {
            if closest.len() < SHOWN && may_hold(subgoal) == Some(true) {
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
            let proof = match self.search_links(index, work, credit)? {
                Ok(proof) => proof,
                Err(ending) => return Ok(ending),
            };
            let flaw = match self.certify(proof)? {
                Ok(certified) => return Ok(Ending::Proved(certified)),
                Err(flaw) => flaw,
            };
            match flaw.rule {
                Some(rule) if self.applier.allows(rule, &flaw.conclusion) => self.avoid(rule, flaw),
                _ => {
                    self.forget();
                    return Ok(Ending::Exhausted);
                }
            }
        }
        self.limit = Some(format!("the limit of {MAX_RETRIES} proofs that did not work was reached"));
        Ok(Ending::Exhausted)
    }

    /// A proof of the goal, if the search proves each link that has none yet.
    fn search_links(
        &mut self,
        index: usize,
        work: u64,
        credit: u32,
    ) -> Result<Result<Rc<Proof>, Ending>, Stop> {
        let mut ending = Ending::Exhausted;
        for (link, proof) in self.links.iter_mut().filter(|(_, proof)| proof.is_none()) {
            let mut prover = Prover { applier: &mut self.applier, given: &self.given, work };
            let Searched { found, was_cut_short, dead_ends } =
                self.searches.run(&mut prover, Purpose::Goal, index, link, credit);
            self.dead_ends.extend(dead_ends);
            match found {
                Ok(None) if !was_cut_short => {}
                Ok(None) | Err(Stop::Budget) => ending = Ending::CutShort,
                found => *proof = found?,
            }
        }
        let Some(proofs) = self.links.iter().map(|(_, proof)| proof.clone()).collect::<Option<Vec<_>>>()
        else {
            return Ok(Err(ending));
        };
        let (theory, relation) = (self.applier.theory, self.goal.statement.relation);
        let joined = match (theory.equality_of(relation), theory.order_of(relation)) {
            (Some(equality), _) => equality.chain(&proofs),
            (None, order) => proofs.into_iter().rev().reduce(|later, first| {
                let order = order.expect("a chain is of an equality or an order");
                let whole = order.with_side(&first.conclusion, 1, &order.side(&later.conclusion, 1));
                Proof::new(order.transitivity, whole, vec![first, later], Vec::new())
            }),
        };
        Ok(joined.ok_or(ending))
    }

    /// Reports that `rule` has `flaw`, and keeps later searches from that use of it.
    fn avoid(&mut self, rule: RuleId, Flaw { conclusion, line, reason, cause, .. }: Flaw) {
        let calculus = self.applier.calculus;
        if self.is_meant_to_hold(rule, &conclusion) {
            let (place, statement) =
                line.unwrap_or_else(|| (calculus[rule].place.clone(), conclusion.clone()));
            let statement = StatementWriter::new(calculus, self.goal).statement(&statement, None);
            let cause = if cause.is_empty() { cause } else { format!("; {cause}") };
            self.faults.push(format!("{} ({place}): {reason}, at {statement}{cause}", calculus[rule].name));
        }
        self.applier.ban(rule, conclusion);
        self.forget();
    }

    /// Whether it is a fault of the theory if `rule` does not give `conclusion`. It is not with axioms switched off,
    /// nor of an inferred lemma, nor at a term of an extension that the lemma could not know.
    fn is_meant_to_hold(&self, rule: RuleId, conclusion: &Statement) -> bool {
        let calculus = self.applier.calculus;
        let file = |place| calculus.file_number(place);
        let mut forms = subterms(conclusion.args.iter()).into_iter().filter_map(Term::form);
        self.goal.setting.without.is_empty()
            && !self.applier.theory.inferred_lemmas.contains(&rule)
            && forms.all(|form| file(&calculus.syntax[form].place) <= file(&calculus[rule].place))
    }

    /// Drops all that has been found, for it may rest on a proof with a flaw.
    fn forget(&mut self) {
        self.searches = Searches::default();
        for (_, proof) in &mut self.links {
            *proof = None;
        }
    }

    fn certify(&mut self, proof: Rc<Proof>) -> Result<Result<Certified, Flaw>, Stop> {
        let listing = match expand(&mut self.applier, &mut self.searches, &proof) {
            Ok(lines) => self.goal.listing(lines),
            Err(Unexpanded::Stop(stop)) => return Err(stop),
            Err(Unexpanded::Lemma(failure)) => return Ok(Err(self.flaw_of(*failure))),
        };
        self.accept(proof, listing)
    }

    /// Puts `listing`, the expansion of `proof`, to the kernel.
    fn accept(&mut self, proof: Rc<Proof>, listing: Listing) -> Result<Result<Certified, Flaw>, Stop> {
        let deadline = self.applier.solver.limits.deadline;
        let (line, reason) = match certify::check(self.applier.calculus, &listing, deadline) {
            Ok(accepted) => match self.goal.objection(&listing) {
                None => return Ok(Ok(Certified { proof, listing, accepted })),
                Some(objection) => objection,
            },
            Err(Rejection::Line(line, reason)) => (line, reason),
            Err(Rejection::Limit(halt)) => return Err(halt.into()),
        };
        let line = &listing.lines[line];
        Ok(Err(Flaw {
            rule: line.rule,
            conclusion: line.conclusion.clone(),
            line: None,
            reason,
            cause: String::new(),
        }))
    }

    fn flaw_of(&mut self, FailedLemma { lemma, conclusion, line, cause, ran_out }: FailedLemma) -> Flaw {
        let reason = if ran_out {
            let limit = "the limit on steps of search was reached in";
            self.limit = Some(format!("{limit} the proof of {}", self.applier.calculus[lemma].name));
            format!("{limit} its proof")
        } else {
            "its proof does not work".to_owned()
        };
        Flaw { rule: Some(lemma), conclusion, line, reason, cause }
    }
}
