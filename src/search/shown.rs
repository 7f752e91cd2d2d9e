//! Terms with unknowns, as they are printed.

use super::state::Search;
use super::strategy::Strategy;
use crate::term::{Shape, Term};
use rustc_hash::FxHashMap;

impl<'c, S: Strategy<'c>> Search<'c, S> {
    /// `terms`, with a metavariable of its sort for each unknown. A collection that may go on ends where it is.
    pub fn with_metavariables(&mut self, terms: &[Term]) -> Vec<Term> {
        let (mut unknowns, mut tails) = (Vec::new(), Vec::new());
        for term in terms {
            self.store.each_unknown(term, &mut |unknown, around| match around.and_then(Term::shape) {
                Some(Shape::List | Shape::PendingMap) => tails.push(unknown),
                _ => unknowns.push(unknown),
            });
        }
        let (mark, mut counts) = (self.store.mark(), FxHashMap::default());
        let is_open = |this: &Self, unknown| this.store.as_unknown(&Term::Unknown(unknown)).is_some();
        for tail in tails {
            if is_open(self, tail) {
                self.store.assign(tail, Term::Empty);
            }
        }
        for unknown in unknowns {
            if is_open(self, unknown) {
                let sort = self.store.sort(unknown);
                let (stems, count): (_, &mut usize) =
                    (&self.calculus.syntax[sort].stems, counts.entry(sort).or_default());
                let stem = stems.get(*count).or(stems.first()).unwrap_or(&self.calculus.syntax[sort].name);
                *count += 1;
                let name = self.solver.fresh_name(sort, stem);
                self.store.assign(unknown, Term::Name(name));
            }
        }
        let shown = terms.iter().map(|term| self.store.resolve(term)).collect();
        self.store.undo(mark);
        shown
    }
}
