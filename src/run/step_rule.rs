//! Which rule a step is named after: the innermost of its derivation, under the rules that only chose the
//! place. A premise that does another job for its rule, such as a lookup, does not name the step.

use super::derivation::Derivation;
use crate::calculus::{Expr, Kind, RelationId, Role, RuleId};
use crate::load::Calculus;

/// The rule that names the step which `derivation` derives.
pub(super) fn naming_rule(calculus: &Calculus, mut derivation: &Derivation) -> Option<RuleId> {
    while let (Some(rule), [premise]) = (derivation.rule, &derivation.premises[..])
        && premise.rule.is_some()
        && is_inner_step(calculus, rule, premise.conclusion.relation)
    {
        derivation = premise;
    }
    derivation.rule
}

/// Whether the premise of `inner` is the step that `rule` takes: it has the sorts of the conclusion, or the
/// conclusion changes some part just as it does.
fn is_inner_step(calculus: &Calculus, rule: RuleId, inner: RelationId) -> bool {
    let (rule, outer) = (&calculus[rule], calculus[rule].relation);
    if [false, true].map(|outputs| calculus.base_sorts(inner, outputs))
        == [false, true].map(|outputs| calculus.base_sorts(outer, outputs))
    {
        return true;
    }
    let mut made = Vec::new();
    for premise in &rule.premises {
        premise.walk(&mut |part| made.extend(changes(calculus, inner, part)));
    }
    let concluded = changes(calculus, outer, &rule.conclusion);
    made.iter().any(|made| concluded.iter().any(|it| is_same(made.0, it.0) && is_same(made.1, it.1)))
}

/// If `statement` is of `relation`, each part of an input that differs from that part of an output.
fn changes<'e>(calculus: &Calculus, relation: RelationId, statement: &'e Expr) -> Vec<(&'e Expr, &'e Expr)> {
    let mut found = Vec::new();
    let Kind::Form(form) = statement.kind else { return found };
    if calculus.syntax[form].role != Role::Judgment(relation) {
        return found;
    }
    // A short form has only some of the arguments.
    let (params, fields) = (&calculus[relation].params, &calculus.syntax[form].fields);
    let arguments = |outputs: bool| {
        let is_wanted = move |name: &crate::term::Symbol| {
            params.iter().any(|param| param.name == *name && param.is_output == outputs)
        };
        fields
            .iter()
            .zip(&statement.kids)
            .filter(move |(field, _)| is_wanted(&field.name))
            .map(|(_, kid)| kid)
    };
    let (inputs, outputs) = (arguments(false), || arguments(true));
    let mut waiting: Vec<_> = inputs.flat_map(|input| outputs().map(move |output| (input, output))).collect();
    while let Some((before, after)) = waiting.pop() {
        if !is_same(before, after) {
            found.push((before, after));
            if before.kind == after.kind {
                waiting.extend(before.kids.iter().zip(&after.kids));
            }
        }
    }
    found
}

fn is_same(first: &Expr, second: &Expr) -> bool {
    first.kind == second.kind
        && first.kids.len() == second.kids.len()
        && first.kids.iter().zip(&second.kids).all(|(first, second)| is_same(first, second))
}
