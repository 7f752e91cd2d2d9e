//! Tasks that put two terms together by laws, as multisets, or as disjoint maps.

use super::state::Search;
use super::store::Shortcut;
use super::strategy::Strategy;
use super::task::{Origin, Settled, TaskKind};
use crate::calculus::{Builtin, Joint, Role};
use crate::term::{FormId, Term};
use smallvec::smallvec;

/// One in this many guesses gives a part nothing.
const UNIT_PERIOD: usize = 16;

impl<'c, S: Strategy<'c>> Search<'c, S> {
    pub(super) fn add_combine(&mut self, joint: Joint, terms: [Term; 3], origin: Origin<'c, S::Label>) {
        self.add(TaskKind::Builtin(Builtin::Combine(joint), terms.into_iter().collect()), origin);
    }

    pub(super) fn settle_combine(
        &mut self,
        joint: Joint,
        terms: &[Term; 3],
        origin: Origin<'c, S::Label>,
    ) -> Settled {
        let ([first, second, whole], syntax) = (terms, &self.calculus.syntax);
        if let (Some(first), Some(second)) = (self.store.ground(first), self.store.ground(second)) {
            return Some(
                joint.join(syntax, &first, &second).is_some_and(|joined| self.unify(whole, &joined, &origin)),
            );
        }
        if let Joint::Production(form) = joint {
            let unknown = self.store.as_unknown(whole)?;
            self.store.note_shortcut(Shortcut::Laws);
            return Some(self.bind(unknown, syntax.apply(form, smallvec![first.clone(), second.clone()])));
        }
        self.settle_empty(terms, &origin)
            .or_else(|| self.pass_on_entry(joint, [first, second, whole], origin))
            .or_else(|| self.pass_on_entry(joint, [second, first, whole], origin))
    }

    /// If `part` is known to have an entry, requires it of `whole`, and leaves a task for the rest. So the premises
    /// about each part take from the whole what they need.
    fn pass_on_entry(
        &mut self,
        joint: Joint,
        [part, other, whole]: [&Term; 3],
        origin: Origin<'c, S::Label>,
    ) -> Settled {
        let (mut view, keyed) = (self.store.view(part), joint == Joint::Disjoint);
        let entry = view.entries.pop()?;
        let Role::Entry(sort) = self.calculus.syntax[entry.form()?].role else { return None };
        let (tail, rest) = (view.tail.map_or(Term::Empty, Term::Unknown), self.store.unknown(sort));
        let smaller = self.chain(keyed, view.entries.into_iter(), tail);
        self.add_combine(joint, [smaller, other.clone(), rest.clone()], origin);
        if let Some(unknown) = self.store.as_unknown(whole) {
            let longer = self.extended(keyed, entry, rest, origin);
            return Some(self.bind(unknown, longer));
        }
        self.add(TaskKind::Member { keyed, terms: [entry, whole.clone()], rest: Some(rest) }, origin);
        Some(true)
    }

    /// Divides what is known of the whole between the two parts, as the strategy guesses.
    pub(super) fn divide_by(
        &mut self,
        joint: Joint,
        terms: &[Term; 3],
        origin: Origin<'c, S::Label>,
    ) -> bool {
        if let Joint::Production(form) = joint {
            return self.divide_operands(form, terms, origin);
        }
        let (whole, mut rests) = (self.store.view(&terms[2]), [Term::Empty, Term::Empty]);
        if let Some(tail) = whole.tail {
            rests = rests.map(|_| self.store.unknown(self.store.sort(tail)));
            self.add_combine(joint, [rests[0].clone(), rests[1].clone(), Term::Unknown(tail)], origin);
        }
        let parts: (Vec<Term>, Vec<Term>) = whole.entries.into_iter().partition(|_| self.strategy.guess());
        [parts.0, parts.1].into_iter().zip(rests).zip(terms).all(|((entries, rest), part)| {
            let entries = self.chain(joint == Joint::Disjoint, entries.into_iter(), rest);
            self.unify(part, &entries, &origin)
        })
    }

    fn divide_operands(&mut self, form: FormId, terms: &[Term; 3], origin: Origin<'c, S::Label>) -> bool {
        let Some(laws) = &self.calculus.syntax[form].laws else { return false };
        let whole = self.store.resolve(&terms[2]);
        if !whole.is_ground() {
            self.store.note_shortcut(Shortcut::Laws);
        }
        let mut operands = laws.operands(&whole);
        let count = operands.len();
        for at in (1..count).rev().filter(|_| laws.is_commutative) {
            operands.swap(at, self.strategy.guess_name(at + 1));
        }
        let is_single = |part: &Term| self.store.walk(part).form().is_some_and(|root| root != form);
        let cut = match (is_single(&terms[0]), is_single(&terms[1])) {
            (true, _) => count.min(1),
            (_, true) => count.saturating_sub(1),
            // Mostly, neither part is the unit: the other would be the whole again.
            _ if self.strategy.guess_name(UNIT_PERIOD) == 0 => self.strategy.guess_name(2) * count,
            _ if count < 2 => return false,
            _ => 1 + self.strategy.guess_name(count - 1),
        };
        [&operands[..cut], &operands[cut..]].into_iter().zip(terms).all(|(operands, part)| {
            let joined = operands.iter().copied().cloned().reduce(|left, right| laws.pair(left, right));
            joined.or_else(|| laws.unit.clone()).is_some_and(|joined| self.unify(part, &joined, &origin))
        })
    }
}
