//! What was lately found out about terms at some cost. Without it, a value that grows by one wrapper at
//! each step would be searched from the top at each step.

use crate::term::Term;
use rustc_hash::FxHashMap;

/// An answer that took fewer calls is worked out again, since noting it would keep its term alive.
const LEAST_CALLS: u64 = 12;
/// At this many entries it starts again, which bounds its memory.
const MAX_ENTRIES: usize = 1 << 16;

/// Answers to numbered questions about terms. Terms are told apart by address, which keeping them
/// alive makes unique; comparing them would cost as much as the question.
#[derive(Default)]
pub(super) struct Recent<T>(FxHashMap<(u16, usize), (Term, T)>);

/// Whether answers about `term` may be kept. A smaller one is quicker to look at again than to look up.
#[inline(always)]
pub(super) fn is_worth_noting(term: &Term) -> bool {
    const SMALLEST: usize = 32;
    matches!(term, Term::Node(_)) && term.size() >= SMALLEST
}

#[inline]
fn address(term: &Term) -> Option<usize> {
    match term {
        Term::Node(node) if is_worth_noting(term) => Some(std::ptr::from_ref(&**node).addr()),
        _ => None,
    }
}

impl<T> Recent<T> {
    #[inline]
    pub fn get(&self, question: u16, term: &Term) -> Option<&T> {
        self.0.get(&(question, address(term)?)).map(|(_, answer)| answer)
    }

    /// Offers an `answer` that took so many `calls`, and says whether it is kept.
    #[inline(always)]
    pub fn note(&mut self, question: u16, term: &Term, answer: T, calls: u64) -> bool {
        let Some(address) = address(term).filter(|_| calls >= LEAST_CALLS) else { return false };
        self.insert((question, address), term, answer);
        true
    }

    fn insert(&mut self, key: (u16, usize), term: &Term, answer: T) {
        if self.0.len() == MAX_ENTRIES {
            self.0.clear();
        }
        self.0.insert(key, (term.clone(), answer));
    }
}
