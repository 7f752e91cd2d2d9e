//! Binders and substitutions whose terms are known only in part, as in nominal unification (Urban, Pitts and Gabbay,
//! 2004). A renaming or substitution goes through what is known, and leaves a task at each unknown.

use super::state::Search;
use super::store::{Shortcut, UnknownId, Unknowns};
use super::strategy::Strategy;
use super::task::{Bindings, Origin, Settled, TaskKind};
use crate::calculus::{ForAll, Pat, Relation, Role, Rule, RuleId, Slot, Subgoal, SubgoalKind, add_slots};
use crate::engine::has_many_binders;
use crate::term::{FormId, Name, Node, Shape, SortId, Substitution, Term, with_stack};
use std::collections::BTreeSet;

/// The unknowns that one renaming or substitution has met, each with what it becomes.
type Images = Vec<(Term, Term)>;

impl<'c, S: Strategy<'c>> Search<'c, S> {
    /// Whether a name of `sort` can occur in a value of `unknown`.
    fn may_hold(&mut self, unknown: UnknownId, sort: SortId) -> bool {
        let (syntax, whole) = (&self.calculus.syntax, self.store.sort(unknown));
        self.memo.within.resize(syntax.sorts.len(), Vec::new());
        let within = &mut self.memo.within[whole.0 as usize];
        if within.is_empty() {
            *within = syntax.sorts_within(whole);
        }
        within.contains(&sort)
    }

    /// Keeps the names that a rule binds out of the unknown parts of its conclusion `args`.
    pub(super) fn confine_binders(
        &mut self,
        relation: &Relation,
        bindings: &Bindings,
        args: &[Term],
        origin: Origin<'c, S::Label>,
    ) {
        let binders = bindings.slots.iter().zip(bindings.metas).filter(|(_, meta)| meta.is_binder);
        for (name, meta) in binders {
            let Some(name) = name.as_ref().filter(|_| self.strategy.confines(relation, meta.sort)) else {
                continue;
            };
            for arg in args.iter().filter(|arg| !arg.is_ground()) {
                self.add(TaskKind::Free(false, [name.clone(), arg.clone()]), origin);
            }
        }
    }

    /// Opens the binders of all entries of `all` with the same names, as the kernel does when it checks `rule`.
    pub(super) fn share_binders(
        &mut self,
        all: &ForAll,
        rule: Option<RuleId>,
        outer: &mut Bindings,
        inner: &mut Bindings,
    ) {
        let Some(rule) = rule.map(|rule| &self.calculus[rule]) else { return };
        if !self.calculus[rule.relation].is_declarative()
            || rule.goals.iter().any(|goal| has_many_binders(&rule.metas, goal))
        {
            return;
        }
        let mut slots: BTreeSet<Slot> = all.body.iter().flat_map(Subgoal::slots).collect();
        for entries in all.partner.iter().chain([&all.source]) {
            add_slots(&entries.entry, &mut slots);
        }
        for slot in slots.into_iter().filter(|&slot| inner.metas[slot as usize].is_binder) {
            inner.slots[slot as usize] = Some(self.name_in(slot, outer, true));
        }
    }

    pub(super) fn settle_free(
        &mut self,
        holds: bool,
        [name, term]: &[Term; 2],
        open: &mut Unknowns,
    ) -> Settled {
        let name = self.store.walk(name).as_name()?.clone();
        if self.is_surely_free(&name, term, open) { Some(holds) } else { open.is_empty().then_some(!holds) }
    }

    /// Whether `name` is free in `term` whatever its unknowns become. Adds to `open` those that may yet make it so.
    fn is_surely_free(&mut self, name: &Name, term: &Term, open: &mut Unknowns) -> bool {
        let term = &*self.store.detached(term);
        if let Term::Unknown(unknown) = *term {
            if self.may_hold(unknown, name.sort) {
                open.push(unknown);
            }
            return false;
        }
        if term.is_ground() || !self.store.visit(1) {
            return term.mentions(name);
        }
        if let Some([binder, _]) = term.kids_under(Shape::PendingBind.code()) {
            open.extend(self.store.as_unknown(binder));
            if self.store.walk(binder).as_name().is_none_or(|bound| bound == name) {
                return false;
            }
        }
        with_stack(|| term.kids().iter().any(|kid| self.is_surely_free(name, kid, open)))
    }

    /// Makes two unfinished binders equal, once their names are known.
    pub(super) fn settle_binders(
        &mut self,
        [left, right]: &[Term; 2],
        origin: Origin<'c, S::Label>,
    ) -> Settled {
        let first = self.store.bound_by(left)?.clone();
        if right.shape() != Some(Shape::PendingBind) || self.store.bound_by(right)? == &first {
            return Some(self.unify(left, right, &origin));
        }
        let [first, second] = [first, self.store.bound_by(right)?.clone()].map(Term::Name);
        self.add(TaskKind::Free(false, [first.clone(), right.clone()]), origin);
        self.add(TaskKind::Swap([first, second, left.kids()[1].clone(), right.kids()[1].clone()]), origin);
        Some(true)
    }

    pub(super) fn settle_swap(
        &mut self,
        [first, second, left, right]: &[Term; 4],
        origin: Origin<'c, S::Label>,
    ) -> Settled {
        let names = [first.as_name()?, second.as_name()?];
        let (known, other) = match self.store.as_unknown(left) {
            None => (left, right),
            Some(unknown) if !self.may_hold(unknown, names[0].sort) => (left, right),
            Some(_) if self.store.as_unknown(right).is_none() => (right, left),
            Some(_) => return None,
        };
        if self.is_larger(known, other) {
            return Some(false);
        }
        let swapped = self.swapped(names, known, &mut Images::new(), origin);
        Some(self.unify(&swapped, other, &origin))
    }

    /// The occurs check, through renamings and substitutions, neither of which makes a term smaller: whether `term`
    /// is larger than the unknown `image` whatever its unknowns become.
    fn is_larger(&self, term: &Term, image: &Term) -> bool {
        let Some(image) = self.store.as_unknown(image) else { return false };
        let mut parts = Unknowns::new();
        self.store.each_unknown(term, &mut |unknown, around| parts.extend(around.map(|_| unknown)));
        if parts.is_empty() || self.store.walk(term).laws().is_some() {
            return false;
        }
        let (mut no_smaller, mut next) = (vec![image], 0);
        while let Some(&unknown) = no_smaller.get(next) {
            for task in self.agenda.waiting_for(unknown) {
                let is_own = |term: &Term| self.store.as_unknown(term) == Some(unknown);
                let other = match &task.kind {
                    TaskKind::Swap([.., left, right]) if is_own(right) => left,
                    TaskKind::Swap([.., body, result]) | TaskKind::Substitute(_, [body, .., result])
                        if is_own(body) =>
                    {
                        result
                    }
                    _ => continue,
                };
                no_smaller.extend(self.store.as_unknown(other).filter(|other| !no_smaller.contains(other)));
            }
            next += 1;
        }
        parts.iter().any(|part| no_smaller.contains(part))
    }

    /// `term` with two names exchanged.
    fn swapped(
        &mut self,
        names: [&Name; 2],
        term: &Term,
        images: &mut Images,
        origin: Origin<'c, S::Label>,
    ) -> Term {
        let term = &*self.store.detached(term);
        match *term {
            Term::Unknown(unknown) if self.may_hold(unknown, names[0].sort) => {
                if let Some((_, image)) = images.iter().find(|(met, _)| met == term) {
                    return image.clone();
                }
                let image = self.store.unknown(self.store.sort(unknown));
                images.push((term.clone(), image.clone()));
                let [first, second] = names.map(|name| Term::Name(name.clone()));
                self.add(TaskKind::Swap([first, second, term.clone(), image.clone()]), origin);
                image
            }
            _ if term.is_ground() => {
                let mut exchange = Substitution::default();
                exchange.insert(names[0].clone(), None, Term::Name(names[1].clone()));
                exchange.insert(names[1].clone(), None, Term::Name(names[0].clone()));
                exchange.apply(term)
            }
            _ => self.with_parts(term, |this, part| this.swapped(names, part, images, origin)),
        }
    }

    /// Waits only while the body is unknown, or is a variable whose name is.
    pub(super) fn settle_substitute(
        &mut self,
        variable: FormId,
        [body, value, name, result]: &[Term; 4],
        origin: Origin<'c, S::Label>,
    ) -> Settled {
        let name = self.store.walk(name).as_name()?.clone();
        if self.open_sort(variable, &name, body).is_some() {
            return None;
        }
        if self.is_larger(body, result) {
            return Some(false);
        }
        let value = self.store.resolve(value);
        let image = self.substituted(variable, &name, &value, body, &mut Images::new(), origin);
        Some(self.unify(result, &image, &origin))
    }

    /// The sort of `term`, if too little is known of its root to substitute for `name` in it.
    fn open_sort(&mut self, variable: FormId, name: &Name, term: &Term) -> Option<SortId> {
        match (self.store.walk(term), self.calculus.syntax[variable].role) {
            (&Term::Unknown(unknown), _) => {
                let sort = self.store.sort(unknown);
                (sort != name.sort && self.may_hold(unknown, name.sort)).then_some(sort)
            }
            (term, Role::Production(sort)) if term.form() == Some(variable) => {
                self.store.as_unknown(term.key()).map(|_| sort)
            }
            _ => None,
        }
    }

    /// `body` with `value` for the uses of `name` in the production `variable`.
    fn substituted(
        &mut self,
        variable: FormId,
        name: &Name,
        value: &Term,
        body: &Term,
        images: &mut Images,
        origin: Origin<'c, S::Label>,
    ) -> Term {
        let body = &*self.store.detached(body);
        if let Some(sort) = self.open_sort(variable, name, body) {
            if let Some((_, image)) = images.iter().find(|(met, _)| met == body) {
                return image.clone();
            }
            let image = self.store.unknown(sort);
            images.push((body.clone(), image.clone()));
            let terms = [body.clone(), value.clone(), Term::Name(name.clone()), image.clone()];
            self.add(TaskKind::Substitute(variable, terms), origin);
            return image;
        }
        if body.is_ground() && (value.is_ground() || !body.mentions(name)) {
            return body.substitute(variable, name, value);
        }
        if body.form() == Some(variable) && self.store.walk(body.key()).as_name() == Some(name) {
            return value.clone();
        }
        if let Some(bound) = self.store.bound_by(body).cloned() {
            // A new name, which can capture nothing.
            let fresh = self.fresh(bound.sort, Some(&bound.text), true);
            for outer in [value, body] {
                self.add(TaskKind::Free(false, [Term::Name(fresh.clone()), outer.clone()]), origin);
            }
            let renamed = self.swapped([&bound, &fresh], &body.kids()[1], &mut Images::new(), origin);
            let inner = self.substituted(variable, name, value, &renamed, images, origin);
            return Node::pair(Shape::PendingBind, Term::Name(fresh), inner);
        }
        let body = self.with_open_binders(body);
        self.with_parts(&body, |this, part| this.substituted(variable, name, value, part, images, origin))
    }

    /// `term` around what `make` gives for each part or map entry. That may have unknowns.
    pub fn with_parts(&mut self, term: &Term, mut make: impl FnMut(&mut Self, &Term) -> Term) -> Term {
        let (Term::Node(node), true) = (term, self.store.visit(1)) else { return term.clone() };
        if term.laws().is_some() {
            self.store.note_shortcut(Shortcut::Laws);
        }
        with_stack(|| {
            if node.shape() != Shape::Map {
                return node.map_kids(|kid| make(self, kid));
            }
            let entries: Vec<Term> = term.entries().map(|entry| make(self, entry)).collect();
            self.chain(true, entries.into_iter(), Term::Empty)
        })
    }

    /// `term`, with the binders of its production unfinished again, so that unknowns may stand under them.
    pub fn with_open_binders(&mut self, term: &Term) -> Term {
        let (syntax, Some(id)) = (&self.calculus.syntax, term.form()) else { return term.clone() };
        let form = &syntax[id];
        if form.fields.iter().all(|field| field.binders.is_empty()) {
            return term.clone();
        }
        let kids = form.subterm_fields().zip(term.kids()).map(|((_, field), kid)| {
            let (mut body, mut names) = (kid.clone(), Vec::new());
            while let Some(Shape::Bind(hint)) = body.shape()
                && let Some(&binder) = field.binders.get(names.len()).or(field.binders.last())
            {
                let name = self.fresh(syntax.bound_sort(&form.fields[binder]), Some(hint), true);
                body = body.open(&name);
                names.push(Term::Name(name));
            }
            names.into_iter().rfold(body, |body, name| Node::pair(Shape::PendingBind, name, body))
        });
        Term::apply(id, kids.collect())
    }

    /// Makes `term`, in which none of `names` may then be free, equal to its `image`.
    pub(super) fn leave_untouched(
        &mut self,
        names: &[&Term],
        term: &Term,
        image: &Term,
        origin: Origin<'c, S::Label>,
    ) -> bool {
        for &name in names {
            self.add(TaskKind::Free(false, [name.clone(), term.clone()]), origin);
        }
        self.unify(term, image, &origin)
    }
}

/// Whether a name that `rule` declares `fresh` goes into its conclusion.
pub fn shows_fresh_name(rule: &Rule) -> bool {
    let mut holders = BTreeSet::new();
    for goal in &rule.goals {
        if let SubgoalKind::Fresh(name) = &goal.kind {
            add_slots(name, &mut holders);
        }
    }
    let holds_one = |pat: &Pat, holders: &BTreeSet<Slot>| {
        let mut found = false;
        pat.each_slot(&mut |slot| found |= holders.contains(&slot));
        found
    };
    // What a rule computes comes after its operands.
    for goal in
        rule.goals.iter().filter(|goal| !matches!(goal.kind, SubgoalKind::Call(..) | SubgoalKind::Free(..)))
    {
        if !holders.is_empty()
            && let Some((result, operands)) = goal.patterns().split_last()
            && operands.iter().any(|operand| holds_one(operand, &holders))
        {
            add_slots(result, &mut holders);
        }
    }
    !holders.is_empty() && rule.head.iter().any(|pat| holds_one(pat, &holders))
}
