//! Puts a recorded failure into words: the chain of rules that leads to the premise at fault.

use super::failure::{Cause, Explanations, FailedCall, FailedPremise, NamedValue, open_call};
use crate::calculus::{Definition, Expr, Kind, RelationKind, RuleId};
use crate::engine::{Evidence, Solver};
use crate::notation::{Quoter, Stated, show};
use crate::source::{Diagnostic, Span, closest};
use crate::term::{Shape, Symbol, Term};
use std::sync::Arc;

/// Values in an explanation are cut off after this many nodes.
const SHOWN_NODES: usize = 40;
/// Of a longer chain of failures, only this many of the innermost are shown.
const SHOWN_LINKS: usize = 6;

/// An account of a failure, for the user.
pub struct Explanation {
    /// One entry for each rule on the way to the premise at fault, outermost first.
    pub links: Vec<String>,
    /// The innermost part of the user's input that was being judged.
    pub span: Option<Span>,
    /// The position in `links` of the rule that was judging that part.
    pub first_at_span: usize,
}

impl Explanation {
    /// `error`, with a note for each link from `first` on, without the outer ones if they are many.
    pub fn annotate(&self, error: Diagnostic, first: usize) -> Diagnostic {
        let shown = self.links.iter().skip(first.max(self.links.len().saturating_sub(SHOWN_LINKS)));
        shown.fold(error, |error, link| error.note(link))
    }
}

/// Explains the `failure` of a plan, or with `None` that of the last call. [`Explanations`] must have observed it.
pub fn explain(solver: &Solver, failure: Option<&Evidence>) -> Explanation {
    let blame = failure.and_then(|failure| failure.downcast_ref::<FailedPremise>());
    let mut next = match blame {
        Some(blame) => blame.failed_call(),
        None => solver.observers.last_failure().and_then(|last| last.downcast_ref()),
    };
    let mut chain: Vec<&FailedCall> = Vec::new();
    while let Some(failure) = next {
        chain.push(failure);
        next = closest_attempt(solver, failure).and_then(|(_, blame)| blame.failed_call());
    }
    let located = locate(solver, &chain);
    // Only the innermost links are ever shown, and printing the rest would be quadratic.
    let hidden = chain.len().saturating_sub(SHOWN_LINKS);
    let shown = || chain[hidden..].iter().flat_map(|failure| &failure.inputs);
    let mut quoter = Quoter::new(&solver.calculus.syntax, shown()).abridged(SHOWN_NODES);
    let mut links: Vec<String> =
        blame.iter().map(|blame| format!("needs {}", premise(solver, blame, &mut quoter))).collect();
    let refusal = solver.observers.get::<Explanations>().and_then(|recorded| recorded.refusal.as_deref());
    links.extend(refusal.filter(|_| blame.is_none()).map(str::to_owned));
    let first_at_span = located.map_or(0, |(index, _)| index + links.len());
    links.resize(links.len() + hidden, String::new());
    links.extend(chain[hidden..].iter().map(|failure| link(solver, failure, &mut quoter)));
    Explanation { links, span: located.map(|(_, span)| span), first_at_span }
}

/// The part of the input that `chain` narrows down to, and the last failure that judges it. Types
/// have places too, so only the input on which the rules of a judgment turn counts.
fn locate(solver: &Solver, chain: &[&FailedCall]) -> Option<(usize, Span)> {
    let subjects = chain.iter().enumerate().filter_map(|(index, failure)| {
        let subject = &failure.inputs[solver.plans[failure.relation].index.subject()?];
        Some((index, subject.span()?, subject))
    });
    let innermost = subjects.reduce(|outer, next| {
        if outer.1.contains(next.1) && !is_handed_up(solver.calculus, next.2, outer.2) { next } else { outer }
    });
    innermost.map(|(index, span, _)| (index, span))
}

/// Whether `part` is an annotation of a smaller term inside `whole`. The failure did not go through
/// that term, so it was accepted, and the fault is in what `whole` does with its result.
fn is_handed_up(calculus: &Definition, part: &Term, whole: &Term) -> bool {
    let role = |term: &Term| term.form().map(|form| calculus.syntax[form].role);
    let Some(place) = part.span().filter(|_| role(part) != role(whole)) else { return false };
    let mut waiting: Vec<&Term> = whole.kids().iter().collect();
    while let Some(term) = waiting.pop() {
        match term.span() {
            Some(span) if span == place || !span.contains(place) => {}
            Some(_) if role(term) == role(whole) => return true,
            _ => waiting.extend(term.kids()),
        }
    }
    false
}

/// The attempt that failed on purpose, or else got through the most premises.
fn closest_attempt<'f>(solver: &Solver, failure: &'f FailedCall) -> Option<&'f (RuleId, Arc<FailedPremise>)> {
    let passed = |(rule, blame): &&(RuleId, Arc<FailedPremise>)| {
        let steps = solver.plans.rule(*rule).map_or(0, |plan| plan.steps.len());
        (matches!(blame.cause, Cause::Intended(..)), steps.saturating_sub(blame.steps_left))
    };
    failure.attempts.iter().rev().max_by_key(passed)
}

fn link(solver: &Solver, failure: &FailedCall, quoter: &mut Quoter) -> String {
    let calculus = solver.calculus;
    let relation = &calculus[failure.relation];
    let Some(closest) = closest_attempt(solver, failure).filter(|_| relation.form.is_some()) else {
        let call = open_call(calculus, failure.relation, &failure.inputs);
        let call = show(&calculus.syntax, &call.quote(calculus, quoter));
        return match relation.kind {
            RelationKind::Test(_) => format!("`{call}` is no {} ({})", relation.name, relation.place),
            _ => format!("no rule of `{}` ({}) concludes\n    {call}", relation.name, relation.place),
        };
    };
    if let Cause::Intended(message, values) = &closest.1.cause {
        let rule = &calculus[closest.0];
        return format!(
            "{}    [{}, {}]",
            filled_in(calculus, message, values, quoter),
            rule.name,
            rule.place
        );
    }
    let others =
        failure.attempts.iter().filter(|(rule, _)| *rule != closest.0 && !calculus[*rule].is_failing());
    let describe = |(rule, blame): &(RuleId, Arc<FailedPremise>)| {
        let rule = &calculus[*rule];
        let place = rule.place.source.at(if blame.premise.span.is_empty() {
            rule.place.span
        } else {
            blame.premise.span
        });
        let Cause::Escapes(conclusion, sort, name) = &blame.cause else {
            return format!("rule {} ({place}) needs {}", rule.name, premise(solver, blame, quoter));
        };
        let conclusion = show(&calculus.syntax, &conclusion.quote(calculus, quoter));
        format!(
            "rule {} ({place}) would let the bound name `{}` escape its binder, in\n    {conclusion}\n    \
                 bind the name again in the result, or substitute for it",
            rule.name,
            quoter.text(name, *sort)
        )
    };
    others.chain([closest]).map(describe).collect::<Vec<_>>().join("\n")
}

/// `message`, with the value of each metavariable that stands in braces.
fn filled_in(calculus: &Definition, message: &Symbol, values: &[NamedValue], quoter: &mut Quoter) -> String {
    let mut pieces = message.as_str().split('{');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let filled = piece.split_once('}').and_then(|(word, rest)| {
            let (_, sort, value) =
                values.iter().find(|(name, ..)| *name == calculus.syntax.spelling_of(word))?;
            Some(quoter.text(value, *sort) + rest)
        });
        text += &filled.unwrap_or_else(|| format!("{{{piece}"));
    }
    text
}

/// The premise as written, and at its values.
fn premise(solver: &Solver, blame: &FailedPremise, quoter: &mut Quoter) -> String {
    let syntax = &solver.calculus.syntax;
    let instance = blame.premise.replacing(&mut |part| {
        let Kind::Meta(name, _) = &part.kind else { return None };
        let (_, sort, value) = blame.values.iter().find(|(known, ..)| known == name)?;
        Some(quoter.quote(value, *sort))
    });
    let (written, instance) = (show(syntax, &blame.premise), show(syntax, &instance));
    let mut text = format!(" {written}");
    if instance != written {
        text += &format!("\n    that is  {instance}");
    }
    let objection = match &blame.cause {
        Cause::Gave(found) => show(syntax, &found.quote(solver.calculus, quoter)),
        Cause::Undefined(call) => {
            format!("{} is undefined", show(syntax, &call.quote(solver.calculus, quoter).kids[0]))
        }
        Cause::Held(calls, values) => {
            let mut facts: Vec<String> =
                calls.iter().map(|call| show(syntax, &call.quote(solver.calculus, quoter))).collect();
            let is_new = |name: &Symbol| blame.values.iter().all(|(known, ..)| known != name);
            for (name, sort, value) in values.iter().filter(|(name, ..)| is_new(name)) {
                facts.push(format!("{name} = {}", quoter.text(value, *sort)));
            }
            if facts.is_empty() {
                return text;
            }
            facts.join("\n    and      ")
        }
        Cause::Intended(message, values) => filled_in(solver.calculus, message, values, quoter),
        Cause::Refused(reason) => reason.replace('\n', "\n             "),
        _ => {
            return blame
                .misspelling()
                .map_or(text.clone(), |key| format!("{text}\n    did you mean `{key}`?"));
        }
    };
    format!("{text}\n    but      {objection}")
}

impl FailedPremise {
    /// If the premise looks up a name that a map lacks, the key that the name is close to.
    fn misspelling(&self) -> Option<&str> {
        let (Kind::Member | Kind::HasKey(true), [entry, map]) = (&self.premise.kind, &self.premise.kids[..])
        else {
            return None;
        };
        let value = |part: &Expr| {
            let Kind::Meta(name, _) = &part.kind else { return None };
            self.values.iter().find(|(known, ..)| known == name).map(|(.., value)| value)
        };
        let key = std::iter::successors(Some(entry), |part| part.kids.first()).find_map(value)?;
        let map =
            value(map).filter(|map| matches!(map.shape(), Some(Shape::Map)) && map.lookup(key).is_none())?;
        let written = key.as_name()?.text.as_str();
        let keys = map.entries().filter_map(|entry| Some(entry.key().as_name()?.text.as_str()));
        closest(written, keys.filter(|&key| key != written))
    }

    fn failed_call(&self) -> Option<&FailedCall> {
        if let Cause::Failed(call) = &self.cause { Some(call) } else { None }
    }
}
