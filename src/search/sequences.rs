//! Tasks about sequences, whose lengths may be unknown.

use super::state::Search;
use super::store::Unknowns;
use super::strategy::{Descent, Placement, Strategy};
use super::task::{Origin, Settled, TaskKind, Zipping};
use crate::calculus::{LAST, Role, may_equal};
use crate::engine::Terms;
use crate::term::{Shape, SortId, Term};

impl<'c, S: Strategy<'c>> Search<'c, S> {
    /// Goes on with all the lists as soon as one is known to end, or to go on.
    pub(super) fn settle_zip(&mut self, zipping: &Zipping<'c>, origin: Origin<'c, S::Label>) -> Settled {
        let known = zipping
            .lists
            .iter()
            .map(|list| self.store.walk(list))
            .find(|it| !matches!(it, Term::Unknown(_)))?;
        Some(if *known == Term::Empty {
            self.end_lists(&zipping.lists, origin)
        } else {
            self.add_row(zipping, origin)
        })
    }

    pub(super) fn end_lists(&mut self, lists: &[Term], origin: Origin<'c, S::Label>) -> bool {
        lists.iter().all(|list| self.unify(list, &Term::Empty, &origin))
    }

    /// Gives each list a next entry, requires the body of those, and leaves a task for the rest.
    pub(super) fn add_row(&mut self, zipping: &Zipping<'c>, origin: Origin<'c, S::Label>) -> bool {
        let (zip, each) = (zipping.zip, self.descend(origin, Descent::Row));
        let (mut bindings, mut rests) = (zipping.bindings.clone(), zipping.lists.clone());
        // What is known goes first, so that its names are used and none is made up in their place.
        let (mut unknown, mut lists) = (Vec::new(), Vec::from_iter(zip.lists.iter().enumerate()));
        lists.sort_by_key(|&(index, list)| {
            list.entry.binds() && self.store.as_unknown(&zipping.lists[index]).is_none()
        });
        for (index, list) in lists {
            let whole = self.store.walk(&zipping.lists[index]).clone();
            let (Some(Shape::List), [entry, rest]) = (whole.shape(), whole.kids()) else {
                unknown.push(index);
                continue;
            };
            rests[index] = rest.clone();
            if !self.fit(&list.entry, entry, &mut bindings, &each) {
                return false;
            }
        }
        for index in unknown {
            let (list, entry) = (&zip.lists[index], self.build(&zip.lists[index].entry, &mut bindings));
            let Some(Role::Entry(sort)) = entry.form().map(|form| self.calculus.syntax[form].role) else {
                unreachable!("a sequence has entries")
            };
            rests[index] = self.store.unknown(sort);
            let longer = self.extended(list.keyed, entry, rests[index].clone(), origin);
            if !self.unify(&zipping.lists[index], &longer, &origin) {
                return false;
            }
        }
        let bindings_of_rest = zipping.bindings.clone();
        self.add(
            TaskKind::Zip(Zipping {
                zip,
                bindings: bindings_of_rest,
                lists: rests,
                count: zipping.count + 1,
            }),
            origin,
        );
        self.spawn(&zip.body, &mut bindings, each, Placement::Inherited)
    }

    /// Gives each of two lists at least the entries that the other has, and ends both if one ends.
    pub(super) fn settle_same_length(
        &mut self,
        lists: &[Term; 2],
        origin: Origin<'c, S::Label>,
        open: &mut Unknowns,
    ) -> Settled {
        let views = lists.each_ref().map(|list| self.store.view(list));
        let length = views[0].entries.len().max(views[1].entries.len());
        let ends = views.iter().any(|view| view.tail.is_none());
        for (list, view) in lists.iter().zip(&views) {
            let lacking = length - view.entries.len();
            let is_done = lacking == 0 && view.tail.is_none() == ends;
            if !is_done && !self.prolong(list, lacking, ends, origin) {
                return Some(false);
            }
            open.extend(self.store.view(list).tail);
        }
        ends.then_some(true)
    }

    pub(super) fn settle_nth(
        &mut self,
        terms: &[Term; 3],
        origin: Origin<'c, S::Label>,
        open: &mut Unknowns,
    ) -> Settled {
        let [list, position, entry] = terms;
        let view = self.store.view(list);
        let position = match (self.store.walk(position), view.tail) {
            (&Term::Int(LAST), None) => view.entries.len().saturating_sub(1),
            (&Term::Int(position @ 0..), _) => position as usize,
            _ => {
                open.extend(view.tail);
                return (view.tail.is_none() && self.positions(terms, open).is_empty()).then_some(false);
            }
        };
        if position >= view.entries.len()
            && !self.prolong(list, position + 1 - view.entries.len(), false, origin)
        {
            return Some(false);
        }
        let found = self.store.view(list).entries.swap_remove(position);
        Some(self.unify(entry, &found, &origin))
    }

    /// The positions among the known entries of a list at which the entry may be. Adds to `open` the unknowns on
    /// which that depends.
    pub fn positions(&self, [list, _, entry]: &[Term; 3], open: &mut Unknowns) -> Vec<usize> {
        let entries = self.store.view(list).entries;
        let mut may_be =
            |at: &usize| may_equal(&self.store, entry, &entries[*at], &mut |unknown| open.push(unknown));
        (0..entries.len()).filter(|at| may_be(at)).collect()
    }

    /// The collections in `column` as one, once they are all there. Tasks join them two by two.
    pub(super) fn joined(
        &mut self,
        sort: SortId,
        column: &Term,
        origin: Origin<'c, S::Label>,
        open: &mut Unknowns,
    ) -> Option<Term> {
        let view = self.store.view(column);
        if let Some(tail) = view.tail {
            open.push(tail);
            return None;
        }
        let mut whole = Term::Empty;
        for entry in &view.entries {
            let longer = self.store.unknown(sort);
            let terms = [whole, self.store.walk(entry).key().clone(), longer.clone()];
            let is_map = self.calculus.syntax.collection(sort).is_some_and(|collection| collection.keyed);
            if let Some(joint) = self.calculus.syntax.joint(sort) {
                self.add_combine(joint, terms, origin);
            } else {
                self.add(if is_map { TaskKind::Union(terms) } else { TaskKind::Append(terms) }, origin);
            }
            whole = longer;
        }
        Some(whole)
    }

    /// Leaves a task for each two entries of `column`, once they are all there.
    pub(super) fn settle_distinct(
        &mut self,
        column: &Term,
        origin: Origin<'c, S::Label>,
        open: &mut Unknowns,
    ) -> Settled {
        let view = self.store.view(column);
        if let Some(tail) = view.tail {
            open.push(tail);
            return None;
        }
        let entries: Terms = view.entries.iter().map(|entry| self.store.walk(entry).key().clone()).collect();
        for (at, entry) in entries.iter().enumerate() {
            for earlier in &entries[..at] {
                self.add(TaskKind::Differ([earlier.clone(), entry.clone()]), origin);
            }
        }
        Some(true)
    }
}
