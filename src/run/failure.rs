//! Why a judgment fails: which premise of which rule, at what values. An observer records that.

use super::derivation::Derivation;
use crate::calculus::{Builtin, Expr, Kind, Pat, RelationId, RelationKind, RuleId, Slot, Statement};
use crate::engine::{
    Evidence, FailedStep, Interests, Observer, Obstacle, Op, RuleUse, Step, is_builtin_function,
};
use crate::load::Calculus;
use crate::term::{SortId, Symbol, Term, with_stack};
use std::sync::Arc;

/// Records failures, for [`Solver::explain`](super::Solver::explain).
#[derive(Default)]
pub struct Explanations {
    /// Why the last primitive or evaluation did not hold, if it said.
    pub(super) refusal: Option<Arc<str>>,
}

/// A call with no solution.
pub(super) struct FailedCall {
    pub relation: RelationId,
    pub inputs: Vec<Term>,
    /// The rules whose conclusion fitted, each with the furthest premise that it reached.
    pub attempts: Vec<(RuleId, Arc<FailedPremise>)>,
}

/// A premise that failed.
pub(super) struct FailedPremise {
    pub premise: Arc<Expr>,
    pub values: Vec<NamedValue>,
    pub steps_left: usize,
    pub cause: Cause,
}

/// A metavariable, its sort and its value.
pub(super) type NamedValue = (Symbol, SortId, Term);

/// What lies behind a failed premise.
#[derive(Clone)]
pub(super) enum Cause {
    None,
    /// A call with no solution.
    Failed(Arc<FailedCall>),
    /// A call whose solution did not fit.
    Gave(Statement),
    /// A primitive that said why it does not hold.
    Refused(Arc<str>),
    /// A `fail`, with its message and the values that this shows.
    Intended(Symbol, Vec<NamedValue>),
    /// A primitive function with no result.
    Undefined(Statement),
    /// A `not`, with the calls and the values by which what it denies holds.
    Held(Vec<Statement>, Vec<NamedValue>),
    /// No premise, but a conclusion in whose outputs this bound name is free.
    Escapes(Statement, SortId, Term),
}

impl Drop for FailedCall {
    fn drop(&mut self) {
        if !self.attempts.is_empty() {
            with_stack(|| self.attempts.clear());
        }
    }
}

/// The call of `id` on `inputs`, with its outputs left open.
pub(super) fn open_call(calculus: &Calculus, id: RelationId, inputs: &[Term]) -> Statement {
    Statement::of_call(calculus, id, inputs, &vec![Term::Unknown(0); calculus[id].params.len()])
}

fn named_value(failed: &FailedStep, slot: Slot) -> Option<NamedValue> {
    let meta = &failed.metas[slot as usize];
    Some((meta.name.clone()?, meta.sort, failed.slots[slot as usize].clone()))
}

/// What to say of a `not` whose `steps` have just held.
fn held(failed: &FailedStep, steps: &[Step]) -> Cause {
    let (mut calls, mut slots) = (Vec::new(), Vec::new());
    let built = |pats: &[Pat]| -> Vec<Term> { pats.iter().map(|pat| failed.build(pat)).collect() };
    for step in steps {
        match &step.op {
            Op::Call(id, inputs, outputs) if !outputs.is_empty() => {
                calls.push(Statement::of_call(failed.calculus, *id, &built(inputs), &built(outputs)));
            }
            Op::Reify(slot, _) => slots.push(*slot),
            Op::Ask(..) | Op::ForAll(_) | Op::Zip(_) => {}
            op => {
                for pat in op.matched() {
                    pat.each_slot(&mut |slot| slots.push(slot));
                }
            }
        }
    }
    slots.sort_unstable();
    slots.dedup();
    Cause::Held(calls, slots.into_iter().filter_map(|slot| named_value(failed, slot)).collect())
}

/// What to say of a step that is a `fail`.
fn intended(failed: &FailedStep) -> Option<Cause> {
    let (Op::Apply(Builtin::Fail, _), Kind::Text(message)) =
        (&failed.step.op, &failed.step.origin.as_ref()?.kids.first()?.kind)
    else {
        return None;
    };
    Some(Cause::Intended(
        message.clone(),
        failed.step.known.iter().filter_map(|&slot| named_value(failed, slot)).collect(),
    ))
}

impl Explanations {
    fn cause(&mut self, failed: &FailedStep) -> Cause {
        let calculus = failed.calculus;
        match &failed.obstacle {
            Obstacle::Unmet => intended(failed).unwrap_or(Cause::None),
            Obstacle::NoSolution(id, inputs, last_failure) => match calculus[*id].kind {
                _ if calculus[*id].is_helper() => Cause::None,
                _ if is_builtin_function(calculus, *id) => Cause::Undefined(open_call(calculus, *id, inputs)),
                RelationKind::Primitive(_) | RelationKind::Closure(_) => {
                    self.refusal.take().map_or(Cause::None, Cause::Refused)
                }
                _ => {
                    last_failure.clone().and_then(|it| it.downcast().ok()).map_or(Cause::None, Cause::Failed)
                }
            },
            Obstacle::OtherSolution(id, inputs, found) => {
                Cause::Gave(Statement::of_call(calculus, *id, inputs, &found.outputs))
            }
            Obstacle::Underivable(reason) => Cause::Refused(reason.clone()),
            Obstacle::Held(steps) => held(failed, steps),
            Obstacle::Lengths => Cause::Refused("the sequences have different lengths".into()),
            Obstacle::NoEntry => {
                Cause::Refused("the sequence is empty, so no entry gives what is common to all".into())
            }
            Obstacle::Unpaired => Cause::Refused(
                "`with` pairs the entries one to one, and these do not pair up; \
                 to allow others, use `in` after the dot"
                    .into(),
            ),
            Obstacle::Entry(inner) | Obstacle::Branches(inner) => {
                inner.downcast_ref::<FailedPremise>().map_or(Cause::None, |inner| inner.cause.clone())
            }
        }
    }
}

impl Observer for Explanations {
    fn interests(&self) -> Interests {
        Interests { failures: true, ..Interests::default() }
    }

    /// Keeps a `fail`, or else the written premise that is furthest on.
    fn step_failed(&mut self, failed: &FailedStep, earlier: Option<&Evidence>) -> Option<Evidence> {
        let (step, steps_left, cause) = (failed.step, failed.steps_left, self.cause(failed));
        let earlier = earlier.and_then(|earlier| earlier.downcast_ref::<FailedPremise>());
        let rank = |cause: &Cause, steps_left| (!matches!(cause, Cause::Intended(..)), steps_left);
        if earlier.is_some_and(|earlier| rank(&earlier.cause, earlier.steps_left) <= rank(&cause, steps_left))
        {
            return None;
        }
        let written = step.origin.clone()?;
        // Within a `for all`, the premise at fault is the inner one.
        let (premise, values) = match &failed.obstacle {
            Obstacle::Entry(inner) => {
                let inner = inner.downcast_ref::<FailedPremise>()?;
                (inner.premise.clone(), inner.values.clone())
            }
            _ => {
                let shown = step.known.iter().chain(&step.built_from);
                (written, shown.filter_map(|&slot| named_value(failed, slot)).collect())
            }
        };
        Some(Arc::new(FailedPremise { premise, values, steps_left, cause }))
    }

    fn escaped(
        &mut self,
        used: &RuleUse,
        conclusion: &Statement,
        slot: Slot,
        name: &Term,
    ) -> Option<Evidence> {
        let rule = &used.calculus[used.rule];
        let cause = Cause::Escapes(conclusion.clone(), rule.metas[slot as usize].sort, name.clone());
        let premise = Arc::new(rule.conclusion.clone());
        Some(Arc::new(FailedPremise { premise, values: Vec::new(), steps_left: 0, cause }))
    }

    /// If `clause` did not apply because a call in its result is undefined, a leaf that says so.
    fn passed_over(&mut self, calculus: &Calculus, clause: RuleId, against: &Evidence) -> Option<Evidence> {
        let failed = against.downcast_ref::<FailedPremise>()?;
        let conclusion = match &failed.cause {
            Cause::Undefined(call) => call.clone(),
            Cause::Failed(call) if matches!(calculus[call.relation].kind, RelationKind::Function) => {
                open_call(calculus, call.relation, &call.inputs)
            }
            _ => return None,
        };
        if !calculus[clause].conclusion.span.contains(failed.premise.span) {
            return None;
        }
        Some(Arc::new(Derivation { conclusion, rule: Some(clause), premises: Vec::new() }))
    }

    fn call_failed(
        &mut self,
        relation: RelationId,
        inputs: &[Term],
        attempts: &[(RuleId, Evidence)],
    ) -> Option<Evidence> {
        let attempts =
            attempts.iter().filter_map(|(rule, against)| Some((*rule, against.clone().downcast().ok()?)));
        Some(Arc::new(FailedCall { relation, inputs: inputs.to_vec(), attempts: attempts.collect() }))
    }

    fn refused(&mut self, reason: Option<&str>) {
        self.refusal = reason.map(Arc::from);
    }
}
