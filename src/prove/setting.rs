//! What a goal may use besides the axioms, and which of those it may not.

use super::goal::Goal;
use super::proof::Proof;
use super::reuse::Earlier;
use crate::calculus::RuleId;
use crate::engine::Statement;
use crate::kernel::{Line, Listing};
use crate::load::Calculus;
use crate::source::Diagnostic;
use crate::term::Symbol;
use std::rc::Rc;

/// The `hypothesis` and `without` items that are in force at a goal.
#[derive(Clone, Default)]
pub struct Setting {
    pub hypotheses: Vec<(Symbol, Statement)>,
    pub without: Vec<RuleId>,
}

impl Setting {
    /// The statements of the hypotheses.
    pub fn supposed(&self) -> Vec<Statement> {
        self.hypotheses.iter().map(|(_, hypothesis)| hypothesis.clone()).collect()
    }
}

impl Goal {
    /// The same goal, to be proved without the axiom, lemma or table called `name`.
    pub fn without(mut self, calculus: &Calculus, name: &str) -> Result<Goal, Diagnostic> {
        self.setting.without.extend(calculus.declarative_rules_named(name)?);
        Ok(self)
    }

    fn supposes(&self, statement: &Statement) -> bool {
        self.setting.hypotheses.iter().any(|(_, hypothesis)| hypothesis == statement)
    }

    /// Whether the derivation of `earlier` uses only what this goal may.
    pub(super) fn admits(&self, earlier: &Earlier) -> bool {
        earlier.hypotheses.iter().all(|hypothesis| self.supposes(hypothesis))
            && !earlier.axioms.iter().any(|axiom| self.setting.without.contains(axiom))
    }

    /// Its hypotheses, and those of `earlier` that assume no more of abstract terms than it does.
    pub(super) fn given(&self, earlier: &[Earlier]) -> Vec<Rc<Proof>> {
        let supposed = self.setting.hypotheses.iter().map(|(name, statement)| {
            Proof::new(None, statement.clone(), Vec::new(), Vec::new()).named(*name)
        });
        let is_assumed = |fact| self.facts().is_some_and(|facts| facts.contains(fact));
        let usable = earlier.iter().rev().filter(|earlier| earlier.assumptions.iter().all(is_assumed));
        supposed.chain(usable.map(|earlier| earlier.proof.named(earlier.name))).collect()
    }

    /// `lines`, with the goal's assumptions and those of its hypotheses that they use.
    pub(super) fn listing(&self, lines: Vec<Line>) -> Listing {
        let supposed = lines.iter().filter(|line| line.rule.is_none() && self.supposes(&line.conclusion));
        let hypotheses = supposed.map(|line| line.conclusion.clone()).collect();
        Listing { assumptions: self.facts().map(<[Statement]>::to_vec), hypotheses, lines }
    }

    /// The line at which a derivation that the kernel accepts is still not one of this goal, and why.
    pub(super) fn objection(&self, listing: &Listing) -> Option<(usize, String)> {
        let is_off = |line: &Line| line.rule.is_some_and(|rule| self.setting.without.contains(&rule));
        if let Some(line) = listing.lines.iter().position(is_off) {
            return Some((line, "it is switched off".to_owned()));
        }
        let last = listing.lines.len() - 1;
        (listing.lines[last].conclusion != self.statement)
            .then(|| (last, "it proves something else".to_owned()))
    }
}
