//! The plans of moded rules and of the frames of contexts.

use super::planner::{Asking, Planner};
use super::whole::Plan;
use crate::calculus::{Definition, Frame, Pat, Rule, Slot, Subgoal, SubgoalKind};
use crate::load::Scope;
use crate::source::Diagnostic;

/// Checks the modes of `rule`, and plans it. A declarative rule has no plan.
pub fn plan_rule(calculus: &Definition, rule: &Rule) -> Result<Option<Plan>, Diagnostic> {
    let relation = &calculus[rule.relation];
    if relation.is_declarative() {
        return Ok(None);
    }
    let inputs: Vec<&Pat> = relation.select(&rule.head, false).collect();
    let outputs: Vec<&Pat> = relation.select(&rule.head, true).collect();
    let (scope, place) =
        (Scope { calculus, metas: rule.metas.clone() }, rule.place.source.at(rule.conclusion.span));
    let mut plan =
        Planner::new(&scope, Asking::Never).searching().rule(&inputs, &outputs, &rule.goals, &place)?;
    plan.confined.retain(|&slot| calculus.confines(rule, slot));
    Ok(Some(plan))
}

/// The plan that matches a term against `frame`, and tests everything but the inner context.
pub(super) fn plan_frame(calculus: &Definition, frame: &Frame) -> Result<Plan, Diagnostic> {
    let rule = &calculus[frame.rule];
    let inner =
        rule.metas.iter().position(|meta| meta.sort == frame.inner).map(|slot| Pat::Var(slot as Slot));
    let tests_inner =
        |goal: &Subgoal| matches!(&goal.kind, SubgoalKind::Call(_, args) if args == inner.as_slice());
    let goals: Vec<Subgoal> = rule.goals.iter().filter(|goal| !tests_inner(goal)).cloned().collect();
    let scope = Scope { calculus, metas: rule.metas.clone() };
    Planner::new(&scope, Asking::Never).rule(&[&rule.head[0]], &[], &goals, &rule.place)
}
