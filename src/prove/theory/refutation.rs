//! The `refute` item of a `theory` block: what it means to tell the two sides of a goal apart.

use super::Reader;
use crate::calculus::{RelationId, Slot, slot_named};
use crate::check::Property;
use crate::load::layout::Region;
use crate::load::{check_distinct, parameters};
use crate::source::{Diagnostic, Place};

/// A property that follows from a judgment, and so whose counterexamples refute it.
pub struct Refutation {
    /// The judgment. Its arguments are the first metavariables of the property.
    pub relation: RelationId,
    /// The property.
    pub property: Property,
    /// The metavariables that hold the program around each side.
    pub programs: [Slot; 2],
    /// The item in its file.
    pub place: Place,
}

impl Reader<'_> {
    /// `judgment  by Left, Right`, and then the clauses of a property.
    pub(super) fn read_refutation(&self, text: Region) -> Result<Refutation, Diagnostic> {
        let (heading, body) = text.first_line();
        let malformed =
            || heading.error("expected a judgment, two spaces, `by` and the metavariables of two programs");
        let (name, annotations) = heading.annotations(&["by"]);
        let relation = name.locate(self.relation_named(name.text()))?;
        let given = parameters(&self[relation]);
        check_distinct(&given, name)?;
        let property = self.read_property_body(body, &given)?;
        let slots = annotations.iter().flat_map(|(_, names)| names.words()).map(|word| {
            slot_named(&property.metas, word.text())
                .ok_or_else(|| word.error("no clause below mentions this metavariable"))
        });
        let programs = slots.collect::<Result<Vec<_>, _>>()?.try_into().map_err(|_| malformed())?;
        Ok(Refutation { relation, property, programs, place: name.place() })
    }
}
