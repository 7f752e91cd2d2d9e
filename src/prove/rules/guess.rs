//! The values that are tried for a metavariable which nothing determines: the terms of its sort that are at hand.

use crate::calculus::{Slot, SortKind, Syntax};
use crate::engine::{Abstraction, RulePlan};
use crate::prove::statement::{replaced, sort_of, subterms};
use crate::term::{Name, Term};

/// A rule is tried with at most this many guesses at one place.
const MAX_GUESSES: usize = 64;

/// A value for each witness of a plan.
pub type Guess = Vec<(Slot, Term)>;

/// For each part of the input that `abstraction` is about, that input as a body with the part for a new variable.
fn abstractions(syntax: &Syntax, abstraction: Abstraction, inputs: &[Term], newest: u32) -> Vec<Guess> {
    let Abstraction { input, slots: [body, value, name], variable } = abstraction;
    let own = Term::Name(Name::new(
        syntax[variable].fields[0].sort,
        syntax[variable].fields[0].name.clone(),
        newest + 1,
    ));
    let variable = Term::apply(variable, [own.clone()].into_iter().collect());
    // The body need not use its variable, and then the value is elsewhere.
    let parts =
        subterms([&inputs[input]].into_iter().chain(inputs.iter().filter(|input| input.form().is_some())));
    let parts = parts
        .into_iter()
        .filter(|part| sort_of(syntax, part) == sort_of(syntax, &variable))
        .take(MAX_GUESSES);
    let guess = |part: &Term| {
        vec![(body, replaced(&inputs[input], part, &variable)), (value, part.clone()), (name, own.clone())]
    };
    parts.map(guess).collect()
}

/// Values for the witnesses of `rule`, which are parts of its `inputs` or of the `goal`: first the annotations at
/// the roots of the inputs, and then the smallest. A name that it makes is newer than `newest`.
pub fn guesses(syntax: &Syntax, rule: &RulePlan, inputs: &[Term], goal: &[Term], newest: u32) -> Vec<Guess> {
    let is_annotation =
        |value: &Term| inputs.iter().any(|input| input.kids().len() > 1 && input.kids().contains(value));
    let rank = |value: &Term| if is_annotation(value) { 0 } else { value.size() };
    let abstraction = rule.abstraction();
    let mut all = abstraction.map_or(vec![Vec::new()], |it| abstractions(syntax, it, inputs, newest));
    for &slot in rule.witnesses.iter().filter(|slot| abstraction.is_none_or(|it| !it.slots.contains(slot))) {
        let sort = syntax.base(rule.metas[slot as usize].sort);
        let mut values = match syntax[sort].kind {
            // A name that only a context has is of no interest.
            SortKind::Name => subterms(inputs.iter().chain(goal).filter(|term| term.form().is_some())),
            _ => subterms(inputs.iter().chain(goal)),
        };
        values.retain(|value| sort_of(syntax, value) == Some(sort));
        values.sort_by_key(|value| rank(value));
        values.truncate(MAX_GUESSES);
        let with_each = |guess: &Guess| -> Vec<_> {
            values.iter().map(|&value| [&guess[..], &[(slot, value.clone())]].concat()).collect()
        };
        all = all.iter().flat_map(with_each).collect();
    }
    all.sort_by_key(|guess| guess.iter().map(|(_, value)| rank(value)).sum::<usize>());
    all.truncate(MAX_GUESSES);
    all
}
