//! Gives unknowns their values, and makes terms equal.

use super::bits::ones;
use super::state::Search;
use super::store::{Domain, UNRESTRICTED, UnknownId};
use super::strategy::Strategy;
use super::task::{Origin, TaskKind};
use crate::term::{Shape, Term, with_stack};

impl<'c, S: Strategy<'c>> Search<'c, S> {
    /// Gives `unknown`, which has none, its value and wakes the tasks that wait for it. Fails if the value contains
    /// it, or is ruled out.
    pub fn bind(&mut self, unknown: UnknownId, value: Term) -> bool {
        if self.store.occurs(unknown, &value) {
            return false;
        }
        let domain = self.store.own_domain(unknown);
        if domain != UNRESTRICTED && !self.restrict(&value, domain) {
            return false;
        }
        self.store.assign(unknown, value);
        self.agenda.wake(unknown);
        true
    }

    /// Rules out of `term` what is not in `domain`. Fails if nothing is left.
    pub(super) fn restrict(&mut self, term: &Term, domain: Domain) -> bool {
        let before = self.store.domain(term);
        let left = before & domain;
        // A name has no domain, so it is decided at once.
        if let Some(name) = self.store.walk(term).kids().first().and_then(|name| self.store.as_unknown(name))
        {
            let index = self.strategy.guess_name(left.count_ones().max(1) as usize);
            let Some(position) = ones(left).nth(index) else { return false };
            return self.bind(name, self.store.value_at(position).key().clone());
        }
        if left == 0 {
            return false;
        }
        if let Some(unknown) = self.store.as_unknown(term)
            && left != before
        {
            if left.is_power_of_two() {
                self.store.assign(unknown, self.store.value_at(left.trailing_zeros() as usize).clone());
            } else {
                self.store.narrow(unknown, left);
            }
            self.agenda.wake(unknown);
        }
        true
    }

    /// Makes two terms equal. What that takes a choice for is left as a task.
    pub fn unify(&mut self, left: &Term, right: &Term, origin: &Origin<'c, S::Label>) -> bool {
        let (left, right) = (&*self.store.detached(left), &*self.store.detached(right));
        match (left, right) {
            _ if left.is_ground() && right.is_ground() => return left == right,
            (Term::Unknown(first), Term::Unknown(second)) => {
                return first == second || self.bind(*first.max(second), Term::Unknown(*first.min(second)));
            }
            (Term::Unknown(unknown), value) | (value, Term::Unknown(unknown)) => {
                return self.bind(*unknown, value.clone());
            }
            (Term::Node(first), Term::Node(second)) if triomphe::Arc::ptr_eq(first, second) => return true,
            _ => {}
        }
        match (left.shape(), right.shape()) {
            (Some(Shape::PendingMap), Some(Shape::PendingMap | Shape::Map)) => {
                let (entry, rest) = (left.kids()[0].clone(), left.kids()[1].clone());
                self.add(
                    TaskKind::Member { keyed: true, terms: [entry, right.clone()], rest: Some(rest) },
                    *origin,
                );
                true
            }
            (Some(Shape::Map), Some(Shape::PendingMap))
            | (Some(Shape::Bind(_)), Some(Shape::PendingBind)) => self.unify(right, left, origin),
            (Some(Shape::PendingBind), Some(Shape::Bind(_) | Shape::PendingBind)) => {
                self.unify_binders(left, right, origin)
            }
            (Some(first), Some(second)) if first == second && self.store.visit(1) => {
                with_stack(|| self.unify_all(left.kids(), right.kids(), origin))
            }
            _ => false,
        }
    }

    /// Like [`Search::unify`], for terms side by side.
    #[inline]
    pub fn unify_all(&mut self, left: &[Term], right: &[Term], origin: &Origin<'c, S::Label>) -> bool {
        left.iter().zip(right).all(|(left, right)| self.unify(left, right, origin))
    }

    /// Makes the unfinished binder `left` equal to the binder `right`.
    fn unify_binders(&mut self, left: &Term, right: &Term, origin: &Origin<'c, S::Label>) -> bool {
        let body = &left.kids()[1];
        match (self.store.bound_by(left).cloned(), right.shape()) {
            (Some(name), Some(Shape::Bind(_))) => {
                !right.mentions(&name) && self.unify(body, &right.open(&name), origin)
            }
            (Some(name), _) if self.store.bound_by(right) == Some(&name) => {
                self.unify(body, &right.kids()[1], origin)
            }
            _ => {
                self.add(TaskKind::SameBinder([left.clone(), right.clone()]), *origin);
                true
            }
        }
    }
}
