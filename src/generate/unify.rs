//! Builds terms from patterns, and makes terms equal.

use super::Generator;
use super::task::{Frame, Kind, Setting};
use crate::calculus::{Pat, Slot};
use crate::source::Span;
use crate::term::{Name, Node, Shape, SortId, Symbol, Term, with_stack, with_stack_at};
use std::slice::from_ref;

impl<'c> Generator<'c> {
    /// A fresh name. One that `binds` may not be free in the finished instance.
    pub(super) fn fresh(&mut self, sort: SortId, hint: Option<&Symbol>, binds: bool) -> Name {
        let name = self.solver.fresh_name(sort, hint.unwrap_or(&self.calculus.syntax[sort].stems[0]));
        self.binders.extend(binds.then_some(name.id));
        if !self.bound_sorts.contains(&sort) {
            self.bound_sorts.push(sort);
        }
        name
    }

    /// The name in `slot`, which is a fresh one unless it is known already.
    pub(super) fn name_in(&mut self, slot: Slot, frame: &mut Frame, binds: bool) -> Term {
        let known = frame.slots[slot as usize].as_ref().map(|term| self.store.walk(term).clone());
        if let Some(name @ Term::Name(_)) = known {
            return name;
        }
        let meta = &frame.metas[slot as usize];
        let name = Term::Name(self.fresh(meta.sort, meta.name.as_ref(), binds && known.is_none()));
        if let Some(Term::Unknown(unknown)) = known {
            self.store.bind(unknown, name.clone());
        }
        frame.slots[slot as usize] = Some(name.clone());
        name
    }

    #[inline(always)]
    pub(super) fn build(&mut self, pat: &Pat, frame: &mut Frame) -> Term {
        if let Pat::Var(slot) | Pat::Set(slot) = pat
            && let Some(term) = &frame.slots[*slot as usize]
        {
            return self.store.walk(term).clone();
        }
        self.build_anew(pat, frame)
    }

    fn build_anew(&mut self, pat: &Pat, frame: &mut Frame) -> Term {
        match pat {
            Pat::Var(slot) | Pat::Set(slot) => match &frame.metas[*slot as usize] {
                meta if meta.is_binder => self.name_in(*slot, frame, true),
                meta => {
                    let base = self.calculus.syntax.base(meta.sort);
                    let unknown = self.store.unknown(base);
                    // Of the parts in a sub-sort, only a `_` has no test among the goals.
                    if meta.name.is_none() && meta.sort != base {
                        let size = self.part_size();
                        self.require_sort(&unknown, meta.sort, Setting { size, ..Setting::default() });
                    }
                    frame.slots[*slot as usize] = Some(unknown.clone());
                    unknown
                }
            },
            Pat::Const(term) => term.clone(),
            Pat::Node(form, kids) if kids.is_empty() => Term::Constant(*form),
            Pat::Node(form, kids) => {
                Node::mapping(Shape::Form(*form), kids, Span::default(), |kid| self.build(kid, frame))
            }
            Pat::Cons(parts) => {
                Node::pair(Shape::List, self.build(&parts[0], frame), self.build(&parts[1], frame))
            }
            Pat::Bind(slot, body) | Pat::Open(slot, body) => {
                // A name that a call computes is left to that call. One that comes from outside the rule
                // may have to be among the names there.
                let is_open = |name: &Term| self.store.as_unknown(name).is_some();
                let stays_open = self.is_wide && frame.slots[*slot as usize].as_ref().is_some_and(is_open);
                let name = match frame.metas[*slot as usize].is_binder && !stays_open {
                    true => self.name_in(*slot, frame, true),
                    false => self.build(&Pat::Var(*slot), frame),
                };
                Node::pair(Shape::PendingBind, name, self.build(body, frame))
            }
        }
    }

    pub(super) fn build_all<const N: usize>(&mut self, pats: &[Pat; N], frame: &mut Frame) -> [Term; N] {
        pats.each_ref().map(|pat| self.build(pat, frame))
    }

    /// Makes `term` an instance of `pat`, building only the parts that it lacks.
    #[inline(always)]
    pub(super) fn fit(&mut self, pat: &Pat, term: &Term, frame: &mut Frame, setting: &Setting<'c>) -> bool {
        if let Pat::Var(slot) = pat
            && let value @ None = &mut frame.slots[*slot as usize]
        {
            *value = Some(self.store.walk(term).clone());
            return true;
        }
        match self.store.as_unknown(term) {
            Some(unknown) if matches!(pat, Pat::Node(..) | Pat::Cons(_) | Pat::Const(_)) => {
                let built = self.build_anew(pat, frame);
                self.store.bind(unknown, built)
            }
            _ => self.fit_parts(pat, term, frame, setting),
        }
    }

    fn fit_parts(&mut self, pat: &Pat, term: &Term, frame: &mut Frame, setting: &Setting<'c>) -> bool {
        let term = &*self.store.detached(term);
        match (pat, term.shape()) {
            (Pat::Node(form, kids), Some(Shape::Form(found))) => {
                *form == found && self.fit_all(kids, term.kids(), frame, setting)
            }
            (Pat::Cons(parts), Some(Shape::List)) => self.fit_all(&parts[..], term.kids(), frame, setting),
            (Pat::Bind(slot, body), Some(Shape::PendingBind)) if frame.slots[*slot as usize].is_none() => {
                frame.slots[*slot as usize] = Some(term.kids()[0].clone());
                self.fit(body, &term.kids()[1], frame, setting)
            }
            (Pat::Bind(slot, body), Some(Shape::Bind(hint))) if frame.slots[*slot as usize].is_none() => {
                let name = self.fresh(frame.metas[*slot as usize].sort, Some(hint), true);
                frame.slots[*slot as usize] = Some(Term::Name(name.clone()));
                self.fit(body, &term.open(&name), frame, setting)
            }
            _ => {
                let built = self.build(pat, frame);
                self.unify(&built, term, setting)
            }
        }
    }

    #[inline]
    pub(super) fn fit_all(
        &mut self,
        pats: &[Pat],
        terms: &[Term],
        frame: &mut Frame,
        setting: &Setting<'c>,
    ) -> bool {
        for (pat, term) in pats.iter().zip(terms) {
            if !self.fit(pat, term, frame, setting) {
                return false;
            }
        }
        true
    }

    /// Makes two terms equal. What that takes a choice for is left as a task.
    pub(super) fn unify(&mut self, left: &Term, right: &Term, setting: &Setting<'c>) -> bool {
        let (left, right) = (&*self.store.detached(left), &*self.store.detached(right));
        match (left, right) {
            _ if left.is_ground() && right.is_ground() => return left == right,
            (Term::Unknown(first), Term::Unknown(second)) => {
                return first == second
                    || self.store.bind(*first.max(second), Term::Unknown(*first.min(second)));
            }
            (Term::Unknown(unknown), value) | (value, Term::Unknown(unknown)) => {
                return self.store.bind(*unknown, value.clone());
            }
            (Term::Node(first), Term::Node(second)) if triomphe::Arc::ptr_eq(first, second) => return true,
            _ => {}
        }
        match (left.shape(), right.shape()) {
            (Some(Shape::PendingMap), Some(Shape::PendingMap | Shape::Map)) => {
                let (entry, rest) = (left.kids()[0].clone(), left.kids()[1].clone());
                self.add(Kind::Take(true, [entry, right.clone()], Some(rest)), *setting);
                true
            }
            (Some(Shape::Map), Some(Shape::PendingMap))
            | (Some(Shape::Bind(_)), Some(Shape::PendingBind)) => self.unify(right, left, setting),
            (Some(Shape::PendingBind), Some(other @ (Shape::Bind(_) | Shape::PendingBind))) => {
                match (self.store.walk(&left.kids()[0]).as_name(), other) {
                    (Some(name), Shape::Bind(_)) => {
                        !right.mentions(name) && self.unify(&left.kids()[1], &right.open(name), setting)
                    }
                    (Some(name), _) if self.store.walk(&right.kids()[0]).as_name() == Some(name) => {
                        self.unify(&left.kids()[1], &right.kids()[1], setting)
                    }
                    _ => {
                        self.add(Kind::SameBinder([left.clone(), right.clone()]), *setting);
                        true
                    }
                }
            }
            (Some(first), Some(second)) if first == second && self.store.visit(1) => {
                with_stack(|| left.kids().iter().zip(right.kids()).all(|(a, b)| self.unify(a, b, setting)))
            }
            _ => false,
        }
    }

    /// Whether `term` may yet fit `pat`. Calls `note` on the unknowns on which that depends.
    #[inline(always)]
    pub(super) fn may_fit(&self, pat: &Pat, term: &Term, note: &mut impl FnMut(u32)) -> bool {
        if let Pat::Var(_) | Pat::Set(_) = pat {
            return true;
        }
        match (pat, self.store.walk(term)) {
            (_, Term::Unknown(unknown)) => {
                note(*unknown);
                true
            }
            (Pat::Node(form, _), term) if term.form() != Some(*form) => false,
            (_, term) => self.parts_may_fit(pat, term, note),
        }
    }

    #[inline(always)]
    pub(super) fn may_all_fit(&self, pats: &[Pat], terms: &[Term], note: &mut impl FnMut(u32)) -> bool {
        for (pat, term) in pats.iter().zip(terms) {
            if !self.may_fit(pat, term, note) {
                return false;
            }
        }
        true
    }

    fn parts_may_fit(&self, pat: &Pat, term: &Term, note: &mut impl FnMut(u32)) -> bool {
        let (pats, terms) = match (pat, term.kids()) {
            (Pat::Const(constant), _) => return self.may_equal(constant, term, note),
            (Pat::Node(_, pats), kids) => (&pats[..], kids),
            (Pat::Cons(parts), kids) if term.shape() == Some(Shape::List) => (&parts[..], kids),
            (Pat::Bind(_, body) | Pat::Open(_, body), [.., inner]) => (from_ref(&**body), from_ref(inner)),
            _ => return false,
        };
        self.may_all_fit(pats, terms, note)
    }

    /// Whether `term` fits `pat`, whatever its unknown parts become. A metavariable with no value among
    /// `slots` fits anything.
    pub(super) fn must_fit(&self, pat: &Pat, term: &Term, slots: &[Option<Term>]) -> bool {
        let term = self.store.walk(term);
        let all_fit = |pats: &[Pat], terms: &[Term]| {
            pats.iter().zip(terms).all(|(pat, term)| self.must_fit(pat, term, slots))
        };
        match (pat, term.shape(), term.kids()) {
            (Pat::Set(_), ..) => true,
            (Pat::Var(slot), ..) => match slots.get(*slot as usize) {
                Some(Some(value)) => self.store.walk(value) == term,
                Some(None) => true,
                None => false,
            },
            (Pat::Const(constant), ..) => constant == term,
            (Pat::Node(form, pats), Some(Shape::Form(found)), kids) => *form == found && all_fit(pats, kids),
            (Pat::Cons(pats), Some(Shape::List), kids) => all_fit(&pats[..], kids),
            (
                Pat::Bind(_, body) | Pat::Open(_, body),
                Some(Shape::Bind(_) | Shape::PendingBind),
                [.., inner],
            ) => self.must_fit(body, inner, slots),
            _ => false,
        }
    }

    /// Like [`Generator::may_fit`], for two terms.
    pub(super) fn may_equal(&self, left: &Term, right: &Term, note: &mut impl FnMut(u32)) -> bool {
        self.may_equal_at(left, right, 0, note)
    }

    #[inline(always)]
    fn may_equal_at(&self, left: &Term, right: &Term, depth: u32, note: &mut impl FnMut(u32)) -> bool {
        match (self.store.walk(left), self.store.walk(right)) {
            (left, right) if left.is_ground() && right.is_ground() => left == right,
            (Term::Unknown(unknown), other) | (other, Term::Unknown(unknown)) => {
                note(*unknown);
                self.store.as_unknown(other).into_iter().for_each(note);
                true
            }
            (left, right) => match (left.shape(), right.shape()) {
                (Some(first @ (Shape::Form(_) | Shape::List)), Some(second)) => {
                    first == second && self.may_all_equal(left.kids(), right.kids(), depth + 1, note)
                }
                (first, second) => first.is_some() && second.is_some(),
            },
        }
    }

    #[inline(never)]
    fn may_all_equal(&self, left: &[Term], right: &[Term], depth: u32, note: &mut impl FnMut(u32)) -> bool {
        !self.store.visit(1)
            || with_stack_at(depth, || {
                left.iter().zip(right).all(|(a, b)| self.may_equal_at(a, b, depth, note))
            })
    }
}
