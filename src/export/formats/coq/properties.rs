//! Each property as a proposition: for all values that meet its assumptions, there are some that meet its claim.

use super::names::commented;
use super::relations::{Relations, widest};
use super::translate::Translator;
use crate::calculus::{Pat, Slot, Subgoal, SubgoalKind};
use crate::check::{Properties, Property};
use crate::kernel::{Flow, Scope};
use std::collections::BTreeSet;
use std::fmt::Write;

/// The metavariables that `goal` gives a value, whichever of its alternatives holds.
fn always_given(goal: &Subgoal) -> BTreeSet<Slot> {
    let SubgoalKind::Either(branches) = &goal.kind else { return goal.slots() };
    let each = branches.iter().map(|branch| BTreeSet::from_iter(branch.iter().flat_map(always_given)));
    each.reduce(|first, second| &first & &second).unwrap_or_default()
}

/// Writes the `properties`, and gives the most lists that one of them goes over side by side.
pub fn write_properties(out: &mut String, relations: &Relations, properties: &Properties) -> usize {
    let widths =
        Vec::from_iter(properties.own.iter().map(|property| write_property(out, relations, property)));
    for visitor in &properties.visitors {
        let _ = writeln!(
            out,
            "\n(* {} is left out: it is about other rules. Export those. *)",
            commented(&visitor.name)
        );
    }
    widths.into_iter().max().unwrap_or_default()
}

fn write_property(out: &mut String, relations: &Relations, property: &Property) -> usize {
    if property.assumed.iter().chain(&property.claimed).any(Subgoal::has_quantifier) {
        let _ = writeln!(out, "\n(* {} is left out: it has a quantifier. *)", commented(&property.name));
        return 0;
    }
    let (calculus, sorts) = (&relations.plain.definition, relations.sorts);
    let name = sorts.names.borrow_mut().global(&format!("{}_statement", property.name));
    let drawn = Vec::from_iter(property.drawn());
    let given = Vec::from_iter(drawn.iter().map(|&slot| Pat::Var(slot)));
    let goals = [&property.assumed[..], &property.claimed].concat();
    let flow =
        Scope { calculus, metas: &property.metas, cites: false }.flow(&Vec::from_iter(&given), &goals, &[]);
    // Nothing determines what is drawn, so it must be said to be well formed.
    let flow = Flow { witnesses: [&flow.witnesses[..], &drawn].concat(), ..flow };
    let calling = |id, _, args: &[String]| relations.call(id, args);
    let mut translator = Translator::new(sorts, relations.plain, &property.metas, &flow, &calling);
    translator.inputs =
        given.into_iter().zip(drawn.iter().map(|&slot| property.metas[slot as usize].sort)).collect();
    let kept = Vec::from_iter(property.assumed.iter().flat_map(always_given).chain(drawn));
    let assumed = translator.open_block(&[], &[], &[&property.assumed], &kept);
    let claimed = translator.open_block(&[], &[], &[&property.claimed], &[]);
    let title = if property.title.is_empty() { &property.name } else { &property.title };
    let expectation = if property.expects_failure { "\n    It is expected to be false." } else { "" };
    let _ = writeln!(
        out,
        "\n(** {}{expectation} *)\nDefinition {name} : Prop :={}.",
        commented(title),
        assumed.implying(&claimed.text(6))
    );
    widest(&assumed).max(widest(&claimed))
}
