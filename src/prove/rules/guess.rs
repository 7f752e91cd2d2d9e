//! The values that are tried for a metavariable which nothing determines: the terms of its sort that are at hand.

use crate::calculus::{Slot, SortKind, Syntax};
use crate::engine::RulePlan;
use crate::prove::statement::{sort_of, subterms};
use crate::term::Term;

/// A rule is tried with at most this many guesses at one place.
const MAX_GUESSES: usize = 64;

/// Values for the witnesses of `rule`, the smallest first. They are parts of its `inputs` or, but for names, of the
/// `goal`.
pub fn guesses(syntax: &Syntax, rule: &RulePlan, inputs: &[Term], goal: &[Term]) -> Vec<Vec<(Slot, Term)>> {
    let mut all = vec![Vec::new()];
    for &slot in &rule.witnesses {
        let sort = syntax.base(rule.metas[slot as usize].sort);
        let mut values = match syntax[sort].kind {
            // A name that only a context has is of no interest.
            SortKind::Name => subterms(inputs.iter().filter(|input| input.form().is_some())),
            _ => subterms(inputs.iter().chain(goal)),
        };
        values.retain(|value| sort_of(syntax, value) == Some(sort));
        values.sort_by_key(|value| value.size());
        values.truncate(MAX_GUESSES);
        let with_each = |guess: &Vec<(Slot, Term)>| -> Vec<_> {
            values.iter().map(|&value| [&guess[..], &[(slot, value.clone())]].concat()).collect()
        };
        all = all.iter().flat_map(with_each).collect();
    }
    all.sort_by_key(|guess| guess.iter().map(|(_, value)| value.size()).sum::<usize>());
    all.truncate(MAX_GUESSES);
    all
}
