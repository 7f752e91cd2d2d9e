//! The plans of moded rules and of the frames of contexts.

use super::planner::{Asking, Planner};
use super::whole::Plan;
use crate::calculus::{Definition, Expr, Frame, Kind, Pat, Rule, Slot, Subgoal, SubgoalKind};
use crate::load::Scope;
use crate::source::Diagnostic;
use crate::term::Symbol;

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
    if outputs.is_empty() || rule.is_derived {
        plan.confined.clear();
    } else if !plan.confined.is_empty() {
        let (_, args) = calculus.concluded(&rule.conclusion).expect("the rule has been lowered");
        let is_returned = |name: &Symbol| {
            relation.select(&args, true).any(|output| mentions_freely(calculus, output, name))
        };
        plan.confined.retain(|&slot| !rule.metas[slot as usize].name.as_ref().is_some_and(is_returned));
    }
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

/// Whether the metavariable `name` is written in `expr` outside a binder or substitution for it, and is not plugged.
fn mentions_freely(calculus: &Definition, expr: &Expr, name: &Symbol) -> bool {
    let is_name = |part: &Expr| matches!(&part.kind, Kind::Meta(found, _) if found == name);
    match expr.kind {
        Kind::Substitute(_) if is_name(&expr.kids[2]) => mentions_freely(calculus, &expr.kids[1], name),
        Kind::Plug => mentions_freely(calculus, &expr.kids[1], name),
        Kind::Form(form) => calculus.syntax[form].subterm_fields().any(|(index, field)| {
            !field.binders.iter().any(|&binder| is_name(&expr.kids[binder]))
                && mentions_freely(calculus, &expr.kids[index], name)
        }),
        _ => is_name(expr) || expr.kids.iter().any(|kid| mentions_freely(calculus, kid, name)),
    }
}
