//! `primitive shown JUDGMENT`: for searches for a witness, which must go on where a judgment is undecided.

use super::signature::require;
use crate::calculus::{Definition, RelationId};
use crate::engine::{Halt, Primitive, Solutions, Solver};
use crate::load::PrimitiveSignature;
use crate::term::Term;

/// An evaluation under `shown` takes no more steps than this.
const FUEL: u64 = 10_000;

/// Has the solutions of another judgment, or none if that is undecided.
pub struct Shown;

impl PrimitiveSignature for Shown {
    fn name(&self) -> &'static str {
        "shown"
    }

    fn helpers(&self) -> &'static [&'static str] {
        &["JUDGMENT"]
    }

    fn check(&self, calculus: &Definition, id: RelationId, helpers: &[RelationId]) -> Result<(), String> {
        let sorts = |id| (calculus.base_sorts(id, false), calculus.base_sorts(id, true));
        require(sorts(id) == sorts(helpers[0]), "the inputs and outputs of the judgment that it names")
    }
}

impl Primitive for Shown {
    fn solve(&self, solver: &mut Solver, id: RelationId, inputs: &[Term]) -> Result<Solutions, Halt> {
        match solver.attempt(solver.calculus[id].helpers[0], inputs, FUEL) {
            Ok(solutions) => Ok(solutions),
            Err(Halt::Time) => Err(Halt::Time),
            Err(_) => Ok(Solutions::new()),
        }
    }
}
