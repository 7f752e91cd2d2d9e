//! Whether the parts of a term are in the sub-sorts that its productions ask for.

use super::{Halt, Solver};
use crate::calculus::Expr;
use crate::load::Calculus;
use crate::notation::Definitions;
use crate::source::{Diagnostic, Source, Span};
use crate::term::{Shape, SortId, Term};
use std::sync::Arc;

impl Solver<'_> {
    /// The sub-sort that some part of `whole`, a term of `sort`, should be in and is not, with the nearest
    /// place around that part.
    pub fn ill_sorted(&mut self, whole: &Term, sort: SortId) -> Result<Option<(SortId, Option<Span>)>, Halt> {
        let calculus = self.calculus;
        let mut waiting = vec![(whole, Some(sort), None)];
        while let Some((term, sort, outer)) = waiting.pop() {
            let span = term.span().or(outer);
            if let Some(Shape::Bind(_)) = term.shape() {
                waiting.push((&term.kids()[0], sort, span));
                continue;
            }
            if let Some((sort, &test)) = sort.and_then(|sort| Some((sort, calculus.tests.get(&sort)?)))
                && self.call(test, std::slice::from_ref(term))?.is_empty()
            {
                return Ok(Some((sort, span)));
            }
            let mut fields = term.form().into_iter().flat_map(|form| calculus.syntax[form].subterm_fields());
            waiting.extend(
                term.kids().iter().map(|kid| (kid, fields.next().map(|(_, field)| field.sort), span)),
            );
        }
        Ok(None)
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
    let (term, mut solver) = (calculus.syntax.read(expr, source, definitions)?, Solver::new(calculus));
    solver.begin([&term]);
    match solver.ill_sorted(&term, sort) {
        Ok(None) => Ok(term),
        Ok(Some((sort, span))) => {
            let sort = &calculus.syntax[sort];
            let error = source.at(span.unwrap_or(whole)).error(format!("a {} is needed here", sort.name));
            Err(error.note(format!("{} is declared at {}", sort.name, sort.place)))
        }
        Err(halt) => {
            Err(source.at(whole).error(format!("this could not be read: {}", halt.describe(calculus))))
        }
    }
}
