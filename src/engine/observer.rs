//! The trait by which a feature follows the machine's work without being a part of it.
//!
//! An observer says what it is interested in, and is told of that alone. What it has to say of a solution or a
//! failure it gives as [`Evidence`], which the machine carries through backtracking and its tables, and hands
//! back with the events that rest on it.

use super::answer::{Evidence, Solution};
use super::plan::Step;
use super::values::Values;
use crate::calculus::{Meta, Pat, RelationId, RuleId, Slot, Statement};
use crate::load::Calculus;
use crate::source::Span;
use crate::term::Term;
use std::any::Any;
use std::sync::Arc;

/// The events of which an observer is told. With any but the first two, no rule runs by its straight code.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Interests {
    /// [`Observer::tried`].
    pub tries: bool,
    /// [`Observer::fired`].
    pub firings: bool,
    /// [`Observer::entered`], [`Observer::concluded`] and [`Observer::left`].
    pub uses: bool,
    /// [`Observer::solved`] and [`Observer::restated`], but not within an evaluation or a primitive.
    pub solutions: bool,
    /// The other events, but not within an evaluation or a primitive.
    pub failures: bool,
}

/// A rule whose conclusion fits the inputs of a call.
pub struct RuleUse<'a> {
    /// The calculus.
    pub calculus: &'a Calculus,
    /// The rule.
    pub rule: RuleId,
    /// Its patterns for the inputs.
    pub patterns: &'a [Pat],
    /// The inputs.
    pub inputs: &'a [Term],
}

/// A step that has run out of alternatives.
pub struct FailedStep<'a> {
    /// The calculus.
    pub calculus: &'a Calculus,
    /// The step.
    pub step: &'a Step,
    /// How many follow it.
    pub steps_left: usize,
    /// The metavariables of its plan.
    pub metas: &'a [Meta],
    /// Their values, as far as they are known.
    pub slots: &'a [Term],
    /// What the machine knows of why.
    pub obstacle: Obstacle<'a>,
}

impl FailedStep<'_> {
    /// The term that `pat`, whose metavariables are all known, stands for.
    pub fn build(&self, pat: &Pat) -> Term {
        self.slots.term(pat)
    }
}

/// What kept a step from holding.
pub enum Obstacle<'a> {
    /// No more can be said.
    Unmet,
    /// It is a call of this relation on these inputs. It had no solution, and this is the evidence for the last
    /// call that no rule concluded.
    NoSolution(RelationId, &'a [Term], Option<Evidence>),
    /// It is such a call, and this is the first of its solutions, none of which would do.
    OtherSolution(RelationId, &'a [Term], &'a Solution),
    /// It is a `not`, and these steps have just held.
    Held(&'a [Step]),
    /// A search has shown that it has no derivation, and says where the best attempt failed.
    Underivable(Arc<str>),
    /// It is a `for all`, whose two collections do not pair up.
    Unpaired,
    /// It is about sequences that have different lengths.
    Lengths,
    /// It is about an empty sequence, whose first entry was to give a metavariable its value.
    NoEntry,
    /// It is a sequence or a `for all`, with this evidence against one entry.
    Entry(Evidence),
    /// It is an `or`, with this evidence against its branches.
    Branches(Evidence),
}

/// Follows the work of a [`Solver`](super::Solver). Coverage, blame, derivations and explanations are observers.
#[allow(unused_variables)]
pub trait Observer: Any + Send + Sync {
    /// The events that it wants.
    fn interests(&self) -> Interests;

    /// `rule` is tried. The `effort` is the same on every machine: one for running it.
    fn tried(&mut self, rule: RuleId, effort: u64) {}

    /// `rule` has given a solution.
    fn fired(&mut self, rule: RuleId) {}

    /// A rule is about to run its premises. What it builds gets the place that this gives.
    fn entered(&mut self, used: &RuleUse) -> Option<Span> {
        None
    }

    /// All premises of the innermost rule hold, and its metavariables have the values in `slots`.
    fn concluded(&mut self, used: &RuleUse, slots: &[Term]) {}

    /// The innermost rule has ended.
    fn left(&mut self) {}

    /// The evidence for a new solution, given that for the `premises` of its rule, if it has one.
    fn solved(
        &mut self,
        calculus: &Calculus,
        conclusion: &Statement,
        rule: Option<RuleId>,
        premises: &[&Evidence],
    ) -> Option<Evidence> {
        None
    }

    /// The evidence for a solution that had `evidence`, and whose outputs have become those of `conclusion`.
    fn restated(&mut self, evidence: &Evidence, conclusion: &Statement) -> Option<Evidence> {
        None
    }

    /// New evidence against the plan of a step that has failed, if it says more than the `earlier`.
    fn step_failed(&mut self, failed: &FailedStep, earlier: Option<&Evidence>) -> Option<Evidence> {
        None
    }

    /// The evidence against a rule whose premises hold, but whose `conclusion` lets a bound name escape.
    fn escaped(
        &mut self,
        used: &RuleUse,
        conclusion: &Statement,
        slot: Slot,
        name: &Term,
    ) -> Option<Evidence> {
        None
    }

    /// A clause of a function does not apply, for the reason `against`. What this gives is a premise of the
    /// solution of any later clause.
    fn passed_over(&mut self, calculus: &Calculus, clause: RuleId, against: &Evidence) -> Option<Evidence> {
        None
    }

    /// The evidence against a call that no rule concludes, given that against each of the `attempts`.
    fn call_failed(
        &mut self,
        relation: RelationId,
        inputs: &[Term],
        attempts: &[(RuleId, Evidence)],
    ) -> Option<Evidence> {
        None
    }

    /// A primitive or an evaluation is about to fail for this reason; `None` takes back an earlier one.
    fn refused(&mut self, reason: Option<&str>) {}
}
