//! The `equality` and `order` items.

use super::names::declarative_rule;
use crate::calculus::{RelationId, RuleId};
use crate::load::layout::Region;
use crate::load::{Calculus, field_named};
use crate::prove::theory::equality::Equality;
use crate::prove::theory::order::Order;
use crate::source::Diagnostic;

/// `judgment  between M, N  by Reflexivity, Symmetry, Transitivity`.
pub fn read_equality(calculus: &Calculus, text: Region) -> Result<Equality, Diagnostic> {
    let malformed =
        || text.error("expected `equality JUDGMENT  between M, N  by REFLEXIVITY, SYMMETRY, TRANSITIVITY`");
    let (name, annotations) = text.annotations(&["between", "by"]);
    let words: Vec<Vec<Region>> = annotations.iter().map(|(_, text)| text.words().collect()).collect();
    let [sides, rules] = &words[..] else { return Err(malformed()) };
    let (&[left, right], &[reflexivity, symmetry, transitivity]) = (&sides[..], &rules[..]) else {
        return Err(malformed());
    };
    let relation = name.locate(calculus.relation_named(name.text()))?;
    let form = &calculus.syntax[calculus[relation].form.ok_or_else(malformed)?];
    let (left, right) = (field_named(form, left)?, field_named(form, right)?);
    if left == right || form.fields[left].sort != form.fields[right].sort {
        return Err(malformed());
    }
    Ok(Equality {
        relation,
        left,
        right,
        reflexivity: structural_rule(calculus, relation, reflexivity)?,
        symmetry: structural_rule(calculus, relation, symmetry)?,
        transitivity: structural_rule(calculus, relation, transitivity)?,
    })
}

/// `judgment  between M, N, G, G', …  by Transitivity`, where `by` may be left out.
pub fn read_order(calculus: &Calculus, text: Region) -> Result<Order, Diagnostic> {
    let malformed = || text.error("expected `order JUDGMENT  between M, N, G, G', …  by TRANSITIVITY`");
    let (name, annotations) = text.annotations(&["between", "by"]);
    let relation = name.locate(calculus.relation_named(name.text()))?;
    let form = &calculus.syntax[calculus[relation].form.ok_or_else(malformed)?];
    let mut order = Order { relation, pairs: Vec::new(), transitivity: None };
    for (keyword, words) in annotations {
        if keyword.text() == "by" {
            order.transitivity = Some(structural_rule(calculus, relation, words)?);
            continue;
        }
        let fields = words.words().map(|word| field_named(form, word)).collect::<Result<Vec<_>, _>>()?;
        for pair in fields.chunks(2) {
            let sort = |field: usize| calculus.syntax.base(form.fields[field].sort);
            match *pair {
                [left, right] if left != right && sort(left) == sort(right) => {
                    order.pairs.push([left, right])
                }
                _ => return Err(malformed()),
            }
        }
    }
    if order.pairs.is_empty() || !calculus[relation].is_declarative() {
        return Err(malformed());
    }
    Ok(order)
}

/// The rule called `name`, which must conclude `relation` and need no other declarative judgment.
fn structural_rule(calculus: &Calculus, relation: RelationId, name: Region) -> Result<RuleId, Diagnostic> {
    let rule = declarative_rule(calculus, name)?;
    if calculus[rule].relation != relation {
        return Err(name.error("this rule concludes another judgment"));
    }
    let mut called = Vec::new();
    for premise in &calculus[rule].goals {
        premise.each_call(&mut |callee| called.push(callee));
    }
    let Some(other) = called.into_iter().find(|&other| other != relation && calculus[other].is_declarative())
    else {
        return Ok(rule);
    };
    let message =
        format!("this rule needs `{}`, which chains of equations do not carry", calculus[other].name);
    Err(name
        .error(message)
        .note("put a judgment that runs under `presupposes`, or name a lemma without that premise"))
}
