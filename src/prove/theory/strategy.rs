//! What steers the search: rewrites, congruences and tactics.

use super::sides::Variable;
use crate::calculus::{RuleId, Slot};
use crate::engine::RulePlan;
use crate::term::FormId;
use std::sync::Arc;

/// An equation, read in one direction.
pub struct Rewrite {
    /// Computes one side from the other.
    pub plan: RulePlan,
    /// Whether it is read from right to left.
    pub backwards: bool,
    /// The production at the root of what it gives, if that is always the same.
    pub root: Option<FormId>,
    /// If it takes a term apart by cases, the subterm of what it gives that is examined.
    pub scrutinee: Option<usize>,
    /// Whether it is kept from the written searches, which have their own use for its rule.
    pub is_reserved: bool,
}

/// A rule that relates `M[V/x]` and `N[W/x]` if it relates the bodies and the values.
pub struct Substitution {
    /// Its witnesses are the metavariables below. For an equation, it computes the right side.
    pub plan: RulePlan,
    /// The body on each side.
    pub bodies: [Slot; 2],
    /// The value on each side.
    pub values: [Slot; 2],
    /// What is substituted for.
    pub variable: Variable,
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
    /// Whether only the proofs of lemmas run it.
    pub is_for_lemmas: bool,
    /// Whether the default theory gave it.
    pub is_inferred: bool,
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
    /// Joins the sides of an equation in an e-graph, or replaces those of an order with other terms of their classes.
    Saturate,
    /// Uses a goal that is already proved.
    Reuse,
    /// Rewrites one side so that it starts as the other does.
    Align(Guessing),
    /// Expands a side, or both, so that they start alike.
    Expand,
    /// Takes both sides apart by cases on a variable that one examines.
    Cases,
    /// Writes one side as an analysis by cases of a constructor that the other has.
    Refold,
    /// Puts a variable for a part of each side.
    Generalise,
    /// Puts a term between the sides.
    Interpose(Guessing),
    /// Does the one, and then each of the others at the subgoal that this leaves last.
    Then(Box<Action>, Vec<Tactic>),
}

/// Whether an action takes the steps that the goal determines, or those for which it must try the goal's terms.
#[derive(Clone, Copy, PartialEq)]
pub enum Guessing {
    /// The first.
    No,
    /// The second.
    Yes,
}
