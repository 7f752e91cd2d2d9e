//! Proofs with gaps.

use crate::calculus::RuleId;
use crate::engine::Statement;
use crate::prove::rules::{Names, Proof};
use std::rc::Rc;

/// What a tactic makes of a goal.
pub enum Sketch {
    /// A whole proof.
    Done(Rc<Proof>),
    /// A subgoal.
    Open(Statement),
    /// A use of a rule.
    Rule { rule: RuleId, conclusion: Statement, premises: Vec<Sketch>, names: Names },
}
