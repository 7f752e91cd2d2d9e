//! Plans for premises about a few given terms, such as the presuppositions of a judgment.

use super::planner::{Asking, Planner};
use super::whole::Plan;
use crate::calculus::{Definition, Meta, Presupposition, Slot};
use crate::load::layout::Region;
use crate::load::{Calculus, Given, Scope, premises_about};
use crate::source::Diagnostic;

/// Premises whose first metavariables are given, ready to run.
pub struct Clause {
    /// Their metavariables.
    pub metas: Vec<Meta>,
    /// Their plan.
    pub plan: Plan,
}

impl Clause {
    /// Reads and plans the premises in `text`.
    pub fn read(
        calculus: &Calculus,
        given: &[Given],
        text: Region,
        asking: Asking,
    ) -> Result<Clause, Diagnostic> {
        Clause::of(calculus, &premises_about(calculus, given, text)?, given.len(), asking)
    }

    /// Plans `premises`, of which so many metavariables are `given`.
    pub(super) fn of(
        calculus: &Definition,
        premises: &Presupposition,
        given: usize,
        asking: Asking,
    ) -> Result<Clause, Diagnostic> {
        let scope = Scope { calculus, metas: premises.metas.clone() };
        let plan =
            Planner::new(&scope, asking).knowing(0..given as Slot).stage(&premises.goals, &premises.place)?;
        Ok(Clause { metas: scope.metas, plan })
    }
}
