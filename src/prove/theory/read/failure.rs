//! The items that say when a judgment fails: `decide` and `refute`.

use crate::calculus::{RelationId, slot_named};
use crate::check::read_property_body;
use crate::engine::{Asking, Clause};
use crate::load::layout::Region;
use crate::load::{Calculus, check_distinct, parameters};
use crate::prove::theory::refutation::Refutation;
use crate::source::Diagnostic;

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
    Ok(Refutation { relation, property, programs, place: name.place() })
}
