//! A goal, with what it may assume and which rules it may not use.

use super::assumptions::Assumptions;
use crate::calculus::{RuleId, Statement};
use crate::certify::{Line, Listing};
use crate::load::Calculus;
use crate::notation::Definitions;
use crate::prove::theory::rules_named;
use crate::source::Diagnostic;
use crate::term::Symbol;
use std::sync::Arc;
use std::time::Duration;

/// The `hypothesis` and `without` items that are in force at a goal.
#[derive(Clone, Default)]
pub struct Setting {
    /// Each hypothesis, with its name.
    pub hypotheses: Vec<(Symbol, Statement)>,
    /// The rules that are switched off.
    pub without: Vec<RuleId>,
}

impl Setting {
    /// The statements of the hypotheses.
    pub fn supposed(&self) -> Vec<Statement> {
        self.hypotheses.iter().map(|(_, hypothesis)| hypothesis.clone()).collect()
    }

    /// Whether `statement` is a hypothesis.
    pub fn supposes(&self, statement: &Statement) -> bool {
        self.hypotheses.iter().any(|(_, hypothesis)| hypothesis == statement)
    }

    /// Whether a derivation from these `hypotheses` and `axioms` is one in this setting.
    pub fn admits(&self, hypotheses: &[Statement], axioms: &[RuleId]) -> bool {
        hypotheses.iter().all(|hypothesis| self.supposes(hypothesis))
            && !axioms.iter().any(|axiom| self.without.contains(axiom))
    }
}

/// A claim to prove or refute.
#[derive(Clone)]
pub struct Goal {
    pub(crate) name: String,
    pub(crate) statement: Statement,
    /// The steps of its chain, if it gives one.
    pub(in crate::prove) links: Vec<Statement>,
    /// What a derivation may assume of its abstract terms; `None` if it has none.
    pub(in crate::prove) assumptions: Option<Assumptions>,
    /// What a witness must meet: every assumption before the goal, whichever terms it is about.
    pub(in crate::prove) in_force: Option<Assumptions>,
    pub(in crate::prove) setting: Setting,
    pub(crate) definitions: Arc<Definitions>,
    /// How much of its time went into reading it.
    pub(crate) spent: Duration,
}

impl Goal {
    /// A goal that no file states.
    pub(crate) fn of(statement: Statement) -> Goal {
        Goal {
            name: "goal".to_owned(),
            statement,
            links: Vec::new(),
            assumptions: None,
            in_force: None,
            setting: Setting::default(),
            definitions: Arc::default(),
            spent: Duration::ZERO,
        }
    }

    /// Its name in its file.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The same goal, to be proved without the axiom, lemma or table called `name`.
    pub fn without(mut self, calculus: &Calculus, name: &str) -> Result<Goal, Diagnostic> {
        self.setting.without.extend(rules_named(calculus, name)?);
        Ok(self)
    }

    /// Everything that is taken to hold of its abstract terms; `None` if it has none.
    pub(in crate::prove) fn facts(&self) -> Option<&[Statement]> {
        self.assumptions.as_ref().map(|assumptions| &assumptions.all[..])
    }

    /// `lines`, with the goal's assumptions and those of its hypotheses that they use.
    pub(in crate::prove) fn listing(&self, lines: Vec<Line>) -> Listing {
        let is_supposed = |line: &&Line| line.rule.is_none() && self.setting.supposes(&line.conclusion);
        let hypotheses = lines.iter().filter(is_supposed).map(|line| line.conclusion.clone()).collect();
        Listing { assumptions: self.facts().map(<[Statement]>::to_vec), hypotheses, lines }
    }

    /// The line at which a derivation that the kernel accepts is still not one of this goal, and why.
    pub(in crate::prove) fn objection(&self, listing: &Listing) -> Option<(usize, String)> {
        let is_off = |line: &Line| line.rule.is_some_and(|rule| self.setting.without.contains(&rule));
        if let Some(line) = listing.lines.iter().position(is_off) {
            return Some((line, "it is switched off".to_owned()));
        }
        let last = listing.lines.len() - 1;
        (listing.lines[last].conclusion != self.statement)
            .then(|| (last, "it proves something else".to_owned()))
    }
}
