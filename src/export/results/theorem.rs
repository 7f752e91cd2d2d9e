//! What is given to another checker.

use crate::calculus::Statement;
use crate::certify::{Listing, Rejection, deduce, deduce_printed};
use crate::kernel::Deduction;
use crate::load::Calculus;
use crate::run::Derivation;
use crate::source::Diagnostic;
use std::sync::Arc;

/// A statement with its name and its proof.
pub struct Theorem {
    pub name: String,
    pub statement: Statement,
    pub deduction: Deduction,
}

impl Theorem {
    /// One for each derivation that was `found`, by its listing if it has one.
    pub fn of_each(
        calculus: &Calculus,
        found: &[Arc<Derivation>],
        listings: &[Listing],
    ) -> Result<Vec<Theorem>, Diagnostic> {
        let mut theorems = Vec::new();
        for (index, derivation) in found.iter().enumerate() {
            let deduction = listings
                .get(index)
                .map_or_else(|| deduce_printed(calculus, derivation), |it| deduce(calculus, it));
            let deduction = deduction.map_err(|rejection| {
                let reason = match rejection {
                    Rejection::Line(_, fault) => fault,
                    Rejection::Limit(halt) => halt.describe(calculus),
                };
                Diagnostic::new(format!("the kernel has not accepted the derivation: {reason}"))
            })?;
            let name = if index == 0 { "judged".to_owned() } else { format!("judged{}", index + 1) };
            let statement = deduction.lines[deduction.lines.len() - 1].conclusion.clone();
            theorems.push(Theorem { name, statement, deduction });
        }
        Ok(theorems)
    }
}
