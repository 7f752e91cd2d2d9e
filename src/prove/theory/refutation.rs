//! What it means to tell the two sides of a goal apart.

use crate::calculus::{RelationId, Slot};
use crate::check::Property;
use crate::source::Place;

/// A way to look for programs that refute a judgment.
pub struct Refutation {
    /// The judgment. Its arguments are the first metavariables of each property.
    pub relation: RelationId,
    /// How the programs are made and compared.
    pub method: Method,
    /// The item in its file.
    pub place: Place,
}

/// See [`Refutation::method`].
pub enum Method {
    /// By a property that follows from the judgment, with the metavariables that hold the program around each side.
    Property(Box<Property>, [Slot; 2]),
    /// By the typing of the calculus and its `run` block.
    Observation(Box<Observation>),
}

impl Method {
    /// The first word of its item.
    pub fn keyword(&self) -> &'static str {
        match self {
            Method::Property(..) => "refute",
            Method::Observation(_) => "observe",
        }
    }
}

/// That no well-typed program ends differently with the one side in it than with the other.
pub struct Observation {
    /// The positions of the arguments that each side has one of: the terms first.
    pub pairs: Vec<[usize; 2]>,
    /// The side that may end with an error whatever the other does.
    pub may_fail: Option<usize>,
    /// Its cases are the left sides that are well typed.
    pub terms: Property,
    /// Its cases are those of them that a variable can stand for.
    pub values: Property,
    /// Where variables are of another sort, the judgment that types that, and a property whose cases are its arguments.
    pub foreign: Option<(RelationId, Property)>,
}
