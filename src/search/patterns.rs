//! Builds terms from patterns and productions, and fits terms to patterns.

use super::state::Search;
use super::store::Shortcut;
use super::strategy::{Descent, Strategy};
use super::task::{Bindings, Origin, TaskKind};
use crate::calculus::{Names, Pat, Rule, Slot};
use crate::source::Span;
use crate::term::{FormId, Name, Node, Shape, SortId, Term};
use smallvec::{SmallVec, smallvec};

impl<'c, S: Strategy<'c>> Search<'c, S> {
    /// The name in `slot`, which is a fresh one unless it is known already.
    pub(super) fn name_in(&mut self, slot: Slot, bindings: &mut Bindings, binds: bool) -> Term {
        let known = bindings.get(slot).map(|term| self.store.walk(term).clone());
        if let Some(name @ Term::Name(_)) = known {
            return name;
        }
        let meta = &bindings.metas[slot as usize];
        let name = Term::Name(self.fresh(meta.sort, meta.name.as_ref(), binds && known.is_none()));
        if let Some(Term::Unknown(unknown)) = known {
            self.bind(unknown, name.clone());
        }
        bindings.slots[slot as usize] = Some(name.clone());
        name
    }

    /// `pat` as a term. A metavariable that has no value gets an unknown.
    #[inline(always)]
    pub(super) fn build(&mut self, pat: &Pat, bindings: &mut Bindings) -> Term {
        if let Pat::Var(slot) = pat
            && let Some(term) = bindings.get(*slot)
        {
            return self.store.walk(term).clone();
        }
        self.build_anew(pat, bindings)
    }

    /// `pat`, which is one of `rule`, with unknowns for its metavariables. With `origin`, those in sub-sorts get their
    /// tests as tasks.
    pub fn instance_of(&mut self, rule: &'c Rule, pat: &Pat, origin: Option<Origin<'c, S::Label>>) -> Term {
        let mut bindings = Bindings::new(&rule.metas);
        pat.each_slot(&mut |slot| {
            let (meta, value) = (&rule.metas[slot as usize], &mut bindings.slots[slot as usize]);
            if value.is_none() && !meta.is_binder {
                *value = Some(match origin {
                    Some(origin) => self.field_of_sort(meta.sort, origin),
                    None => self.store.unknown(self.calculus.syntax.base(meta.sort)),
                });
            }
        });
        self.build(pat, &mut bindings)
    }

    pub(super) fn build_all<const N: usize>(
        &mut self,
        pats: &[Pat; N],
        bindings: &mut Bindings,
    ) -> [Term; N] {
        pats.each_ref().map(|pat| self.build(pat, bindings))
    }

    fn build_anew(&mut self, pat: &Pat, bindings: &mut Bindings) -> Term {
        match pat {
            Pat::Var(slot) => self.first_value(*slot, bindings),
            Pat::Const(term) => term.clone(),
            Pat::Node(form, kids) if kids.is_empty() => Term::Constant(*form),
            Pat::Node(form, kids) => {
                Node::mapping(Shape::Form(*form), kids, Span::default(), |kid| self.build(kid, bindings))
            }
            Pat::Cons(parts) => {
                Node::pair(Shape::List, self.build(&parts[0], bindings), self.build(&parts[1], bindings))
            }
            Pat::Bind(slot, body) => {
                // A name that a call computes is left to that call. One that comes from outside the rule
                // may have to be among the names there.
                let is_open = |name: &Term| self.store.as_unknown(name).is_some();
                let stays_open = self.mode.is_thorough && bindings.get(*slot).is_some_and(is_open);
                let name = if bindings.metas[*slot as usize].is_binder && !stays_open {
                    self.name_in(*slot, bindings, true)
                } else {
                    self.build(&Pat::Var(*slot), bindings)
                };
                Node::pair(Shape::PendingBind, name, self.build(body, bindings))
            }
        }
    }

    /// Gives the metavariable in `slot`, which has no value, an unknown or a fresh name.
    #[inline(always)]
    fn first_value(&mut self, slot: Slot, bindings: &mut Bindings) -> Term {
        let meta = &bindings.metas[slot as usize];
        if meta.is_binder {
            return self.name_in(slot, bindings, true);
        }
        let base = self.calculus.syntax.base(meta.sort);
        let unknown = self.store.unknown(base);
        // Of the parts in a sub-sort, only a `_` has no test among the premises.
        if meta.name.is_none() && meta.sort != base {
            let origin = self.descend(Origin::default(), Descent::Wildcard);
            if let Some(&test) = self.calculus.tests.get(&meta.sort) {
                self.add(TaskKind::Call(test, smallvec![unknown.clone()]), origin);
            }
        }
        bindings.slots[slot as usize] = Some(unknown.clone());
        unknown
    }

    /// A fresh name for each field of the production `id` that is a binder, by the position of the field.
    pub fn fresh_binders(&mut self, id: FormId) -> SmallVec<[Option<Name>; 8]> {
        let fields = self.calculus.syntax[id].fields.iter();
        fields.map(|field| field.is_binder.then(|| self.fresh(field.sort, Some(&field.name), true))).collect()
    }

    /// The production `id` around unknown fields. Those in a sub-sort get its test as a task.
    pub fn blank(&mut self, id: FormId, origin: Origin<'c, S::Label>) -> Term {
        let calculus = self.calculus;
        let names = self.fresh_binders(id);
        let form = &calculus.syntax[id];
        let kids = form.subterm_fields().map(|(_, field)| {
            if form.is_under_group(field) || matches!(field.names, Some(Names::OfPattern(_))) {
                return self.store.unknown(calculus.syntax.base(field.sort));
            }
            let body = self.field_of_sort(field.sort, origin);
            let names = field.binders.iter().rev().filter_map(|&binder| names[binder].clone());
            names.fold(body, |body, name| Node::pair(Shape::PendingBind, Term::Name(name), body))
        });
        let term = calculus.syntax.apply(id, kids.collect());
        if form.laws.is_some() {
            self.store.note_shortcut(Shortcut::Laws);
        }
        if form.has_groups() {
            self.scope_fields(&term, origin);
        }
        term
    }

    /// An unknown for a field of `sort`, with the test of that as a task if it is a sub-sort.
    pub fn field_of_sort(&mut self, sort: SortId, origin: Origin<'c, S::Label>) -> Term {
        let unknown = self.store.unknown(self.calculus.syntax.base(sort));
        if let Some(&test) = self.calculus.tests.get(&sort) {
            let origin = self.descend(origin, Descent::Field);
            self.add(TaskKind::Call(test, smallvec![unknown.clone()]), origin);
        }
        unknown
    }

    /// Makes `term` an instance of `pat`, building only the parts that it lacks.
    #[inline(always)]
    pub(super) fn fit(
        &mut self,
        pat: &Pat,
        term: &Term,
        bindings: &mut Bindings,
        origin: &Origin<'c, S::Label>,
    ) -> bool {
        if let Pat::Var(slot) = pat
            && let value @ None = &mut bindings.slots[*slot as usize]
        {
            *value = Some(self.store.walk(term).clone());
            return true;
        }
        match self.store.as_unknown(term) {
            Some(unknown) if matches!(pat, Pat::Node(..) | Pat::Cons(_) | Pat::Const(_)) => {
                let built = self.build_anew(pat, bindings);
                self.bind(unknown, built)
            }
            _ => self.fit_parts(pat, term, bindings, origin),
        }
    }

    /// Like [`Search::fit`], for patterns and terms side by side.
    #[inline]
    pub(super) fn fit_all(
        &mut self,
        pats: &[Pat],
        terms: &[Term],
        bindings: &mut Bindings,
        origin: &Origin<'c, S::Label>,
    ) -> bool {
        for (pat, term) in pats.iter().zip(terms) {
            if !self.fit(pat, term, bindings, origin) {
                return false;
            }
        }
        true
    }

    fn fit_parts(
        &mut self,
        pat: &Pat,
        term: &Term,
        bindings: &mut Bindings,
        origin: &Origin<'c, S::Label>,
    ) -> bool {
        let term = &*self.store.detached(term);
        match (pat, term.shape()) {
            (Pat::Node(form, kids), Some(Shape::Form(found))) => {
                *form == found && self.fit_all(kids, term.kids(), bindings, origin)
            }
            (Pat::Cons(parts), Some(Shape::List)) => self.fit_all(&parts[..], term.kids(), bindings, origin),
            (Pat::Bind(slot, body), Some(Shape::PendingBind))
                if bindings.get(*slot).is_none() && !(self.mode.is_nominal && S::IS_COMPLETE) =>
            {
                bindings.slots[*slot as usize] = Some(term.kids()[0].clone());
                self.fit(body, &term.kids()[1], bindings, origin)
            }
            (Pat::Bind(slot, body), Some(Shape::Bind(hint))) if bindings.get(*slot).is_none() => {
                let name = self.fresh(bindings.metas[*slot as usize].sort, Some(hint), true);
                let opened = term.open(&name);
                bindings.slots[*slot as usize] = Some(Term::Name(name));
                self.fit(body, &opened, bindings, origin)
            }
            _ => {
                let built = self.build(pat, bindings);
                self.unify(&built, term, origin)
            }
        }
    }
}
