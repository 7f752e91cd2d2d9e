//! The values that are tried for a metavariable which nothing determines: the terms of its sort that are at hand.

use crate::calculus::{Slot, SortKind, Syntax};
use crate::engine::RulePlan;
use crate::prove::statement::{sort_of, subterms};
use crate::term::Term;

/// A rule is tried with at most this many guesses at one place.
const MAX_GUESSES: usize = 64;

/// Values for the witnesses of `rule`, which are parts of its `inputs` or of the `goal`: first the annotations at
/// the roots of the inputs, and then the smallest.
pub fn guesses(syntax: &Syntax, rule: &RulePlan, inputs: &[Term], goal: &[Term]) -> Vec<Vec<(Slot, Term)>> {
    let is_annotation = |value: &Term| inputs.iter().any(|input| input.kids().len() > 1 && input.kids().contains(value));
    let rank = |value: &Term| if is_annotation(value) { 0 } else { value.size() };
    let mut all = vec![Vec::new()];
    for &slot in &rule.witnesses {
        let sort = syntax.base(rule.metas[slot as usize].sort);
        let mut values = match syntax[sort].kind {
            // A name that only a context has is of no interest.
            SortKind::Name => subterms(inputs.iter().chain(goal).filter(|term| term.form().is_some())),
            _ => subterms(inputs.iter().chain(goal)),
        };
        values.retain(|value| sort_of(syntax, value) == Some(sort));
        values.sort_by_key(|value| rank(value));
        values.truncate(MAX_GUESSES);
        let with_each = |guess: &Vec<(Slot, Term)>| -> Vec<_> {
            values.iter().map(|&value| [&guess[..], &[(slot, value.clone())]].concat()).collect()
        };
        all = all.iter().flat_map(with_each).collect();
    }
    all.sort_by_key(|guess| guess.iter().map(|(_, value)| rank(value)).sum::<usize>());
    all.truncate(MAX_GUESSES);
    all
}
