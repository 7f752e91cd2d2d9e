//! Checks the sort of a term, and runs the test of each sub-sort that its productions ask for.

use super::limits::Halt;
use super::solver::Solver;
use crate::calculus::{Expr, Misfit, SortChecker};
use crate::load::Calculus;
use crate::notation::{Definitions, term_of};
use crate::source::{Diagnostic, Source};
use crate::term::{SortId, Term};
use std::sync::Arc;

impl Solver<'_> {
    /// A part of `term` that keeps it out of `sort`, if there is one.
    pub fn ill_sorted(&mut self, term: &Term, sort: SortId) -> Result<Option<Misfit>, Halt> {
        let calculus = self.calculus;
        SortChecker::new(&calculus.syntax).misfit(term, sort, |part, subsort| {
            Ok(!self.call(calculus.tests[&subsort], std::slice::from_ref(part))?.is_empty())
        })
    }
}

/// The term that `expr` denotes, which must be in `sort` and have its fields in theirs.
pub fn read_term(
    calculus: &Calculus,
    expr: Expr,
    sort: SortId,
    source: &Arc<Source>,
    definitions: &Definitions,
) -> Result<Term, Diagnostic> {
    let whole = expr.span;
    let (term, mut solver) = (term_of(&calculus.syntax, expr, source, definitions)?, Solver::new(calculus));
    if definitions.admits_gaps && calculus.syntax.has_opaque(&term) {
        // Its sort is checked once the gaps are filled.
        return Ok(term);
    }
    solver.begin([&term]);
    match solver.ill_sorted(&term, sort) {
        Ok(None) => Ok(term),
        Ok(Some(Misfit { sort, span })) => {
            let sort = &calculus.syntax[sort];
            let error = source.at(span.unwrap_or(whole)).error(format!("a {} is needed here", sort.name));
            Err(error.note(format!("{} is declared at {}", sort.name, sort.place)))
        }
        Err(halt) => {
            Err(source.at(whole).error(format!("this could not be read: {}", halt.describe(calculus))))
        }
    }
}
