//! Gives up an instance as soon as a later clause is sure to discard it.
//!
//! A negation in a later clause, such as `given not M = fun _. _`, often fails whatever the unknown parts of the
//! values become. This finds that out for any negation that is made of patterns and sub-sorts. One in the clause that
//! is being drawn needs no help: the search backtracks when it fails.

use crate::calculus::{Pat, RelationId, RelationKind, Slot};
use crate::engine::{Op, Plans, Step};
use crate::load::Calculus;
use crate::search::Store;
use crate::term::Term;
use smallvec::SmallVec;

/// The negations that the instance has yet to pass.
#[derive(Default)]
pub struct Exclusions<'c> {
    /// The steps that must not hold, for each negation.
    negated: Vec<&'c [Step]>,
    /// Room for the values of the metavariables, with those that a negation sets.
    slots: Vec<Option<Term>>,
}

impl<'c> Exclusions<'c> {
    /// From here on, the negations among the `later` steps count.
    pub fn watch(&mut self, calculus: &Calculus, later: &'c [Step]) {
        let is_plain = |step: &Step| match &step.op {
            Op::Match(_) => true,
            Op::Call(relation, ..) => matches!(calculus[*relation].kind, RelationKind::Test(_)),
            _ => false,
        };
        self.negated.clear();
        for step in later {
            if let Op::Not(steps) = &step.op
                && steps.iter().all(is_plain)
            {
                self.negated.push(steps);
            }
        }
    }

    /// Whether one of the negations fails of `values`, whatever their unknown parts become.
    pub fn rule_out(&mut self, calculus: &Calculus, store: &Store, values: &[Option<Term>]) -> bool {
        self.negated.iter().any(|steps| {
            values.clone_into(&mut self.slots);
            steps.iter().all(|step| must_hold(calculus, store, step, &mut self.slots))
        })
    }
}

/// Whether `step` is sure to hold. If so, `slots` has the values that it sets.
fn must_hold(calculus: &Calculus, store: &Store, step: &Step, slots: &mut [Option<Term>]) -> bool {
    let value_of = |pat: &Pat| match pat {
        Pat::Var(slot) => slots[*slot as usize].clone(),
        Pat::Const(term) => Some(term.clone()),
        _ => None,
    };
    match &step.op {
        Op::Match([subject, pat]) => {
            value_of(subject).is_some_and(|value| must_match(store, pat, &step.sets, &value, slots))
        }
        Op::Call(test, inputs, _) => {
            value_of(&inputs[0]).is_some_and(|value| must_pass(calculus, store, *test, &value))
        }
        _ => false,
    }
}

/// Whether `pat` is a metavariable or a binder at which one of `sets` first occurs. Those in `seen` have before.
fn is_first(pat: &Pat, sets: &[Slot], seen: &mut SmallVec<[Slot; 8]>) -> bool {
    let (Pat::Var(slot) | Pat::Bind(slot, _)) = pat else { return false };
    let is_first = sets.contains(slot) && !seen.contains(slot);
    seen.push(*slot);
    is_first
}

fn must_match(store: &Store, pat: &Pat, sets: &[Slot], value: &Term, slots: &mut [Option<Term>]) -> bool {
    let mut seen = SmallVec::new();
    store.must_fit(pat, value, &mut |pat, part| match (pat, is_first(pat, sets, &mut seen)) {
        (Pat::Var(slot), true) => {
            slots[*slot as usize] = Some(part.clone());
            true
        }
        (Pat::Var(slot), false) => {
            slots[*slot as usize].as_ref().is_some_and(|known| store.walk(known) == part)
        }
        // A binder with a known name fits only if that name is not free.
        (_, is_fresh) => is_fresh,
    })
}

/// Whether `value` is in the sub-sort of `test`, by an alternative that has no conditions on its parts.
fn must_pass(calculus: &Calculus, store: &Store, test: RelationId, value: &Term) -> bool {
    let mut plans = calculus[test].rules.iter().filter_map(|&id| calculus.part::<Plans>().rule(id));
    plans.any(|plan| {
        let mut seen = SmallVec::new();
        plan.steps.is_empty()
            && store.must_fit(&plan.inputs[0], value, &mut |pat, _| is_first(pat, &plan.sets, &mut seen))
    })
}
