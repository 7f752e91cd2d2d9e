//! Traces a failed cast to the phrase of the program that it came from.
//!
//! The terms that the user wrote have places, which equality ignores. While origins are traced, each
//! use of a rule has a place too, and gives it to all that it builds. So rules need no blame labels.

use super::casts::Casts;
use crate::calculus::{Pat, Slot};
use crate::engine::{Interests, Observer, RuleUse};
use crate::notation::show_term;
use crate::run::{Outcome, Run, RunOptions};
use crate::source::{Diagnostic, Place, Source, Span};
use crate::term::{SortId, Term};
use std::sync::Arc;

/// The observer that traces origins.
struct Origins {
    source: Arc<Source>,
    /// The sorts of the phrases of the program.
    phrases: Vec<SortId>,
    /// The places of the rules in progress, outermost first.
    places: Vec<Span>,
    /// The last cast that failed.
    fault: Option<FailedCast>,
}

/// A cast that failed.
#[derive(Clone, Debug)]
pub struct FailedCast {
    /// The phrase that it came from.
    pub cast: Place,
    /// What broke it.
    pub operation: Option<String>,
    /// The type that does not allow that, if it was written elsewhere.
    pub against: Option<Place>,
}

impl FailedCast {
    /// Runs a program that ends with an error once more, to find the cast that fails.
    pub fn of(program: &Run, options: RunOptions) -> Option<FailedCast> {
        let calculus = program.calculus();
        if calculus.part::<Casts>().failures.is_empty() {
            return None;
        }
        let phrases = calculus.syntax.sorts_within(program.sort());
        let origins = Origins { source: program.source().clone(), phrases, places: Vec::new(), fault: None };
        let (outcome, origins) = program.observed(options, origins);
        origins.fault.filter(|_| matches!(outcome, Outcome::Error(_)))
    }

    /// The failure as a message that quotes the program.
    pub fn diagnostic(&self) -> Diagnostic {
        let cause = self.operation.as_ref().map(|operation| format!(" on the operation `{operation}`"));
        let error = self.cast.error(format!("a cast from here fails{}", cause.unwrap_or_default()));
        self.against.iter().fold(error, |error, place| {
            let column = place.line_and_column().1;
            error.note(format!("it enforces the type written at {place}:{column}\n{}", place.line().trim()))
        })
    }
}

/// The place of the outermost cast that `pat` spells out in `term`.
fn cast_in(casts: &Casts, pat: &Pat, term: &Term) -> Option<Span> {
    let Pat::Node(form, kids) = pat else { return None };
    let own = term.span().filter(|_| casts.forms.contains(form));
    own.or_else(|| kids.iter().zip(term.kids()).find_map(|(pat, kid)| cast_in(casts, pat, kid)))
}

/// The innermost place in `term` at or around the metavariable `slot` of `pat`.
fn place_of(slot: Slot, pat: &Pat, term: &Term, around: Span) -> Option<Span> {
    let around = term.span().unwrap_or(around);
    match pat {
        Pat::Var(found) if *found == slot => Some(around),
        Pat::Node(_, kids) => {
            kids.iter().zip(term.kids()).find_map(|(pat, kid)| place_of(slot, pat, kid, around))
        }
        _ => None,
    }
}

impl Observer for Origins {
    fn interests(&self) -> Interests {
        Interests { uses: true, ..Interests::default() }
    }

    /// Gives a place to a use of a rule: that of the cast that it takes apart, or else of its first input that is
    /// a phrase of the program, or else of its caller.
    fn entered(&mut self, used: &RuleUse) -> Option<Span> {
        let (calculus, casts) = (used.calculus, used.calculus.part::<Casts>());
        let cast = used.patterns.iter().zip(used.inputs).find_map(|(pat, input)| cast_in(casts, pat, input));
        let phrase = || {
            let mut sorted = used.inputs.iter().zip(calculus.base_sorts(calculus[used.rule].relation, false));
            sorted.find_map(|(input, sort)| input.span().filter(|_| self.phrases.contains(&sort)))
        };
        let place = cast.or_else(phrase).or(self.places.last().copied()).unwrap_or_default();
        self.places.push(place);
        Some(place)
    }

    /// Notes the fault, if the rule is one by which a cast fails.
    fn concluded(&mut self, used: &RuleUse, slots: &[Term]) {
        let (calculus, rule) = (used.calculus, used.rule);
        let failure = calculus.part::<Casts>().failures.iter().rfind(|failure| failure.rule == rule);
        let (Some(failure), Some(&cast)) = (failure, self.places.last()) else { return };
        let show = |slot: Slot| {
            show_term(&calculus.syntax, &slots[slot as usize], calculus[rule].metas[slot as usize].sort)
        };
        let against = failure.against.and_then(|slot| {
            used.patterns.iter().zip(used.inputs).find_map(|(pat, input)| place_of(slot, pat, input, cast))
        });
        let is_elsewhere = |span: &Span| span.start() < cast.start() || cast.end() < span.end();
        self.fault = (!cast.is_empty()).then(|| FailedCast {
            cast: self.source.at(cast),
            operation: failure.operation.map(show),
            against: against.filter(is_elsewhere).map(|span| self.source.at(span)),
        });
    }

    fn left(&mut self) {
        self.places.pop();
    }
}
