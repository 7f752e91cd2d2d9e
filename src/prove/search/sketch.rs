//! Proofs with gaps.

use crate::calculus::{RuleId, Statement};
use crate::prove::rules::{Names, Proof};
use std::rc::Rc;

/// What a tactic makes of a goal.
#[derive(Clone)]
pub enum Sketch {
    /// A whole proof.
    Done(Rc<Proof>),
    /// A subgoal.
    Open(Statement),
    /// A use of a rule.
    Rule { rule: RuleId, conclusion: Statement, premises: Vec<Sketch>, names: Names },
}

impl Sketch {
    /// A use of `rule` that leaves all its premises open.
    pub fn of(rule: RuleId, conclusion: &Statement, premises: Vec<Statement>, names: Names) -> Sketch {
        Sketch::Rule {
            rule,
            conclusion: conclusion.clone(),
            premises: premises.into_iter().map(Sketch::Open).collect(),
            names,
        }
    }

    /// Its last subgoal.
    pub fn last_open(&mut self) -> Option<&mut Sketch> {
        match self {
            Sketch::Done(_) => None,
            Sketch::Open(_) => Some(self),
            Sketch::Rule { premises, .. } => premises.iter_mut().rev().find_map(Sketch::last_open),
        }
    }
}
