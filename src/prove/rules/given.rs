//! What a goal may use besides the rules: its hypotheses, and the goals proved before it.

use super::apply::Applier;
use super::proof::Proof;
use crate::calculus::{RuleId, Statement};
use crate::term::Symbol;
use std::rc::Rc;

/// A goal that has been proved.
#[derive(Clone)]
pub struct Earlier {
    /// Its name in its file.
    pub name: Symbol,
    /// Its proof.
    pub proof: Rc<Proof>,
    /// What it assumes of its abstract terms.
    pub assumptions: Vec<Statement>,
    /// The hypotheses that its derivation uses.
    pub hypotheses: Vec<Statement>,
    /// The axioms that its derivation uses.
    pub axioms: Vec<RuleId>,
}

/// The hypotheses and earlier goals of one search.
#[derive(Default)]
pub struct Given {
    earlier: Vec<Earlier>,
    /// The hypotheses, and then the earlier goals that hold as they stand, the latest first.
    facts: Vec<Rc<Proof>>,
    /// How many of those are hypotheses.
    hypotheses: usize,
}

impl Given {
    /// What is given to a goal with these `hypotheses` and `assumptions`, which may use the goals `earlier`.
    pub fn new(
        hypotheses: &[(Symbol, Statement)],
        assumptions: &[Statement],
        earlier: Vec<Earlier>,
    ) -> Given {
        let mut facts: Vec<Rc<Proof>> =
            hypotheses.iter().map(|(name, statement)| Proof::supposed(statement).named(name)).collect();
        for goal in earlier.iter().rev() {
            if goal.assumptions.iter().all(|fact| assumptions.contains(fact)) {
                facts.push(goal.proof.named(&goal.name));
            }
        }
        Given { earlier, facts, hypotheses: hypotheses.len() }
    }

    /// What is given to a search in the proof of a lemma: its `premises`, as hypotheses.
    pub fn of_premises(premises: &[Rc<Proof>]) -> Given {
        Given { earlier: Vec::new(), facts: premises.to_vec(), hypotheses: premises.len() }
    }

    /// The hypotheses.
    pub fn hypotheses(&self) -> &[Rc<Proof>] {
        &self.facts[..self.hypotheses]
    }

    /// The first premises of hypothetical rules are among these.
    pub fn facts(&self) -> &[Rc<Proof>] {
        &self.facts
    }

    /// The earlier goals that rest on no hypothesis, and so hold at other variables and abstract terms.
    pub fn general(&self) -> impl Iterator<Item = &Earlier> {
        self.earlier.iter().filter(|earlier| earlier.hypotheses.is_empty())
    }

    /// The hypothesis or earlier goal that says just this.
    pub fn fact(&self, statement: &Statement) -> Option<Rc<Proof>> {
        Proof::among(&self.facts, statement)
    }

    /// A proof of `goal`, if it is a hypothesis, or an equation that is one read backwards.
    pub fn by_hypothesis(&self, applier: &Applier, goal: &Statement) -> Option<Rc<Proof>> {
        let hypotheses = self.hypotheses();
        if hypotheses.is_empty() {
            return None;
        }
        if let Some(hypothesis) = Proof::among(hypotheses, goal) {
            return Some(hypothesis);
        }
        let equality = applier.theory.equality_of(goal.relation)?;
        let flipped = Proof::among(hypotheses, &equality.flipped(goal))?;
        applier.allows(equality.symmetry, goal).then(|| equality.sym(flipped))
    }
}
