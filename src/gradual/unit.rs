//! The parts of a program that lose their precision in one go.

use crate::source::Place;

/// What loses its precision in one go.
#[derive(Clone, Copy, PartialEq)]
pub enum Grain {
    /// All the annotations of one module.
    Module,
    /// One annotation.
    Annotation,
}

/// A module or an annotation.
pub struct Unit {
    /// The name of the module, or the text of the annotation.
    pub name: String,
    /// Where it is.
    pub place: Place,
    /// The positions of its annotations among all.
    pub(super) sites: Vec<usize>,
    /// The unit around it, which cannot be loosened without it.
    pub(super) outer: Option<usize>,
}
