//! What became of a goal.

use crate::calculus::{RuleId, Statement};
use crate::certify::{Certificate, Grounds, Listing, deduce};
use crate::derive::Answered;
use crate::kernel::Deduction;
use crate::load::Calculus;
use crate::prove::goals::Goal;
use crate::prove::present::{Body, Shorthand, StatementWriter, TextWriter, Typeset, Typesetter};
use crate::prove::refute::Witness;
use crate::prove::rules::Proof;
use crate::run::{Derivation, Judged};
use crate::source::Diagnostic;
use std::collections::BTreeSet;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Instant;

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

    /// Faults of the theory that the search met.
    pub(crate) fn faults(&self) -> &[String] {
        match self {
            Verdict::Proved(proved) => &proved.faults,
            Verdict::Refuted(_) => &[],
            Verdict::Unknown(unknown) => &unknown.faults,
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
        StatementWriter::new(calculus, goal).grounds(&assumptions, &hypotheses)
    }

    /// The statement of `goal`, and the assumptions and hypotheses, with the abbreviations of the goal's file.
    pub(crate) fn statements(&self, goal: &Goal) -> [Vec<Statement>; 3] {
        let ((assumptions, hypotheses), shorthand) = (self.conditions(goal), Shorthand::new(goal));
        [vec![goal.statement.clone()], assumptions, hypotheses]
            .map(|all| all.iter().map(|it| shorthand.statement(it)).collect())
    }

    /// The assumptions and hypotheses: those that a derivation has, or else all that are in force at `goal`.
    fn conditions(&self, goal: &Goal) -> (Vec<Statement>, Vec<Statement>) {
        match (self, &goal.in_force) {
            (Verdict::Proved(proved), _) => proved.conditions(),
            (_, Some(assumptions)) => (assumptions.all.clone(), goal.setting.supposed()),
            (_, None) => (Vec::new(), goal.setting.supposed()),
        }
    }
}

/// A goal with a derivation that the kernel has accepted.
pub struct Proved<'c> {
    pub(super) calculus: &'c Calculus,
    pub(super) goal: Goal,
    pub(super) proof: Rc<Proof>,
    pub(super) listing: Listing,
    /// What the kernel accepted: the listing, with the side conditions left to its evaluator.
    pub(super) accepted: Deduction,
    pub(super) faults: Vec<String>,
}

impl Proved<'_> {
    /// The derivation at the level of lemmas, with equations as chains, and then what it assumes.
    pub fn outline(&self) -> String {
        let (assumptions, hypotheses) = self.conditions();
        let grounds = StatementWriter::new(self.calculus, &self.goal).grounds(&assumptions, &hypotheses);
        let conditions: String = grounds.conditions().iter().map(|line| format!("  {line}\n")).collect();
        self.text(false, None) + &conditions
    }

    /// The derivation that the kernel accepted, with a numbered line for each use of an axiom.
    pub fn expanded(&self) -> String {
        self.text(true, None)
    }

    /// How many lines the kernel checked.
    pub fn lines(&self) -> usize {
        self.listing.lines.len()
    }

    /// The names of the axioms that the derivation uses, in the order of the tables.
    pub fn axioms(&self) -> Vec<&'static str> {
        self.rules().into_iter().map(|rule| self.calculus[rule].name.leak()).collect()
    }

    /// Faults of the theory's lemmas and `refute` items that the search met, and found a way round.
    pub fn faults(&self) -> &[String] {
        &self.faults
    }

    /// The derivation in a form that can be saved and checked again.
    pub fn certificate(&self) -> Certificate {
        Certificate::new(self.calculus, &self.goal.name, &self.goal.statement, &self.deduction())
    }

    /// The derivation with all its evidence.
    pub(crate) fn deduction(&self) -> Deduction {
        deduce(self.calculus, &self.listing).unwrap_or_else(|_| self.accepted.clone())
    }

    /// As much of the derivation as can be written by `deadline`: at the level of lemmas, or `expanded`.
    pub(crate) fn text(&self, expanded: bool, deadline: Option<Instant>) -> String {
        let statements = StatementWriter::with(self.calculus, &self.goal, self.shorthand());
        let writer = TextWriter::new(statements, deadline);
        if expanded { writer.listing(&self.listing) } else { writer.outline(&self.proof) }
    }

    /// The derivation for typesetting: at the level of lemmas, or `expanded` to axioms. `None` if that
    /// takes past `deadline`.
    pub(crate) fn typeset(&self, expanded: bool, deadline: Option<Instant>) -> Option<Typeset> {
        if expanded {
            Some(Typeset { body: Body::Tree(self.tree(deadline)?), labels: Default::default() })
        } else {
            Typesetter::new(self.calculus, self.shorthand(), deadline).outline(&self.proof)
        }
    }

    /// The derivation from the axioms as a tree; `None` if that takes past `deadline`.
    pub(crate) fn tree(&self, deadline: Option<Instant>) -> Option<Arc<Derivation>> {
        Typesetter::new(self.calculus, self.shorthand(), deadline).listing(&self.listing)
    }

    /// It as the answer to a query.
    pub(in crate::prove) fn answer(self) -> Answered {
        Answered {
            judged: Judged::Holds(Vec::from_iter(self.tree(None))),
            limit: None,
            listings: vec![self.listing],
        }
    }

    pub(super) fn rules(&self) -> Vec<RuleId> {
        let rules: BTreeSet<RuleId> = self.listing.lines.iter().filter_map(|line| line.rule).collect();
        rules.into_iter().collect()
    }

    fn shorthand(&self) -> Shorthand {
        Shorthand::new(&self.goal).abridging(&self.listing)
    }

    fn conditions(&self) -> (Vec<Statement>, Vec<Statement>) {
        (self.listing.assumptions.clone().unwrap_or_default(), self.listing.hypotheses.clone())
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

impl Unknown {
    /// The verdict on a goal that `limit` kept from being read.
    pub(crate) fn unread(limit: &Diagnostic) -> Unknown {
        let reason = match limit.location() {
            Some((file, line, _)) => format!("{} ({file}:{line})", limit.message()),
            None => limit.message().to_owned(),
        };
        Unknown { reason, subgoals: Vec::new(), faults: Vec::new() }
    }
}
