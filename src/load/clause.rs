//! Premises about a few given terms, such as the presuppositions of a judgment.

use super::calculus::Calculus;
use super::layout::Region;
use super::lower::Lowering;
use crate::calculus::{Expr, Meta, RelationId, Subgoal};
use crate::engine::{Asking, Planner, Step};
use crate::notation::Start;
use crate::source::Diagnostic;
use crate::term::{SortId, Symbol};

/// Premises whose first metavariables are given.
pub struct Clause {
    /// As they are written.
    pub premises: Expr,
    /// Their metavariables.
    pub metas: Vec<Meta>,
    /// What must hold.
    pub goals: Vec<Subgoal>,
    /// Their plan.
    pub steps: Vec<Step>,
}

/// A metavariable whose value is given.
pub type Given = (Symbol, SortId);

/// The given metavariables take the first slots, one each. `text` is blamed if two are the same.
pub fn check_distinct(given: &[Given], text: Region) -> Result<(), Diagnostic> {
    match (0..given.len()).find(|&index| given[..index].contains(&given[index])) {
        Some(index) => Err(text
            .error(format!("these premises are about two things called `{}`", given[index].0))
            .note("give one of them a prime where it is declared")),
        None => Ok(()),
    }
}

impl Calculus {
    /// The metavariables of the arguments of `id`.
    pub fn parameters(&self, id: RelationId) -> Vec<Given> {
        self[id].params.iter().map(|param| (param.name.clone(), param.sort)).collect()
    }

    pub fn read_clause(&self, given: &[Given], text: Region, asking: Asking) -> Result<Clause, Diagnostic> {
        check_distinct(given, text)?;
        let mut lowering = Lowering::new(self, text.source());
        let slots: Vec<_> = given.iter().map(|(name, sort)| lowering.named(name, *sort)).collect();
        let premises = self.parse_rule_text(text, Start::Premises)?;
        let goals = lowering.premises(&premises)?;
        let steps = Planner::new(&lowering.scope(), asking).knowing(slots).stage(&goals, &text.place())?;
        Ok(Clause { premises, metas: lowering.metas, goals, steps })
    }
}
