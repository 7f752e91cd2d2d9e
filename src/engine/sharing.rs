//! Keeps rules that share a premise from taking exponential time. If three rules for a cast each type its
//! operand, `n` nested casts are typed `3^n` times. So once two rules have both been costly on one call,
//! its answer is kept for the rest of the question. Calls that one rule answers keep nothing,
//! unless it divides a term in every way.

use super::answer::{Evidence, Solutions, Terms};
use super::limits::Halt;
use super::observer::Interests;
use super::solver::Solver;
use crate::calculus::RelationId;
use crate::term::Term;
use rustc_hash::{FxHashMap, FxHasher};
use std::borrow::Borrow;
use std::hash::{Hash, Hasher};

/// A rule that takes this many calls is costly.
pub(super) const COSTLY: u64 = 48;
/// At this many answers it starts again, which bounds its memory.
const MAX_ANSWERS: usize = 1 << 16;

/// The answers that are kept, by a hash of their calls.
#[derive(Default)]
pub(super) struct Shared {
    /// A Bloom filter of their relations.
    relations: u64,
    answers: FxHashMap<u64, Answered>,
}

struct Answered {
    relation: RelationId,
    inputs: Terms,
    /// The events that were reported of it.
    reported: Interests,
    result: Result<Solutions, Halt>,
    /// The evidence against it, if there is any.
    failure: Option<Evidence>,
    /// The last fresh name before the call, and after it.
    names: (u32, u32),
}

fn bit(relation: RelationId) -> u64 {
    1 << (relation.0 % 64)
}

/// Places count, since messages point at the parts of the inputs.
fn key(relation: RelationId, inputs: &[impl Borrow<Term>]) -> u64 {
    let mut hasher = FxHasher::default();
    relation.hash(&mut hasher);
    for input in inputs.iter().map(Borrow::borrow) {
        (input.size(), input.span()).hash(&mut hasher);
        // Hashing a lazy term would visit all its parts, so it is only compared.
        if !input.is_lazy() {
            input.hash(&mut hasher);
        }
    }
    hasher.finish()
}

impl Shared {
    /// Whether an answer of `relation` may be kept.
    #[inline(always)]
    pub fn may_have(&self, relation: RelationId) -> bool {
        self.relations & bit(relation) != 0
    }

    /// Forgets all answers.
    #[inline]
    pub fn clear(&mut self) {
        if self.relations != 0 {
            *self = Shared::default();
        }
    }
}

impl Solver<'_> {
    /// The kept answer to this call, if there is one.
    #[cold]
    pub(super) fn shared_answer(
        &mut self,
        relation: RelationId,
        inputs: &[impl Borrow<Term>],
    ) -> Option<Result<Solutions, Halt>> {
        let kept = self.tables.shared.answers.get(&key(relation, inputs))?;
        let is_same = kept.relation == relation
            && kept.reported == self.observers.wanted
            && kept.inputs.iter().eq(inputs.iter().map(Borrow::borrow));
        let (before, after) = kept.names;
        // An answer with fresh names serves only where the call would make those very names again.
        let has_new_names =
            kept.result.iter().flatten().any(|found| Term::newest_name_in(&found.outputs) > before);
        if !is_same || has_new_names && self.last_name != before {
            return None;
        }
        // The next rule then opens its binders with the same names as the last, and asks the same questions.
        self.last_name = self.last_name.max(after);
        // It is still a costly call, so that the calls around it are kept too.
        self.work.calls += COSTLY;
        if kept.failure.is_some() {
            self.observers.last_failure.clone_from(&kept.failure);
        }
        Some(kept.result.clone())
    }

    /// Keeps the `result` of a call that began when the last fresh name was `last_name`.
    #[cold]
    pub(super) fn share(
        &mut self,
        relation: RelationId,
        inputs: &[Term],
        last_name: u32,
        result: &Result<Solutions, Halt>,
    ) {
        // Limits, assumed calls and opaque terms can make the same call end otherwise.
        let is_repeatable = matches!(result, Ok(_) | Err(Halt::Unknown(_)))
            && self.hypotheses.is_empty()
            && self.schema.is_none();
        if !is_repeatable || !self.calculus[relation].is_recursive {
            return;
        }
        if self.tables.shared.answers.len() == MAX_ANSWERS {
            self.tables.shared.clear();
        }
        let has_failed = result.as_ref().is_ok_and(|solutions| solutions.is_empty());
        let answered = Answered {
            relation,
            inputs: inputs.into(),
            reported: self.observers.wanted,
            result: result.clone(),
            failure: self.observers.reported_failure().filter(|_| has_failed),
            names: (last_name, self.last_name),
        };
        self.tables.shared.relations |= bit(relation);
        self.tables.shared.answers.insert(key(relation, inputs), answered);
    }
}
