//! Why a judgment fails: which premise of which rule, at what values.

use super::plan::{Op, Step};
use super::{Derivation, Env, Solutions, Solver, Statement};
use crate::calculus::{Expr, Kind, RelationId, RelationKind, Rule, RuleId, Slot};
use crate::notation::Quoter;
use crate::source::{Diagnostic, Span, closest};
use crate::term::{Shape, SortId, Symbol, Term};
use std::sync::Arc;

/// Values in an explanation are cut off after this many nodes.
const SHOWN_NODES: usize = 40;
/// Of a longer chain of failures, only this many of the innermost are shown.
const SHOWN_LINKS: usize = 6;

/// A call with no solution.
#[derive(Clone)]
pub(super) struct Failure {
    relation: RelationId,
    inputs: Vec<Term>,
    /// The rules whose conclusion fitted, each with the furthest premise that it reached.
    attempts: Vec<(RuleId, FailedPremise)>,
}

/// A premise that failed.
#[derive(Clone)]
pub struct FailedPremise {
    premise: Arc<Expr>,
    values: Vec<(Symbol, SortId, Term)>,
    steps_left: usize,
    cause: Cause,
}

/// What lies behind a failed premise.
#[derive(Clone)]
pub(super) enum Cause {
    None,
    /// A call with no solution, by its position in the solver's failures.
    Failed(usize),
    /// A call whose solution did not fit.
    Gave(Statement),
    /// A primitive that said why it does not hold.
    Refused(Arc<str>),
    /// A primitive function with no result.
    Undefined(Statement),
    /// A `not`, with the calls and the values by which what it denies holds.
    Held(Vec<Statement>, Vec<(Symbol, SortId, Term)>),
    /// No premise, but a conclusion in whose outputs this bound name is free.
    Escapes(Statement, SortId, Term),
    /// A premise inside a `for all`.
    Within(Box<FailedPremise>),
}

impl FailedPremise {
    pub(super) fn into_cause(self) -> Cause {
        self.cause
    }
}

impl Env<'_> {
    #[cold]
    pub(super) fn blame_step(&mut self, step: &Step, steps_left: usize, cause: Cause) {
        let is_further = self.blame.as_ref().is_none_or(|blame| steps_left < blame.steps_left);
        let Some(premise) = step.origin.clone().filter(|_| is_further) else { return };
        let values = step.known.iter().chain(&step.built_from).filter_map(|&slot| self.named_value(slot));
        self.blame = Some(match cause {
            Cause::Within(inner) => Box::new(FailedPremise { steps_left, ..*inner }),
            cause => Box::new(FailedPremise { premise, values: values.collect(), steps_left, cause }),
        });
    }

    /// Notes that all premises of `rule` hold, but that the bound name in `slot` is free in its outputs.
    #[cold]
    pub(super) fn blame_escape(&mut self, rule: &Rule, slot: Slot, conclusion: Statement) {
        let (sort, name) = (self.metas[slot as usize].sort, self.slots[slot as usize].clone());
        let (premise, cause) = (Arc::new(rule.conclusion.clone()), Cause::Escapes(conclusion, sort, name));
        self.blame = Some(Box::new(FailedPremise { premise, values: Vec::new(), steps_left: 0, cause }));
    }

    fn named_value(&self, slot: Slot) -> Option<(Symbol, SortId, Term)> {
        let meta = &self.metas[slot as usize];
        Some((meta.name.clone()?, meta.sort, self.slots[slot as usize].clone()))
    }
}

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

impl Solver<'_> {
    pub(super) fn record_failure(
        &mut self,
        relation: RelationId,
        inputs: &[Term],
        attempts: Vec<(RuleId, FailedPremise)>,
    ) {
        self.failures.push(Failure { relation, inputs: inputs.to_vec(), attempts });
    }

    /// What to say if the call that just gave `solutions` is to blame.
    pub(super) fn cause(&mut self, id: RelationId, inputs: &[Term], solutions: &Solutions) -> Cause {
        let relation = &self.calculus[id];
        match (solutions.first(), &relation.kind) {
            (Some(found), _) => Cause::Gave(Statement::new(id, relation.interleave(inputs, &found.outputs))),
            (None, RelationKind::Primitive(_)) if super::is_builtin_function(self.calculus, id) => {
                Cause::Undefined(self.with_open_outputs(id, inputs))
            }
            (None, RelationKind::Primitive(_) | RelationKind::Closure(_)) => {
                self.refusal.take().map_or(Cause::None, Cause::Refused)
            }
            (None, _) => Cause::Failed(self.failures.len() - 1),
        }
    }

    fn with_open_outputs(&self, id: RelationId, inputs: &[Term]) -> Statement {
        let open = vec![Term::Unknown(0); self.calculus[id].params.len()];
        Statement::new(id, self.calculus[id].interleave(inputs, &open))
    }

    /// What to say of a `not` whose `steps` have just held.
    #[cold]
    pub(super) fn held(&self, steps: &[Step], env: &Env) -> Cause {
        let (mut calls, mut slots) = (Vec::new(), Vec::new());
        for step in steps {
            match &step.op {
                Op::Call(id, inputs, outputs) if !outputs.is_empty() => {
                    let [inputs, outputs] =
                        [inputs, outputs].map(|pats| Vec::from_iter(pats.iter().map(|pat| env.build(pat))));
                    calls.push(Statement::new(*id, self.calculus[*id].interleave(&inputs, &outputs)));
                }
                Op::Each([_, pat]) | Op::Split(_, _, [_, pat]) => pat.each_slot(&mut |slot| slots.push(slot)),
                Op::Cut([_, parts @ ..]) => {
                    parts.iter().for_each(|part| part.each_slot(&mut |slot| slots.push(slot)))
                }
                Op::Reify(slot, _) => slots.push(*slot),
                op => op.result().iter().for_each(|pat| pat.each_slot(&mut |slot| slots.push(slot))),
            }
        }
        slots.sort_unstable();
        slots.dedup();
        Cause::Held(calls, slots.into_iter().filter_map(|slot| env.named_value(slot)).collect())
    }

    /// If `clause` of a function did not apply because a call in its result is undefined, a leaf that says so.
    #[cold]
    pub(super) fn undefined_result(&self, clause: RuleId, blame: &FailedPremise) -> Option<Arc<Derivation>> {
        let conclusion = match &blame.cause {
            Cause::Undefined(call) => call.clone(),
            Cause::Failed(index) => {
                let Failure { relation, inputs, .. } = &self.failures[*index];
                let is_function = matches!(self.calculus[*relation].kind, RelationKind::Function);
                is_function.then(|| self.with_open_outputs(*relation, inputs))?
            }
            _ => return None,
        };
        let is_in_result = self.calculus[clause].conclusion.span.contains(blame.premise.span);
        is_in_result.then(|| Arc::new(Derivation { conclusion, rule: Some(clause), premises: Vec::new() }))
    }

    /// Explains `blame`, or with `None` the last call, which must have failed with `explains` set.
    pub fn explain(&self, blame: Option<&FailedPremise>) -> Explanation {
        let mut chain: Vec<&Failure> = Vec::new();
        let mut next = blame.map_or(self.failures.len().checked_sub(1), FailedPremise::failed_call);
        while let Some(failure) = next.map(|index| &self.failures[index]) {
            chain.push(failure);
            next = self.closest(failure).and_then(|(_, blame)| blame.failed_call());
        }
        let located = self.locate(&chain);
        // Only the innermost links are ever shown, and printing the rest would be quadratic.
        let hidden = chain.len().saturating_sub(SHOWN_LINKS);
        let shown = || chain[hidden..].iter().flat_map(|failure| &failure.inputs);
        let mut quoter = Quoter::new(&self.calculus.syntax, shown()).abridged(SHOWN_NODES);
        let mut links: Vec<String> =
            blame.iter().map(|blame| format!("needs {}", self.premise(blame, &mut quoter))).collect();
        links.extend(self.refusal.as_deref().filter(|_| blame.is_none()).map(str::to_owned));
        let first_at_span = located.map_or(0, |(index, _)| index + links.len());
        links.resize(links.len() + hidden, String::new());
        links.extend(chain[hidden..].iter().map(|failure| self.link(failure, &mut quoter)));
        Explanation { links, span: located.map(|(_, span)| span), first_at_span }
    }

    /// The part of the input that `chain` narrows down to, and the last failure that judges it. Types
    /// have places too, so only the input on which the rules of a judgment turn counts.
    fn locate(&self, chain: &[&Failure]) -> Option<(usize, Span)> {
        let subjects = chain.iter().enumerate().filter_map(|(index, failure)| {
            let subject = &failure.inputs[self.plans[failure.relation].index.subject()?];
            Some((index, subject.span()?, subject))
        });
        let innermost = subjects.reduce(|outer, next| {
            if outer.1.contains(next.1) && !self.is_handed_up(next.2, outer.2) { next } else { outer }
        });
        innermost.map(|(index, span, _)| (index, span))
    }

    /// Whether `part` is an annotation of a smaller term inside `whole`. The failure did not go through
    /// that term, so it was accepted, and the fault is in what `whole` does with its result.
    fn is_handed_up(&self, part: &Term, whole: &Term) -> bool {
        let role = |term: &Term| term.form().map(|form| self.calculus.syntax[form].role);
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

    /// The attempt that got through the most premises.
    fn closest<'f>(&self, failure: &'f Failure) -> Option<&'f (RuleId, FailedPremise)> {
        let passed = |(rule, blame): &&(RuleId, FailedPremise)| {
            self.plans.rule(*rule).map_or(0, |plan| plan.steps.len().saturating_sub(blame.steps_left))
        };
        failure.attempts.iter().rev().max_by_key(passed)
    }

    fn link(&self, failure: &Failure, quoter: &mut Quoter) -> String {
        let calculus = self.calculus;
        let relation = &calculus[failure.relation];
        let Some(closest) = self.closest(failure).filter(|_| relation.form.is_some()) else {
            let call = self.with_open_outputs(failure.relation, &failure.inputs);
            let call = calculus.syntax.show(&call.quote(calculus, quoter));
            return match relation.kind {
                RelationKind::Test(_) => format!("`{call}` is no {} ({})", relation.name, relation.place),
                _ => format!("no rule of `{}` ({}) concludes\n    {call}", relation.name, relation.place),
            };
        };
        let others = failure.attempts.iter().filter(|(rule, _)| *rule != closest.0);
        let describe = |(rule, blame): &(RuleId, FailedPremise)| {
            let rule = &calculus[*rule];
            let place = rule.place.source.at(if blame.premise.span.is_empty() {
                rule.place.span
            } else {
                blame.premise.span
            });
            let Cause::Escapes(conclusion, sort, name) = &blame.cause else {
                return format!("rule {} ({place}) needs {}", rule.name, self.premise(blame, quoter));
            };
            let conclusion = calculus.syntax.show(&conclusion.quote(calculus, quoter));
            format!(
                "rule {} ({place}) would let the bound name `{}` escape its binder, in\n    {conclusion}\n    \
                 bind the name again in the result, or substitute for it",
                rule.name,
                quoter.text(name, *sort)
            )
        };
        others.chain([closest]).map(describe).collect::<Vec<_>>().join("\n")
    }

    /// The premise as written, and at its values.
    fn premise(&self, blame: &FailedPremise, quoter: &mut Quoter) -> String {
        let syntax = &self.calculus.syntax;
        let instance = blame.premise.replacing(&mut |part| {
            let Kind::Meta(name, _) = &part.kind else { return None };
            let (_, sort, value) = blame.values.iter().find(|(known, ..)| known == name)?;
            Some(quoter.quote(value, *sort))
        });
        let (written, instance) = (syntax.show(&blame.premise), syntax.show(&instance));
        let mut text = format!(" {written}");
        if instance != written {
            text += &format!("\n    that is  {instance}");
        }
        let objection = match &blame.cause {
            Cause::Gave(found) => syntax.show(&found.quote(self.calculus, quoter)),
            Cause::Undefined(call) => {
                format!("{} is undefined", syntax.show(&call.quote(self.calculus, quoter).kids[0]))
            }
            Cause::Held(calls, values) => {
                let mut facts: Vec<String> =
                    calls.iter().map(|call| syntax.show(&call.quote(self.calculus, quoter))).collect();
                let is_new = |name: &Symbol| blame.values.iter().all(|(known, ..)| known != name);
                for (name, sort, value) in values.iter().filter(|(name, ..)| is_new(name)) {
                    facts.push(format!("{name} = {}", quoter.text(value, *sort)));
                }
                if facts.is_empty() {
                    return text;
                }
                facts.join("\n    and      ")
            }
            Cause::Refused(reason) => reason.replace('\n', "\n             "),
            _ => {
                return blame
                    .misspelling()
                    .map_or(text.clone(), |key| format!("{text}\n    did you mean `{key}`?"));
            }
        };
        format!("{text}\n    but      {objection}")
    }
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

    fn failed_call(&self) -> Option<usize> {
        if let Cause::Failed(index) = self.cause { Some(index) } else { None }
    }
}
