//! Whether the terms of a deduction are terms of the calculus.

use super::evaluate::{Kernel, Stop};
use crate::calculus::{Definition, SortChecker};
use crate::term::{SortId, Term, with_stack};
use rustc_hash::FxHashSet;

/// Checks sorts, and remembers the parts that it has seen.
pub(super) struct Sorting<'c> {
    by_grammar: SortChecker<'c>,
    sorted: FxHashSet<(Term, SortId)>,
    /// Present if a production has a field in a sub-sort.
    by_tests: Option<SortChecker<'c>>,
}

impl<'c> Sorting<'c> {
    pub fn new(calculus: &'c Definition) -> Sorting<'c> {
        let checker = || SortChecker::memoising(&calculus.syntax);
        Sorting {
            by_grammar: checker(),
            sorted: FxHashSet::default(),
            by_tests: calculus.has_sub_sort_fields().then(checker),
        }
    }

    /// Whether `term` is in the base of `sort`, but for holes and the sub-sorts of its fields.
    pub fn has_shape(&mut self, term: &Term, sort: SortId) -> bool {
        let key = (term.clone(), sort);
        self.sorted.contains(&key) || (self.by_grammar.has_base_sort(term, sort) && self.sorted.insert(key))
    }

    /// Whether each field of `term`, which has the shape of `sort`, is in the sub-sort that it asks for.
    pub fn has_sorted_fields(
        &mut self,
        kernel: &mut Kernel,
        term: &Term,
        sort: SortId,
    ) -> Result<bool, Stop> {
        let (calculus, Some(checker)) = (kernel.calculus, &mut self.by_tests) else { return Ok(true) };
        let misfit = checker.misfit(term, calculus.syntax.base(sort), |part, subsort| {
            Ok(!kernel.call(calculus.tests[&subsort], vec![part.clone()])?.is_empty())
        });
        Ok(misfit?.is_none())
    }
}

/// How many holes `term` has, but for those of the contexts that it stores.
pub(super) fn count_holes(calculus: &Definition, term: &Term) -> usize {
    if !term.has_hole() {
        return 0;
    }
    let is_stored = |at| term.form().is_some_and(|form| calculus.stored_contexts.contains(&(form, at)));
    let kids = term.kids().iter().enumerate().filter(|(at, _)| !is_stored(*at));
    usize::from(*term == Term::Hole)
        + with_stack(|| kids.map(|(_, kid)| count_holes(calculus, kid)).sum::<usize>())
}
