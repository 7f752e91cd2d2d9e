//! `primitive unknown`: the last case of a bounded search that is written as rules.

use crate::calculus::{Definition, RelationId};
use crate::engine::{Halt, Primitive, Solutions, Solver};
use crate::load::PrimitiveSignature;
use crate::term::Term;

/// Never holds and never fails, whatever its sorts are.
pub struct Unknown;

impl PrimitiveSignature for Unknown {
    fn name(&self) -> &'static str {
        "unknown"
    }

    fn check(&self, _: &Definition, _: RelationId, _: &[RelationId]) -> Result<(), String> {
        Ok(())
    }
}

impl Primitive for Unknown {
    fn solve(&self, solver: &mut Solver, id: RelationId, _: &[Term]) -> Result<Solutions, Halt> {
        let relation = &solver.calculus[id];
        Err(Halt::unknown(&format!("`{}` ({}) is undecided", relation.name, relation.place)))
    }
}
