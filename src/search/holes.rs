//! A context has one hole, and a term has none. The test of a context sort finds one hole and looks for
//! no others, so whatever makes or changes a value must see to this.

use crate::calculus::Definition;
use crate::term::{SortId, Term, with_stack};

/// How many holes `term` has, without those of the contexts in its fields. `None` if one of these has
/// too many.
pub fn count_holes(calculus: &Definition, term: &Term) -> Option<usize> {
    if !term.has_hole() || matches!(term, Term::Hole) {
        return Some(usize::from(term.has_hole()));
    }
    let mut fields = term.form().into_iter().flat_map(|form| calculus.syntax[form].subterm_fields());
    let counts = term.kids().iter().map(|kid| match fields.next() {
        Some((_, field)) if calculus.may_have_hole(field.sort) => {
            has_no_stray_hole(calculus, kid, field.sort).then_some(0)
        }
        _ => count_holes(calculus, kid),
    });
    with_stack(|| counts.sum())
}

/// Whether `term` has no more holes than one of `sort` may.
pub fn has_no_stray_hole(calculus: &Definition, term: &Term, sort: SortId) -> bool {
    count_holes(calculus, term).is_some_and(|count| count <= usize::from(calculus.may_have_hole(sort)))
}
