//! How much of each term to print, so that a document stays within what TeX and a browser can open.

use crate::term::Term;

/// The most nodes of one term, and of all the terms of one derivation, chain or trace.
const MAX_TERM: usize = 3_000;
const MAX_TOTAL: usize = 300_000;
/// However many terms there are, each keeps this much.
const MIN_TERM: usize = 40;

/// How many nodes each of `terms` may have; and that number again, if any has more.
pub fn node_limit(terms: &[&Term]) -> (usize, Option<usize>) {
    let total = |limit: usize| terms.iter().map(|term| term.size().min(limit)).sum::<usize>();
    let mut limit = MAX_TERM;
    while limit > MIN_TERM && total(limit) > MAX_TOTAL {
        limit = MIN_TERM.max(limit * 3 / 4);
    }
    (limit, terms.iter().any(|term| term.size() > limit).then_some(limit))
}
