//! `for all` premises over a collection that is known in part.

use super::state::Search;
use super::store::Unknowns;
use super::strategy::{Descent, Placement, Strategy};
use super::task::{Bindings, Iteration, Origin, Settled, TaskKind};
use crate::calculus::{ForAll, Pat, Role, Subgoal, may_equal, may_fit};
use crate::engine::Terms;
use crate::term::Term;

/// The premises that select the entries of `all`.
pub fn filter_of(all: &ForAll) -> &[Subgoal] {
    all.filter.as_deref().unwrap_or_default()
}

impl<'c, S: Strategy<'c>> Search<'c, S> {
    /// Starts on the entries that are known, and leaves a task for the rest.
    pub(super) fn settle_for_all(
        &mut self,
        iteration: &Iteration<'c>,
        origin: Origin<'c, S::Label>,
    ) -> Settled {
        let (all, view) = (iteration.all, self.store.view(&iteration.source));
        if view.entries.is_empty() && view.tail.is_some() {
            return None;
        }
        let each = self.descend(origin, Descent::Entry);
        let mut partner = iteration.partner.clone();
        for entry in &view.entries {
            if all.filter.is_some() && self.is_passed_over(all, &iteration.bindings, entry, each) {
                continue;
            }
            let (mut bindings, rest) = (iteration.bindings.clone(), self.partner_rest(all));
            let partners = [std::mem::replace(&mut partner, rest.clone()), rest];
            if !self.fit(&all.source.entry, entry, &mut bindings, &each) {
                return Some(false);
            }
            if all.filter.is_some() {
                self.add(TaskKind::Filter(all, bindings, partners), each);
            } else if !self.count_entry(all, &mut bindings, &partners, each) {
                return Some(false);
            }
        }
        let Some(tail) = view.tail else { return Some(self.unify(&partner, &Term::Empty, &origin)) };
        let (bindings, count) = (iteration.bindings.clone(), iteration.count + view.entries.len());
        self.add(
            TaskKind::ForAll(Iteration { all, bindings, source: Term::Unknown(tail), partner, count }),
            origin,
        );
        Some(true)
    }

    /// Whether `entry` does not fit the pattern of a `for all` with a filter. If that is open, it is guessed.
    fn is_passed_over(
        &mut self,
        all: &ForAll,
        bindings: &Bindings<'c>,
        entry: &Term,
        origin: Origin<'c, S::Label>,
    ) -> bool {
        let pat = &all.source.entry;
        if !may_fit(&self.store, pat, entry, &mut |_| {}) {
            return true;
        }
        let mut bindings = bindings.clone();
        for value in bindings.slots.iter_mut().flatten() {
            *value = self.store.resolve(value);
        }
        let entry = self.store.resolve(entry);
        let mut agrees = |pat: &Pat, part: &Term| match pat {
            Pat::Var(slot) => bindings.get(*slot).is_none_or(|value| self.store.walk(value) == part),
            _ => true,
        };
        if self.store.must_fit(pat, &entry, &mut agrees) {
            return false;
        }
        let mut terms: Terms = [entry].into_iter().collect();
        pat.each_slot(&mut |slot| terms.extend(bindings.get(slot).cloned()));
        let pattern = self.build(pat, &mut bindings);
        match self.settle_misfit(&terms, &pattern, &mut Unknowns::new()) {
            Some(misfits) => misfits,
            None if self.strategy.guess() => false,
            None => {
                self.add(TaskKind::Misfit(terms, pattern), origin);
                true
            }
        }
    }

    pub(super) fn settle_misfit(&mut self, terms: &[Term], pattern: &Term, open: &mut Unknowns) -> Settled {
        let [entry, pattern] = [&terms[0], pattern].map(|term| self.store.resolve(term));
        if !may_equal(&self.store, &entry, &pattern, &mut |unknown| open.push(unknown)) {
            return Some(true);
        }
        terms.iter().all(|term| self.store.first_unknown(term).is_none()).then_some(false)
    }

    /// An unknown for the later entries of the partner, if there is one.
    fn partner_rest(&mut self, all: &ForAll) -> Term {
        let entry = all.partner.as_ref().and_then(|partner| partner.entry.form());
        match entry.map(|form| self.calculus.syntax[form].role) {
            Some(Role::Entry(sort)) => self.store.unknown(sort),
            _ => Term::Empty,
        }
    }

    /// Requires the body of the entry in `bindings`, and its counterpart in the partner.
    pub(super) fn count_entry(
        &mut self,
        all: &'c ForAll,
        bindings: &mut Bindings<'c>,
        [with, without]: &[Term; 2],
        origin: Origin<'c, S::Label>,
    ) -> bool {
        if let Some(partner) = &all.partner {
            let entry = self.build(&partner.entry, bindings);
            if self.mode.is_thorough && partner.keyed && !all.pairs_directly() {
                // Several entries may have the same counterpart.
                self.add(TaskKind::Insert([without.clone(), entry, with.clone()]), origin);
            } else {
                let longer = self.extended(partner.keyed, entry, without.clone(), origin);
                if !self.unify(&longer, with, &origin) {
                    return false;
                }
            }
        }
        self.spawn(&all.body, bindings, origin, Placement::Inherited)
    }

    /// Like [`Search::count_entry`], and requires that the entry passes the filter.
    pub(super) fn select_entry(
        &mut self,
        all: &'c ForAll,
        bindings: &mut Bindings<'c>,
        partners: &[Term; 2],
        origin: Origin<'c, S::Label>,
    ) -> bool {
        self.spawn(filter_of(all), bindings, origin, Placement::Inherited)
            && self.count_entry(all, bindings, partners, origin)
    }

    /// Gives the unknown collection one more entry, which passes the filter.
    pub(super) fn add_selected(&mut self, iteration: &Iteration<'c>, origin: Origin<'c, S::Label>) -> bool {
        let all = iteration.all;
        let Some(unknown) = self.store.as_unknown(&iteration.source) else { return false };
        let source = self.store.unknown(self.store.sort(unknown));
        let partner = self.partner_rest(all);
        let (mut inner, each) = (iteration.bindings.clone(), self.descend(origin, Descent::NewEntry));
        let entry = self.build(&all.source.entry, &mut inner);
        let longer = self.extended(all.source.keyed, entry, source.clone(), origin);
        let holds = self.bind(unknown, longer)
            && self.select_entry(all, &mut inner, &[iteration.partner.clone(), partner.clone()], each);
        let rest = Iteration {
            all,
            bindings: iteration.bindings.clone(),
            source,
            partner,
            count: iteration.count + 1,
        };
        let origin = self.descend(origin, Descent::LaterEntries);
        self.add(TaskKind::ForAll(rest), origin);
        holds
    }

    /// Gives the unknown collection one more entry, which need not pass the filter.
    pub(super) fn add_unselected(&mut self, iteration: &Iteration<'c>, origin: Origin<'c, S::Label>) -> bool {
        let Some(unknown) = self.store.as_unknown(&iteration.source) else { return false };
        let Some(entry) = self.blank_entry(&iteration.source, origin) else { return false };
        let rest = self.store.unknown(self.store.sort(unknown));
        let longer = self.extended(iteration.all.source.keyed, entry, rest, origin);
        let origin = self.descend(origin, Descent::UnselectedEntry);
        self.add(TaskKind::ForAll(iteration.clone()), origin);
        self.bind(unknown, longer)
    }
}
