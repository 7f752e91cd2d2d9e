//! The items that say when a judgment fails: `decide`, `refute` and `observe`.

use crate::calculus::{Expr, Kind, Pat, RelationId, Role, Slot, Subgoal, SubgoalKind, slot_named};
use crate::check::{Property, property_of_subgoals, read_property_body};
use crate::engine::{Asking, Clause};
use crate::load::layout::Region;
use crate::load::{Calculus, Lowering, check_distinct, parameters};
use crate::notation::Start;
use crate::prove::theory::data::Theory;
use crate::prove::theory::refutation::{Method, Observation, Refutation};
use crate::prove::theory::sides::{about_left_side, value_sort};
use crate::run::Runners;
use crate::source::Diagnostic;
use crate::term::SortId;

/// `judgment  by premises`.
pub fn read_decision(calculus: &Calculus, text: Region) -> Result<(RelationId, Clause), Diagnostic> {
    let (name, annotations) = text.annotations(&["by"]);
    let [(_, premises)] = annotations[..] else {
        return Err(text.error("expected a judgment, two spaces, `by` and premises"));
    };
    let relation = name.locate(calculus.relation_named(name.text()))?;
    Ok((relation, Clause::read(calculus, &parameters(&calculus[relation]), premises, Asking::Known(None))?))
}

/// `judgment  by Left, Right`, and then the clauses of a property.
pub fn read_refutation(calculus: &Calculus, text: Region) -> Result<Refutation, Diagnostic> {
    let (heading, body) = text.first_line();
    let (name, annotations) = heading.annotations(&["by"]);
    let relation = name.locate(calculus.relation_named(name.text()))?;
    let given = parameters(&calculus[relation]);
    check_distinct(&given, name)?;
    let property = read_property_body(calculus, body, &given)?;
    let mut slots = Vec::new();
    for word in annotations.iter().flat_map(|(_, names)| names.words()) {
        let slot = slot_named(&property.metas, word.text());
        slots.push(slot.ok_or_else(|| word.error("no clause below mentions this metavariable"))?);
    }
    let Ok(programs) = slots.try_into() else {
        return Err(
            heading.error("expected a judgment, two spaces, `by` and the metavariables of two programs")
        );
    };
    Ok(Refutation { relation, method: Method::Property(Box::new(property), programs), place: name.place() })
}

/// `judgment  error least  where premises`, in which both annotations may be left out.
pub fn read_observation(
    calculus: &Calculus,
    theory: &Theory,
    text: Region,
) -> Result<Refutation, Diagnostic> {
    let (name, annotations) = text.annotations(&["error", "where"]);
    let relation = name.locate(calculus.relation_named(name.text()))?;
    let Some(sides) = theory.sides_of(relation) else {
        return Err(name.error("expected a judgment that is an `equality` or an `order`"));
    };
    if calculus.part::<Runners>().0.is_empty() {
        return Err(name.error("there is no `run` block, so there are no programs to observe"));
    }
    let pairs = theory.order_of(relation).map_or(vec![sides], |order| order.pairs.clone());
    let (mut may_fail, mut typing) = (None, about_left_side(calculus, relation, &pairs));
    for (keyword, rest) in annotations {
        match (keyword.text(), rest.text()) {
            ("where", _) => typing = vec![calculus.parse_rule_text(rest, Start::Premises)?],
            (_, "least") => may_fail = Some(0),
            (_, "greatest") => may_fail = Some(1),
            _ => return Err(rest.error("expected `least` or `greatest`")),
        }
    }
    let given = parameters(&calculus[relation]);
    check_distinct(&given, name)?;
    let property = |test: Option<&RelationId>| {
        let mut lowering = Lowering::new(calculus, text.source());
        let slots: Vec<Slot> = given.iter().map(|(name, sort)| lowering.named(name, *sort)).collect();
        let term = vec![Pat::Var(slots[sides[0]])];
        let mut goals = Vec::from_iter(test.map(|&test| Subgoal::unwritten(SubgoalKind::Call(test, term))));
        for premise in &typing {
            goals.extend(lowering.premises(premise)?);
        }
        if typing.is_empty() {
            goals.extend(lowering.any(slots[sides[0]]));
        }
        property_of_subgoals(&lowering.scope(), goals, &name.place())
    };
    let values = value_sort(calculus, given[sides[0]].1).and_then(|sort| calculus.tests.get(&sort));
    let foreign =
        typing.iter().find_map(|premise| foreign_values(calculus, premise, given[sides[0]].1, name));
    let (terms, values) = (property(None)?, property(values)?);
    let observation = Observation { pairs, may_fail, terms, values, foreign };
    Ok(Refutation { relation, method: Method::Observation(Box::new(observation)), place: name.place() })
}

/// See [`Observation::foreign`]. `premise` may be the typing of a term of `sort`.
fn foreign_values(
    calculus: &Calculus,
    premise: &Expr,
    sort: SortId,
    item: Region,
) -> Option<(RelationId, Property)> {
    let Kind::Form(form) = premise.kind else { return None };
    let Role::Judgment(typing) = calculus.syntax[form].role else { return None };
    let relation = calculus.typing_of_variables(typing, sort).filter(|&own| own != typing)?;
    let mut lowering = Lowering::new(calculus, item.source());
    let given = parameters(&calculus[relation]);
    let args = given.iter().map(|(name, sort)| Pat::Var(lowering.named(name, *sort))).collect();
    let goals = vec![Subgoal::unwritten(SubgoalKind::Call(relation, args))];
    Some((relation, property_of_subgoals(&lowering.scope(), goals, &item.place()).ok()?))
}
