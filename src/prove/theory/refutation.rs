//! What it means to tell the two sides of a goal apart.

use crate::calculus::{RelationId, Slot};
use crate::check::Property;
use crate::source::Place;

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
