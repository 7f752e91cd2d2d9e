//! What steers the search: rewrites, congruences and tactics.

use crate::calculus::RuleId;
use crate::engine::RulePlan;
use std::sync::Arc;

/// An equation, read in one direction.
pub struct Rewrite {
    /// Computes one side from the other.
    pub plan: RulePlan,
    /// Whether it is read from right to left.
    pub backwards: bool,
}

/// A rule that equates two terms when their parts are equal.
pub struct Congruence {
    /// Computes the right side from the left, asking for each part in turn.
    pub plan: RulePlan,
    /// Whether its first premise is the part that is evaluated first.
    pub is_focus: bool,
}

/// A search, or a list of tactics for searches to use.
pub struct Strategy {
    /// Its name.
    pub name: String,
    /// Tried in order at each goal.
    pub tactics: Vec<Tactic>,
    /// Rules that it does not use, even as rewrites.
    pub without: Vec<RuleId>,
}

/// One entry of a search.
#[derive(Clone)]
pub struct Tactic {
    /// What its use costs.
    pub commitment: Commitment,
    /// What it does.
    pub action: Action,
}

/// How freely a tactic is used.
#[derive(Clone, Copy, PartialEq)]
pub enum Commitment {
    /// If it applies, nothing after it is tried.
    Always,
    /// If it leads nowhere, the next is tried.
    Try,
    /// Like `Try`, but it can go on for ever, so its uses along one branch are limited.
    Rarely,
}

/// What a tactic does.
#[derive(Clone)]
pub enum Action {
    /// Applies the first rule, and each further rule to the last premise of the one before.
    Rules(Vec<Arc<RulePlan>>),
    /// Replaces the terms of the goal with their normal forms.
    Normalise,
    /// Looks for an equation in an e-graph.
    Saturate,
    /// Uses a goal that is already proved.
    Reuse,
}
