//! Finds the rules of a step that act in one place of a term, and do not look at the context around it.
//!
//! `E[M] --> E[N] where M ~> N` is one: the context that it splits off the term flows into its result, and
//! nowhere else. Without the context it is the rule `M --> N where M ~> N`, which an evaluation can try
//! wherever it stands.

use super::steps::{Op, Step};
use super::whole::Plan;
use crate::calculus::{Pat, RelationId, RuleId, Slot};
use crate::term::{SortId, Term};

/// A rule that acts in one place.
#[derive(Clone, Debug)]
pub struct LocalRule {
    /// The rule.
    pub id: RuleId,
    /// The sort of the contexts in which it acts.
    pub context: SortId,
    /// The rule without the context: its last input is the redex, and it gives the reduct.
    pub plan: Plan,
    /// A premise that is given the redex, with the position of that input.
    pub redex_premise: Option<(RelationId, usize)>,
    /// Present if `plan` does nothing of its own.
    pub delegation: Option<Delegation>,
}

/// A call whose outputs are those of the plan that makes it.
#[derive(Clone, Debug)]
pub struct Delegation {
    /// What it calls.
    pub relation: RelationId,
    /// Its inputs.
    pub arguments: Vec<Argument>,
}

/// An input of a [`Delegation`].
#[derive(Clone, Debug)]
pub enum Argument {
    /// This input of the plan.
    Input(usize),
    /// This term.
    Constant(Term),
}

impl LocalRule {
    /// The rule `id` of the judgment `step`, if it is local. The term is its last input, and its output `next`.
    pub fn of(id: RuleId, plan: &Plan, step: RelationId, next: usize) -> Option<LocalRule> {
        let (&Pat::Var(before), &Pat::Var(after)) = (plan.inputs.last()?, plan.outputs.get(next)?) else {
            return None;
        };
        let (sort, context, redex) = plan.steps.iter().find_map(|step| match step.op {
            Op::Split(sort, context, [Pat::Var(whole), Pat::Var(redex)])
                if whole == before && step.sets == [redex] =>
            {
                Some((sort, context, redex))
            }
            _ => None,
        })?;
        let (mut steps, mut reduct) = (Vec::new(), None);
        for step in &plan.steps {
            match &step.op {
                Op::Split(_, slot, _) | Op::Reify(slot, _) if *slot == context => {}
                Op::Plug([Pat::Var(around), filling, Pat::Var(_)])
                    if *around == context && step.sets == [after] =>
                {
                    reduct = Some(filling.clone());
                }
                _ => steps.push(step.clone()),
            }
        }
        let mut local = Plan::matching(plan.inputs.clone(), [&plan.sets[..], &[redex]].concat());
        (local.steps, local.outputs, local.confined) = (steps, plan.outputs.clone(), plan.confined.clone());
        *local.inputs.last_mut()? = Pat::Var(redex);
        local.outputs[next] = reduct?;
        // A rule whose premise is a step again would be tried at the same place for ever.
        let is_recursive = calls(&local.steps).any(|(relation, _)| relation == step);
        if is_recursive || [before, context, after].into_iter().any(|slot| mentions(&local, slot)) {
            return None;
        }
        let redex_premise = calls(&local.steps).find_map(|(relation, inputs)| {
            Some((relation, inputs.iter().position(|input| *input == Pat::Var(redex))?))
        });
        Some(LocalRule { id, context: sort, redex_premise, delegation: delegation(&local), plan: local })
    }
}

/// The calls that must all hold if `steps` do, with their inputs.
fn calls(steps: &[Step]) -> impl Iterator<Item = (RelationId, &[Pat])> {
    steps.iter().filter_map(|step| match &step.op {
        Op::Call(relation, inputs, _) => Some((*relation, &inputs[..])),
        _ => None,
    })
}

fn mentions(plan: &Plan, wanted: Slot) -> bool {
    let mut is_found = plan.steps.iter().any(|step| step.known.contains(&wanted));
    for pat in plan.inputs.iter().chain(&plan.outputs) {
        pat.each_slot(&mut |slot| is_found |= slot == wanted);
    }
    is_found
}

fn delegation(plan: &Plan) -> Option<Delegation> {
    let [Step { op: Op::Call(relation, inputs, results), sets, .. }] = &plan.steps[..] else { return None };
    let takes_anything = |pats: &[Pat]| {
        let is_new = |(index, pat): (usize, &Pat)| matches!(pat, Pat::Var(_)) && !pats[..index].contains(pat);
        pats.iter().enumerate().all(is_new)
    };
    let adds_nothing = takes_anything(&plan.inputs)
        && takes_anything(results)
        && sets.len() == results.len()
        && *results == plan.outputs;
    let argument = |pat: &Pat| match pat {
        Pat::Var(_) => plan.inputs.iter().position(|input| input == pat).map(Argument::Input),
        Pat::Const(term) => Some(Argument::Constant(term.clone())),
        _ => None,
    };
    let arguments = inputs.iter().map(argument).collect::<Option<_>>()?;
    adds_nothing.then_some(Delegation { relation: *relation, arguments })
}
