//! Traces a failed cast to the phrase of the program that it came from.
//!
//! The terms that the user wrote have places, which equality ignores. While origins are traced, each
//! use of a rule has a place too, and gives it to all that it builds. So rules need no blame labels.

use super::plan::Plan;
use super::{Env, Solver};
use crate::calculus::{Pat, RuleId, Slot};
use crate::gradual::Casts;
use crate::load::Calculus;
use crate::source::{Diagnostic, Place, Source, Span};
use crate::term::{SortId, Term};
use std::sync::Arc;

/// The state of tracing.
pub(super) struct Origins {
    source: Arc<Source>,
    /// The sorts of the phrases of the program.
    phrases: Vec<SortId>,
    /// The place of the innermost rule in progress.
    current: Span,
    /// The last cast that failed.
    pub fault: Option<FailedCast>,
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

impl Origins {
    /// Starts on the program of sort `sort` in `source`.
    pub fn new(calculus: &Calculus, source: Arc<Source>, sort: SortId) -> Origins {
        Origins { source, phrases: calculus.syntax.sorts_within(sort), current: Span::default(), fault: None }
    }
}

/// The place of the outermost cast that `pat` spells out in `term`.
fn cast_in(calculus: &Calculus, pat: &Pat, term: &Term) -> Option<Span> {
    let Pat::Node(form, kids) = pat else { return None };
    let own = term.span().filter(|_| calculus.part::<Casts>().forms.contains(form));
    own.or_else(|| kids.iter().zip(term.kids()).find_map(|(pat, kid)| cast_in(calculus, pat, kid)))
}

/// The innermost place in `term` at or around the metavariable `slot` of `pat`.
fn place_of(slot: Slot, pat: &Pat, term: &Term, around: Span) -> Option<Span> {
    let around = term.span().unwrap_or(around);
    match pat {
        Pat::Set(found) if *found == slot => Some(around),
        Pat::Node(_, kids) => {
            kids.iter().zip(term.kids()).find_map(|(pat, kid)| place_of(slot, pat, kid, around))
        }
        _ => None,
    }
}

impl Solver<'_> {
    /// Gives a place to a use of `rule`: that of the cast that it takes apart, or else of its first input
    /// that is a phrase of the program, or else of its caller. Returns the caller's.
    #[cold]
    pub(super) fn enter(&mut self, rule: RuleId, plan: &Plan, inputs: &[Term], env: &mut Env) -> Span {
        let (calculus, Some(origins)) = (self.calculus, &mut self.origins) else { return Span::default() };
        let cast = plan.inputs.iter().zip(inputs).find_map(|(pat, input)| cast_in(calculus, pat, input));
        let phrase = || {
            let mut sorted = inputs.iter().zip(calculus.base_sorts(calculus[rule].relation, false));
            sorted.find_map(|(input, sort)| input.span().filter(|_| origins.phrases.contains(&sort)))
        };
        env.origin = cast.or_else(phrase).unwrap_or(origins.current);
        std::mem::replace(&mut origins.current, env.origin)
    }

    /// Goes back to the place of the caller.
    #[cold]
    pub(super) fn leave(&mut self, caller: Span) {
        self.origins.iter_mut().for_each(|origins| origins.current = caller);
    }

    /// Notes the fault, if `rule`, which has just concluded, is one by which a cast fails.
    #[cold]
    pub(super) fn note_fault(&mut self, rule: RuleId, plan: &Plan, inputs: &[Term], env: &Env) {
        let calculus = self.calculus;
        let failure = calculus.part::<Casts>().failures.iter().rfind(|failure| failure.rule == rule);
        let (Some(failure), Some(origins)) = (failure, &mut self.origins) else { return };
        let (cast, show) = (env.origin, |slot: Slot| {
            calculus.syntax.show_term(&env.slots[slot as usize], calculus[rule].metas[slot as usize].sort)
        });
        let against = failure.against.and_then(|slot| {
            plan.inputs.iter().zip(inputs).find_map(|(pat, input)| place_of(slot, pat, input, cast))
        });
        let is_elsewhere = |span: &Span| span.start() < cast.start() || cast.end() < span.end();
        origins.fault = (!cast.is_empty()).then(|| FailedCast {
            cast: origins.source.at(cast),
            operation: failure.operation.map(show),
            against: against.filter(is_elsewhere).map(|span| origins.source.at(span)),
        });
    }
}
