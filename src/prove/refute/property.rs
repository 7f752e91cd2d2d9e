//! Properties that no file states, by which the refuter asks the generator for terms.

use crate::calculus::{Slot, Subgoal, SubgoalKind};
use crate::check::{Property, property_of_instances};
use crate::load::Calculus;

/// The property whose cases are values of the metavariables `names`, in that order, of which `calls` hold.
pub fn property_of(calculus: &Calculus, names: &[&str], calls: Vec<SubgoalKind>) -> Option<Property> {
    let mut property = property_of_instances(calculus, &[names.join(", ")]).ok()?;
    let mut goals: Vec<Subgoal> =
        calls.into_iter().map(|kind| Subgoal { kind, origin: None, shared: Vec::new() }).collect();
    for drawing in &mut property.clauses.drawings {
        goals.append(&mut drawing.goals);
    }
    let mut drawing = property.clauses.drawings.pop()?;
    drawing.goals = goals;
    drawing.drawn = (0..names.len() as Slot).collect();
    property.clauses.drawings = vec![drawing];
    Some(property)
}
