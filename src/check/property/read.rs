//! Reads the clauses of a property, and plans them.

use super::clauses::{KEYWORDS, clauses_of};
use super::data::{Cover, Property};
use crate::calculus::{RelationId, RelationKind, RuleId, Slot, Subgoal, SubgoalKind};
use crate::engine::{Asking, Op, Plan, Planner};
use crate::generate::{Clauses, Drawing};
use crate::load::layout::{File, Heading, Region};
use crate::load::{Calculus, Lowering, Scope};
use crate::source::{Diagnostic, Place, Source};
use crate::term::{SortId, Symbol};
use std::collections::BTreeSet;
use std::sync::Arc;

struct CoverText {
    cover: Cover,
    goals: Vec<Subgoal>,
    place: Place,
}

/// Reads a `property` block. `others` are the blocks that `like` may name.
pub fn read_property(calculus: &Calculus, block: Region, others: &[Region]) -> Result<Property, Diagnostic> {
    let heading = Heading::named(block)?;
    let mut property = read_clauses(calculus, heading.name, &clauses_of(block, others)?, &[])?;
    (property.name, property.title) = (heading.name.text().to_owned(), heading.caption.to_owned());
    Ok(Property { place: heading.name.place(), ..property })
}

/// Reads the clauses in `body` as a property. The metavariables `known`, which must differ, take the
/// first slots, and their values are supplied with each search.
pub fn read_property_body(
    calculus: &Calculus,
    body: Region,
    known: &[(Symbol, SortId)],
) -> Result<Property, Diagnostic> {
    read_clauses(calculus, body, &body.items(), known)
}

/// A property that claims nothing of the instances of `clauses`, each the text of a `for all`.
pub fn property_of_instances(calculus: &Calculus, clauses: &[String]) -> Result<Property, Diagnostic> {
    let lines = clauses.iter().map(|clause| format!("for all {}\n", clause.replace('\n', "  ")));
    let file = File::new(Source::new("<judgment>", &lines.collect::<String>()));
    let items = file.blocks();
    assemble(calculus, items[0].source(), &items, &[])
}

/// A property that claims nothing of the instances of `goals`, whose metavariables are those of `scope`.
pub fn property_of_subgoals(
    scope: &Scope,
    goals: Vec<Subgoal>,
    place: &Place,
) -> Result<Property, Diagnostic> {
    let mut planner = Planner::new(scope, Asking::Trusted);
    planner.drawn = Some(Vec::new());
    let assumptions = planner.stage(&goals, place)?;
    let (drawn, steps) = (planner.drawn.take().unwrap_or_default(), 0..assumptions.steps.len());
    let drawings = vec![Drawing { goals, drawn, steps, root: None, place: place.clone() }];
    let empty = Property::empty(place.clone());
    Ok(Property {
        clauses: Clauses { metas: scope.metas.clone(), drawings, assumptions, ..empty.clauses },
        ..empty
    })
}

fn read_clauses(
    calculus: &Calculus,
    whole: Region,
    items: &[Region],
    known: &[(Symbol, SortId)],
) -> Result<Property, Diagnostic> {
    let property = assemble(calculus, whole.source(), items, known)?;
    let has_claim = items.iter().any(|item| item.after_words("then").or(item.after_words("agree")).is_some());
    if has_claim { Ok(property) } else { Err(whole.error("a property needs a `then` clause")) }
}

fn assemble(
    calculus: &Calculus,
    source: &Arc<Source>,
    items: &[Region],
    known: &[(Symbol, SortId)],
) -> Result<Property, Diagnostic> {
    let mut property = Property::empty(source.at(source.whole()));
    let mut lowering = Lowering::new(calculus, source);
    let known: Vec<Slot> = known.iter().map(|(name, sort)| lowering.named(name, *sort)).collect();
    let (mut assumed, mut claimed, mut covers) = (Vec::new(), Vec::new(), Vec::new());
    let drawing = |goals, text: Region| Drawing {
        goals,
        drawn: Vec::new(),
        steps: 0..0,
        root: None,
        place: text.place(),
    };
    let mut rest = items.iter();
    while let Some(item) = rest.next() {
        match item.keyword(&KEYWORDS)? {
            ("agree", text) => {
                let other = rest.next().and_then(|next| next.after_words("with"));
                let other = other.ok_or_else(|| item.error("a `with` clause must follow `agree`"))?;
                if !claimed.is_empty() {
                    return Err(item.error("`agree` comes before `then`, and a property has only one"));
                }
                // A case is an instance of either side, and must be one of both.
                let sides = [lowering.clause(text)?, lowering.clause(other)?];
                claimed.extend(sides.iter().cloned().zip([text.place(), other.place()]));
                let shared = sides
                    .iter()
                    .flatten()
                    .flat_map(Subgoal::slots)
                    .collect::<BTreeSet<_>>()
                    .into_iter()
                    .collect();
                assumed.push((
                    true,
                    drawing(
                        vec![Subgoal { shared, ..Subgoal::unwritten(SubgoalKind::Either(sides.into())) }],
                        text,
                    ),
                ));
            }
            ("with", _) => return Err(item.error("`with` follows an `agree` clause")),
            ("for all" | "given", _) if !claimed.is_empty() => {
                return Err(item.error("`for all` and `given` come before `then`"));
            }
            ("for all", text) if lists_metavariables(calculus, text) => {
                for word in text.words() {
                    let slot = lowering.metavariable(word)?;
                    assumed.push((true, drawing(lowering.any(slot), word)));
                }
            }
            ("for all", text) => {
                let (premises, by) = split_by(text);
                let mut drawing = drawing(lowering.clause(premises)?, premises);
                if let Some(names) = by {
                    if !property.roots.is_empty() {
                        return Err(names.error("only one clause of a property may say `by`"));
                    }
                    property.roots = read_roots(calculus, names, &mut drawing)?;
                }
                assumed.push((true, drawing));
            }
            ("given", text) => assumed.push((false, drawing(lowering.clause(text)?, text))),
            ("then", text) => claimed.push((lowering.clause(text)?, text.place())),
            ("cover", text) => covers.push(text),
            ("samples", names) => {
                for name in names.words() {
                    property.clauses.samples.push(read_samples(calculus, name)?);
                }
            }
            (keyword, text) => set(&mut property, keyword, text)?,
        }
    }
    if let Some(item) = items.iter().find(|item| item.after_words("explore").is_some())
        && !property.roots.is_empty()
    {
        return Err(item.error("`explore` cannot be used with `by`"));
    }
    let covers = covers
        .into_iter()
        .map(|text| read_cover(calculus, text, &mut lowering))
        .collect::<Result<Vec<_>, _>>()?;

    property.assumed = assumed.iter().flat_map(|(_, drawing)| drawing.goals.clone()).collect();
    property.claimed = claimed.iter().flat_map(|(goals, _)| goals.clone()).collect();
    let scope = lowering.scope();
    let mut planner = Planner::new(&scope, Asking::Never).searching().knowing(known);
    let generated = assumed.iter().rposition(|(generates, _)| *generates).map_or(0, |last| last + 1);
    for (index, (generates, mut drawing)) in assumed.into_iter().enumerate() {
        planner.asking = if generates { Asking::Trusted } else { Asking::Known(None) };
        planner.drawn = generates.then(Vec::new);
        let first_step = property.assumptions.steps.len();
        property.clauses.assumptions.append(planner.stage(&drawing.goals, &drawing.place)?);
        drawing.steps = first_step..property.assumptions.steps.len();
        drawing.drawn = planner.drawn.take().unwrap_or_default();
        add_calls(&drawing.goals, &mut property.clauses.calls);
        if !generates && calculus.any_declarative(&drawing.goals) {
            property.asks = true;
            drawing.goals.retain(|goal| !calculus.any_declarative(std::slice::from_ref(goal)));
        }
        if index < generated {
            property.clauses.drawings.push(drawing);
        }
    }
    planner.asking = Asking::Known(None);
    property.clauses.claim = plan_claim(&mut planner, &claimed)?;
    for (goals, _) in &claimed {
        property.asks |= calculus.any_declarative(goals);
        add_calls(goals, &mut property.clauses.calls);
    }
    for CoverText { mut cover, goals, place } in covers {
        let planned = cover.condition.map(|_| planner.clone().stage(&goals, &place));
        cover.condition = planned.transpose().map_err(|error| {
            error.note("a `cover` shares the metavariables of the other clauses; for its own, use new names")
        })?;
        property.asks |= calculus.any_declarative(&goals);
        property.clauses.quantifies |= calculus.any_quantifier(&goals);
        property.covers.push(cover);
    }
    property.clauses.quantifies |=
        calculus.any_quantifier(&property.assumed) || calculus.any_quantifier(&property.claimed);
    property.clauses.metas = lowering.metas;
    Ok(property)
}

/// Plans the `then` clauses in order. From one that leaves a metavariable to a search on, they are searched together.
fn plan_claim(planner: &mut Planner, clauses: &[(Vec<Subgoal>, Place)]) -> Result<Plan, Diagnostic> {
    let mut claim = Plan::default();
    for (index, (goals, place)) in clauses.iter().enumerate() {
        let before = planner.clone();
        let plan = planner.stage(goals, place)?;
        if plan.steps.iter().any(|step| matches!(&step.op, Op::Search(_, outputs) if !outputs.is_empty())) {
            *planner = before;
            let rest: Vec<Subgoal> = clauses[index..].iter().flat_map(|(goals, _)| goals).cloned().collect();
            claim.append(planner.stage(&rest, place)?);
            break;
        }
        claim.append(plan);
    }
    Ok(claim)
}

fn read_samples(calculus: &Calculus, name: Region) -> Result<RelationId, Diagnostic> {
    let id = name.locate(calculus.relation_named(name.text()))?;
    let fits = matches!(&calculus[id].params[..], [only] if only.is_output);
    if fits { Ok(id) } else { Err(name.error("samples come from a judgment with one output and no input")) }
}

fn lists_metavariables(calculus: &Calculus, text: Region) -> bool {
    text.words().all(|word| calculus.syntax.metavariable(word.text()).is_some())
        && text.words().count() == text.text().matches(',').count() + 1
}

/// The premises of a `for all` clause, and what follows a `by` that comes after a gap.
fn split_by<'f>(text: Region<'f>) -> (Region<'f>, Option<Region<'f>>) {
    match text.annotations(&["by"]) {
        (_, found) if found.is_empty() => (text, None),
        (_, found) => {
            let (keyword, names) = found[found.len() - 1];
            (text.around(keyword).0, Some(names))
        }
    }
}

fn rules_named(calculus: &Calculus, names: Region) -> Result<Vec<RuleId>, Diagnostic> {
    if names.is_empty() {
        return Err(names.error("expected the names of rules"));
    }
    let kept = calculus.kept_words(names).into_iter();
    kept.map(|name| name.locate(calculus.rule_named(name.text()))).collect()
}

/// `each rule`, or names. They are rules of the last judgment of the clause that they can be.
fn read_roots(calculus: &Calculus, names: Region, drawing: &mut Drawing) -> Result<Vec<RuleId>, Diagnostic> {
    let is_each = names.after_words("each rule").is_some_and(Region::is_empty);
    let listed = if is_each { Vec::new() } else { rules_named(calculus, names)? };
    let concluded = |goal: &Subgoal| match goal.kind {
        SubgoalKind::Call(id, _) if !matches!(calculus[id].kind, RelationKind::Test(_)) => Some(id),
        _ => None,
    };
    let fits = |id: RelationId| {
        !calculus[id].rules.is_empty() && listed.iter().all(|&rule| calculus[rule].relation == id)
    };
    drawing.root = drawing.goals.iter().rposition(|goal| concluded(goal).is_some_and(fits));
    let relation = drawing.root.and_then(|index| concluded(&drawing.goals[index]));
    let relation =
        relation.ok_or_else(|| names.error("this clause has no judgment that these rules all conclude"))?;
    Ok(if is_each { calculus[relation].rules.clone() } else { listed })
}

/// `"label" [at least N%] [when premises | using Rule, …]`.
fn read_cover(calculus: &Calculus, text: Region, lowering: &mut Lowering) -> Result<CoverText, Diagnostic> {
    let (label, mut rest) =
        text.first_string().ok_or_else(|| text.error("expected a label in double quotes"))?;
    let mut cover = Cover {
        label: label.to_owned(),
        at_least: None,
        condition: Some(Plan::default()),
        slots: Vec::new(),
        using: Vec::new(),
    };
    if let Some(share) = rest.after_words("at least") {
        let (percent, after) = percentage(share)?;
        (cover.at_least, rest) = (Some(percent), after);
    }
    let mut goals = Vec::new();
    match rest.keyword(&["when", "using"])? {
        ("when", premises) => {
            let visible = lowering.visible.clone();
            goals = lowering.clause(premises)?;
            let is_own =
                |slot: &Slot| !visible.contains(slot) && lowering.metas[*slot as usize].name.is_some();
            cover.slots = goals.iter().flat_map(Subgoal::slots).filter(is_own).collect();
            cover.slots.sort_unstable();
            cover.slots.dedup();
            lowering.visible = visible;
        }
        (_, names) => {
            cover.using = rules_named(calculus, names)?;
            // A variant that removes the rules cannot be asked to reach them.
            cover.at_least = cover.at_least.filter(|_| !cover.using.is_empty());
            cover.condition = None;
        }
    }
    Ok(CoverText { cover, goals, place: rest.place() })
}

fn add_calls(goals: &[Subgoal], calls: &mut Vec<RelationId>) {
    for goal in goals {
        goal.each_call(&mut |callee| calls.push(callee));
    }
}

fn set(property: &mut Property, keyword: &str, text: Region) -> Result<(), Diagnostic> {
    match keyword {
        "cases" => property.cases = Some(text.number::<std::num::NonZeroU64>()?.get()),
        "fuel" => property.clauses.fuel = text.number()?,
        "tries" => property.clauses.tries = Some(text.number::<std::num::NonZeroU16>()?.get()),
        "size" => property.size = text.number::<u16>()?.into(),
        "exhaustive" => {
            let (size, rest) = text.first_word();
            let in_all = rest.after_words("in all");
            in_all.unwrap_or(rest).expect_end()?;
            (property.exhaustive, property.clauses.sums_sizes) =
                (Some(size.number::<u16>()?.into()), in_all.is_some());
        }
        "explore" => property.stretch = Some(text.number::<std::num::NonZeroU16>()?.get().into()),
        "undecided at most" => {
            let (percent, rest) = percentage(text)?;
            rest.expect_end()?;
            property.undecided = percent;
        }
        "without theory" => property.uses_theory = text.expect_end().map(|()| false)?,
        "expect failure" | "expect success" => {
            text.expect_end()?;
            property.expects_failure = keyword == "expect failure";
        }
        _ => return Err(text.error(format!("`{keyword}` cannot be used here"))),
    }
    Ok(())
}

fn percentage(text: Region) -> Result<(f64, Region), Diagnostic> {
    let parsed = text.split_once("%").and_then(|(number, after)| Some((number.text().parse().ok()?, after)));
    parsed
        .filter(|(percent, _)| (0.0..=100.0).contains(percent))
        .ok_or_else(|| text.error("expected a percentage, such as `5%`"))
}
