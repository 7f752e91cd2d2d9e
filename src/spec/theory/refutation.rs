//! The `refute` item of a `theory` block: what it means to tell the two sides of a goal apart.

use crate::notation::RelationId;
use crate::source::Diagnostic;
use crate::spec::layout::Region;
use crate::spec::{Calculus, Property, Slot};

/// A property that follows from a judgment, and so whose counterexamples refute it.
pub struct Refutation {
    /// The judgment. Its arguments are the first metavariables of the property.
    pub relation: RelationId,
    /// The property.
    pub property: Property,
    /// The metavariables that hold the program around each side.
    pub programs: [Slot; 2],
}

impl Calculus {
    /// `judgment  by Left, Right`, and then the clauses of a property.
    pub(super) fn read_refutation(&self, text: Region, removed: &[&str]) -> Result<Refutation, Diagnostic> {
        let (heading, body) = text.first_line();
        let malformed =
            || heading.error("expected a judgment, two spaces, `by` and the metavariables of two programs");
        let (name, annotations) = heading.annotations(&["by"]);
        let relation = name.locate(self.relation_named(name.text()))?;
        let params: Vec<_> = self[relation].params.iter().map(|param| (param.name, param.sort)).collect();
        if (0..params.len()).any(|index| params[..index].contains(&params[index])) {
            return Err(name.error("the metavariables of this judgment must all differ"));
        }
        let property = self.read_property_body(body, &params, removed)?;
        let slots = annotations.iter().flat_map(|(_, names)| names.words()).map(|word| {
            let slot = property
                .metas
                .iter()
                .position(|meta| meta.name.is_some_and(|name| name.as_str() == word.text()));
            slot.map(|slot| slot as Slot)
                .ok_or_else(|| word.error("no clause below mentions this metavariable"))
        });
        let programs = slots.collect::<Result<Vec<_>, _>>()?.try_into().map_err(|_| malformed())?;
        Ok(Refutation { relation, property, programs })
    }
}
