//! Builds terms from patterns, and makes terms equal.

use super::Generator;
use super::store::{Unknowns, pair};
use super::task::{Frame, Kind, Setting};
use crate::spec::{Pat, Slot};
use crate::term::{Name, Shape, SortId, Symbol, Term, map_kids, with_stack};

impl<'c> Generator<'c> {
    /// A fresh name. One that `binds` may not be free in the finished instance.
    pub(super) fn fresh(&mut self, sort: SortId, hint: Option<Symbol>, binds: bool) -> Name {
        let name = self.solver.fresh_name(sort, hint.unwrap_or(self.calculus.syntax[sort].stems[0]));
        self.binders.extend(binds.then_some(name.id));
        name
    }

    /// The name in `slot`, which is a fresh one unless it is known already.
    pub(super) fn name_in(&mut self, slot: Slot, frame: &mut Frame, binds: bool) -> Term {
        let known = frame.slots[slot as usize].as_ref().map(|term| self.store.walk(term).clone());
        if let Some(name @ Term::Name(_)) = known {
            return name;
        }
        let meta = &frame.metas[slot as usize];
        let name = Term::Name(self.fresh(meta.sort, meta.name, binds && known.is_none()));
        if let Some(Term::Unknown(unknown)) = known {
            self.store.bind(unknown, name.clone());
        }
        frame.slots[slot as usize] = Some(name.clone());
        name
    }

    pub(super) fn build(&mut self, pat: &Pat, frame: &mut Frame) -> Term {
        match pat {
            Pat::Var(slot) | Pat::Set(slot) => {
                match (&frame.slots[*slot as usize], &frame.metas[*slot as usize]) {
                    (Some(term), _) => self.store.walk(term).clone(),
                    (None, meta) if meta.is_binder => self.name_in(*slot, frame, true),
                    (None, meta) => {
                        let unknown = self.store.unknown(self.calculus.syntax.base(meta.sort));
                        frame.slots[*slot as usize].insert(unknown).clone()
                    }
                }
            }
            Pat::Const(term) => term.clone(),
            Pat::Node(form, kids) => Term::apply(*form, map_kids(kids, |kid| self.build(kid, frame))),
            Pat::Cons(parts) => pair(Shape::List, self.build(&parts[0], frame), self.build(&parts[1], frame)),
            Pat::Bind(slot, body) | Pat::Open(slot, body) => {
                // A name that a call computes is left to that call.
                let name = match frame.metas[*slot as usize].is_binder {
                    true => self.name_in(*slot, frame, true),
                    false => self.build(&Pat::Var(*slot), frame),
                };
                pair(Shape::PendingBind, name, self.build(body, frame))
            }
        }
    }

    pub(super) fn build_all<const N: usize>(&mut self, pats: &[Pat; N], frame: &mut Frame) -> [Term; N] {
        pats.each_ref().map(|pat| self.build(pat, frame))
    }

    /// Makes `term` an instance of `pat`, building only the parts that it lacks.
    pub(super) fn fit(&mut self, pat: &Pat, term: &Term, frame: &mut Frame, setting: &Setting<'c>) -> bool {
        let term = self.store.walk(term).clone();
        let mut all = |this: &mut Self, pats: &[Pat]| {
            pats.iter().zip(term.kids()).all(|(pat, kid)| this.fit(pat, kid, frame, setting))
        };
        match (pat, term.shape()) {
            (Pat::Node(form, kids), Some(Shape::Form(found))) => *form == found && all(self, kids),
            (Pat::Cons(parts), Some(Shape::List)) => all(self, &parts[..]),
            (Pat::Var(slot), _) if frame.slots[*slot as usize].is_none() => {
                frame.slots[*slot as usize] = Some(term);
                true
            }
            (Pat::Bind(slot, body), Some(Shape::PendingBind)) if frame.slots[*slot as usize].is_none() => {
                frame.slots[*slot as usize] = Some(term.kids()[0].clone());
                self.fit(body, &term.kids()[1], frame, setting)
            }
            (Pat::Bind(slot, body), Some(Shape::Bind(hint))) if frame.slots[*slot as usize].is_none() => {
                let name = self.fresh(frame.metas[*slot as usize].sort, Some(hint), true);
                frame.slots[*slot as usize] = Some(Term::Name(name));
                self.fit(body, &term.open(name), frame, setting)
            }
            _ => {
                let built = self.build(pat, frame);
                self.unify(&built, &term, setting)
            }
        }
    }

    /// Makes two terms equal. What that takes a choice for is left as a task.
    pub(super) fn unify(&mut self, left: &Term, right: &Term, setting: &Setting<'c>) -> bool {
        let (left, right) = (self.store.walk(left).clone(), self.store.walk(right).clone());
        match (&left, &right) {
            _ if left.is_ground() && right.is_ground() => return left == right,
            (Term::Unknown(first), Term::Unknown(second)) => {
                return first == second
                    || self.store.bind(*first.max(second), Term::Unknown(*first.min(second)));
            }
            (Term::Unknown(unknown), value) | (value, Term::Unknown(unknown)) => {
                return self.store.bind(*unknown, value.clone());
            }
            (Term::Node(first), Term::Node(second)) if std::sync::Arc::ptr_eq(first, second) => return true,
            _ => {}
        }
        match (left.shape(), right.shape()) {
            (Some(Shape::PendingMap), Some(Shape::PendingMap | Shape::Map)) => {
                let (entry, rest) = (left.kids()[0].clone(), left.kids()[1].clone());
                self.add(Kind::Take(true, [entry, right], Some(rest)), *setting);
                true
            }
            (Some(Shape::Map), Some(Shape::PendingMap))
            | (Some(Shape::Bind(_)), Some(Shape::PendingBind)) => self.unify(&right, &left, setting),
            (Some(Shape::PendingBind), Some(other @ (Shape::Bind(_) | Shape::PendingBind))) => {
                match (self.store.walk(&left.kids()[0]).as_name(), other) {
                    (Some(name), Shape::Bind(_)) => {
                        !right.mentions(name) && self.unify(&left.kids()[1], &right.open(name), setting)
                    }
                    (Some(name), _) if self.store.walk(&right.kids()[0]).as_name() == Some(name) => {
                        self.unify(&left.kids()[1], &right.kids()[1], setting)
                    }
                    _ => {
                        self.add(Kind::SameBinder([left, right]), *setting);
                        true
                    }
                }
            }
            (Some(first), Some(second)) if first == second => {
                with_stack(|| left.kids().iter().zip(right.kids()).all(|(a, b)| self.unify(a, b, setting)))
            }
            _ => false,
        }
    }

    /// Whether `term` may yet fit `pat`. Adds the unknowns on which that depends to `open`.
    pub(super) fn may_fit(&self, pat: &Pat, term: &Term, open: &mut Unknowns) -> bool {
        let term = self.store.walk(term);
        let mut all =
            |pats: &[Pat]| pats.iter().zip(term.kids()).all(|(pat, kid)| self.may_fit(pat, kid, open));
        match (pat, term) {
            (Pat::Var(_) | Pat::Set(_), _) => true,
            (_, Term::Unknown(unknown)) => {
                if !open.contains(unknown) {
                    open.push(*unknown);
                }
                true
            }
            (Pat::Const(constant), _) => self.may_equal(constant, term, open),
            (Pat::Node(form, kids), _) => term.form() == Some(*form) && all(kids),
            (Pat::Cons(parts), _) => term.shape() == Some(Shape::List) && all(&parts[..]),
            (Pat::Bind(_, body) | Pat::Open(_, body), _) => {
                term.kids().last().is_some_and(|inner| self.may_fit(body, inner, open))
            }
        }
    }

    /// Like [`Generator::may_fit`], for two terms.
    pub(super) fn may_equal(&self, left: &Term, right: &Term, open: &mut Unknowns) -> bool {
        match (self.store.walk(left), self.store.walk(right)) {
            (left, right) if left.is_ground() && right.is_ground() => left == right,
            (left @ Term::Unknown(_), right) | (right, left @ Term::Unknown(_)) => {
                open.extend([left, right].into_iter().filter_map(|side| self.store.as_unknown(side)));
                true
            }
            (left, right) => match (left.shape(), right.shape()) {
                (Some(first @ (Shape::Form(_) | Shape::List)), Some(second)) => {
                    let mut kids = left.kids().iter().zip(right.kids());
                    first == second && with_stack(|| kids.all(|(a, b)| self.may_equal(a, b, open)))
                }
                (first, second) => first.is_some() && second.is_some(),
            },
        }
    }
}
