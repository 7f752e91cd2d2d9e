//! Tasks about maps and lists, whose entries and lengths may be unknown.

use super::Generator;
use super::propagate::Settled;
use super::store::Unknowns;
use super::task::{Frame, Kind, Setting};
use crate::calculus::{ForAll, Role, SubgoalKind};
use crate::engine::Terms;
use crate::term::{Node, Shape, Term};
use smallvec::SmallVec;

/// Where an entry may be: at this position among the known entries, or with `None` after them.
pub type Position = Option<usize>;

fn chain(keyed: bool, entries: impl DoubleEndedIterator<Item = Term>, rest: Term) -> Term {
    entries.rev().fold(rest, |rest, entry| {
        Node::pair(if keyed { Shape::PendingMap } else { Shape::List }, entry, rest)
    })
}

fn for_one_entry(setting: Setting) -> Setting {
    Setting { size: setting.size.min(setting.size * 2 / 3), ..setting }
}

impl<'c> Generator<'c> {
    /// The collection of `entry` and `rest`, which if it is a map must lack the entry's key.
    pub(super) fn extended(&mut self, keyed: bool, entry: Term, rest: Term, setting: Setting<'c>) -> Term {
        if keyed && !matches!(rest, Term::Empty) {
            self.add(Kind::Lacks([entry.key().clone(), rest.clone()]), setting);
        }
        chain(keyed, [entry].into_iter(), rest)
    }

    /// An entry with unknown fields that `collection` could hold, unless it is empty.
    pub(super) fn blank_entry(&mut self, collection: &Term, setting: Setting<'c>) -> Option<Term> {
        let view = self.store.view(collection);
        let form = match view.tail {
            Some(tail) => self.calculus.syntax.collection(self.store.sort(tail))?.entry,
            None => view.entries.first()?.form()?,
        };
        Some(self.blank(form, setting))
    }

    /// Gives `list` so many entries with unknown fields after those that are known, and with `ends` no others.
    pub(super) fn prolong(&mut self, list: &Term, count: usize, ends: bool, setting: Setting<'c>) -> bool {
        let Some(tail) = self.store.view(list).tail else { return false };
        let entries: Vec<Term> = (0..count).filter_map(|_| self.blank_entry(list, setting)).collect();
        let rest = if ends { Term::Empty } else { self.store.unknown(self.store.sort(tail)) };
        self.store.bind(tail, chain(false, entries.into_iter(), rest))
    }

    pub(super) fn places(
        &self,
        keyed: bool,
        entry: &Term,
        whole: &Term,
        open: &mut Unknowns,
    ) -> SmallVec<[Position; 8]> {
        let (view, key) = (self.store.view(whole), self.store.walk(entry.key()));
        if keyed && let Some(same) = view.entries.iter().position(|other| self.store.walk(other.key()) == key)
        {
            return [Some(same)].into_iter().collect();
        }
        open.extend(view.tail);
        let fitting = (0..view.entries.len())
            .filter(|&index| self.may_equal(entry, &view.entries[index], &mut |unknown| open.push(unknown)));
        fitting.map(Some).chain(view.tail.map(|_| None)).collect()
    }

    pub(super) fn take(
        &mut self,
        keyed: bool,
        entry: &Term,
        whole: &Term,
        rest: Option<&Term>,
        position: Position,
        setting: Setting<'c>,
    ) -> bool {
        let mut view = self.store.view(whole);
        let mut tail = view.tail.map_or(Term::Empty, Term::Unknown);
        let holds = match (position, view.tail) {
            (Some(index), _) => self.unify(entry, &view.entries.remove(index), &setting),
            (None, Some(unknown)) => {
                tail = self.store.unknown(self.store.sort(unknown));
                let longer = self.extended(keyed, entry.clone(), tail.clone(), setting);
                self.store.bind(unknown, longer)
            }
            (None, None) => false,
        };
        holds
            && rest
                .is_none_or(|rest| self.unify(rest, &chain(keyed, view.entries.into_iter(), tail), &setting))
    }

    pub(super) fn lacks(&mut self, key: &Term, map: &Term, open: &mut Unknowns) -> Settled {
        let view = self.store.view(map);
        open.extend(view.tail);
        let mut is_sure = view.tail.is_none();
        for entry in &view.entries {
            if self.may_equal(key, entry.key(), &mut |unknown| open.push(unknown)) {
                if self.store.resolve(key) == self.store.resolve(entry.key()) {
                    return Some(false);
                }
                is_sure = false;
            }
        }
        is_sure.then_some(true)
    }

    /// Like [`Store::laid_out`](super::store::Store::laid_out), and notes what stands in the way.
    fn with_known_keys(&mut self, map: &Term, open: &mut Unknowns) -> Option<Term> {
        if self.store.walk(map).shape() != Some(Shape::Map) {
            let (view, before) = (self.store.view(map), open.len());
            open.extend(
                view.tail
                    .or_else(|| view.entries.iter().find_map(|entry| self.store.first_unknown(entry.key()))),
            );
            return if open.len() > before { None } else { self.store.laid_out(map) };
        }
        Some(self.store.walk(map).clone())
    }

    pub(super) fn settle_insert(
        &mut self,
        terms: &[Term; 3],
        setting: Setting<'c>,
        open: &mut Unknowns,
    ) -> Settled {
        let [map, entry, result] = terms;
        let key = self.store.ground(entry.key());
        let is_fresh = key.as_ref().and_then(Term::as_name).is_some_and(|name| name.id != 0);
        match (self.with_known_keys(map, open), key) {
            (Some(map), Some(key)) if map.lookup(&key).is_some() && self.is_pattern(&setting) => Some(false),
            (Some(map), Some(key)) => {
                Some(self.unify(result, &map.insert(&entry.with_kid(0, key)), &setting))
            }
            _ if self.has_key(map, entry.key()) => Some(self.replace(terms, setting)),
            // What a premise has yet to compute may come to have even a fresh key.
            _ => (is_fresh && !self.is_wide).then(|| self.insert_new(terms, setting)),
        }
    }

    fn has_key(&self, map: &Term, key: &Term) -> bool {
        let key = self.store.walk(key);
        self.store.view(map).entries.iter().any(|entry| self.store.walk(entry.key()) == key)
    }

    /// Inserts an entry in place of one with the same key.
    pub(super) fn replace(&mut self, [map, entry, result]: &[Term; 3], setting: Setting<'c>) -> bool {
        if self.is_pattern(&setting) {
            return false;
        }
        let Some(rest) = self.unknown_collection(entry) else { return false };
        let Some(old) = self.same_key(entry, setting) else { return false };
        self.add(Kind::Take(true, [old, map.clone()], Some(rest.clone())), setting);
        self.unify(result, &chain(true, [entry.clone()].into_iter(), rest), &setting)
    }

    /// Whether the rule runs this insertion backwards, to take an entry out. It then replaces none: as a
    /// pattern, `G, x : A` leaves no `x` in `G`.
    fn is_pattern(&mut self, setting: &Setting<'c>) -> bool {
        let (Some(rule), Some(SubgoalKind::Insert([.., whole]))) =
            (setting.rule, setting.goal.map(|goal| &goal.kind))
        else {
            return false;
        };
        let calculus = self.calculus;
        self.taken_apart.entry(rule).or_insert_with(|| calculus.maps_taken_apart(rule)).contains(whole)
    }

    /// An entry with the key of `entry`, whose other fields are unknown.
    fn same_key(&mut self, entry: &Term, setting: Setting<'c>) -> Option<Term> {
        Some(self.blank(entry.form()?, setting).with_kid(0, entry.key().clone()))
    }

    /// An unknown for a collection that could hold `entry`.
    fn unknown_collection(&mut self, entry: &Term) -> Option<Term> {
        let Role::Entry(sort) = self.calculus.syntax[entry.form()?].role else { return None };
        Some(self.store.unknown(sort))
    }

    /// Inserts an entry that replaces none.
    pub(super) fn insert_new(&mut self, [map, entry, result]: &[Term; 3], setting: Setting<'c>) -> bool {
        let longer = self.extended(true, entry.clone(), map.clone(), setting);
        self.unify(result, &longer, &setting)
    }

    /// Settles a union or concatenation in which a part or the whole is empty.
    fn settle_empty(&mut self, [first, second, result]: &[Term; 3], setting: &Setting<'c>) -> Settled {
        match [first, second, result].map(|term| matches!(self.store.walk(term), Term::Empty)) {
            [true, ..] => Some(self.unify(second, result, setting)),
            [_, true, _] => Some(self.unify(first, result, setting)),
            [.., true] => Some(self.unify(first, result, setting) && self.unify(second, result, setting)),
            _ => None,
        }
    }

    pub(super) fn settle_union(
        &mut self,
        terms: &[Term; 3],
        setting: Setting<'c>,
        open: &mut Unknowns,
    ) -> Settled {
        self.settle_empty(terms, &setting).or_else(|| {
            let union = self.with_known_keys(&terms[0], open)?.union(&self.with_known_keys(&terms[1], open)?);
            Some(self.unify(&terms[2], &union, &setting))
        })
    }

    pub(super) fn settle_append(
        &mut self,
        terms: &[Term; 3],
        setting: Setting<'c>,
        open: &mut Unknowns,
    ) -> Settled {
        self.settle_empty(terms, &setting).or_else(|| {
            let front = self.store.view(&terms[0]);
            open.extend(front.tail);
            let whole =
                front.tail.is_none().then(|| chain(false, front.entries.into_iter(), terms[1].clone()))?;
            Some(self.unify(&terms[2], &whole, &setting))
        })
    }

    /// Divides the known entries of the result between the two parts of a union, at random.
    pub(super) fn divide(&mut self, [first, second, result]: &[Term; 3], setting: Setting<'c>) -> bool {
        let known = [first, second].map(|part| self.store.laid_out(part));
        let mut parts = [Vec::new(), Vec::new()];
        let whole = self.store.view(result);
        for entry in whole.entries {
            let key = self.store.ground(entry.key());
            let [in_first, in_second] =
                known.each_ref().map(|map| Some(map.as_ref()?.lookup(key.as_ref()?).is_some()));
            let in_first = in_first.unwrap_or(in_second == Some(false) || self.rng.bool());
            let in_second = in_second.unwrap_or(!in_first || self.rng.bool());
            if !in_first && !in_second {
                return false;
            }
            // Later entries win, so one that is hidden may have any value.
            if in_first && in_second {
                parts[0].extend(self.same_key(&entry, setting));
            }
            parts[usize::from(in_second)].push(entry);
        }
        let mut rests = [Term::Empty, Term::Empty];
        if let Some(tail) = whole.tail {
            rests = rests.map(|_| self.store.unknown(self.store.sort(tail)));
            self.add(Kind::Union([rests[0].clone(), rests[1].clone(), Term::Unknown(tail)]), setting);
        }
        let parts = [0, 1].map(|side| chain(true, parts[side].drain(..), rests[side].clone()));
        self.unify(first, &parts[0], &setting) && self.unify(second, &parts[1], &setting)
    }

    /// Cuts the known result of a concatenation after `length` entries. If the result may go on, the front
    /// gets so many more than it is known to have.
    pub(super) fn cut(&mut self, terms: &[Term; 3], length: usize, setting: Setting<'c>) -> bool {
        let whole = self.store.view(&terms[2]);
        self.add(Kind::Append(terms.clone()), setting);
        if whole.tail.is_some() {
            return self.prolong(&terms[0], length, true, setting);
        }
        let front = chain(false, whole.entries.into_iter().take(length), Term::Empty);
        self.unify(&terms[0], &front, &setting)
    }

    /// Starts on the entries that are known, and leaves a task for the rest.
    pub(super) fn settle_for_all(
        &mut self,
        all: &'c ForAll,
        frame: &Frame<'c>,
        [source, partner]: &[Term; 2],
        count: usize,
        setting: Setting<'c>,
    ) -> Settled {
        let (view, mut partner) = (self.store.view(source), partner.clone());
        if view.entries.is_empty() && view.tail.is_some() {
            return None;
        }
        let each = for_one_entry(setting);
        for entry in &view.entries {
            if all.filter.is_some() && self.is_passed_over(all, frame, entry, each) {
                continue;
            }
            let (mut frame, rest) = (frame.clone(), self.partner_rest(all));
            let partners = [std::mem::replace(&mut partner, rest.clone()), rest];
            if !self.fit(&all.source.entry, entry, &mut frame, &each) {
                return Some(false);
            }
            if all.filter.is_some() {
                self.add(Kind::Filter(all, frame, partners), each);
            } else if !self.count_entry(all, &mut frame, &partners, each) {
                return Some(false);
            }
        }
        let Some(tail) = view.tail else { return Some(self.unify(&partner, &Term::Empty, &setting)) };
        self.add(
            Kind::ForAll(all, frame.clone(), [Term::Unknown(tail), partner], count + view.entries.len()),
            setting,
        );
        Some(true)
    }

    /// Whether `entry` does not fit the pattern of a `for all` with a filter. If that is open, it is drawn.
    fn is_passed_over(
        &mut self,
        all: &ForAll,
        frame: &Frame<'c>,
        entry: &Term,
        setting: Setting<'c>,
    ) -> bool {
        let pat = &all.source.entry;
        if !self.may_fit(pat, entry, &mut |_| {}) {
            return true;
        }
        let mut frame = frame.clone();
        frame.slots.iter_mut().flatten().for_each(|value| *value = self.store.resolve(value));
        let entry = self.store.resolve(entry);
        if self.must_fit(pat, &entry, &frame.slots) {
            return false;
        }
        let mut terms: Terms = [entry].into_iter().collect();
        pat.each_slot(&mut |slot| terms.extend(frame.slots[slot as usize].clone()));
        let pattern = self.build(pat, &mut frame);
        match self.settle_misfit(&terms, &pattern, &mut Unknowns::new()) {
            Some(misfits) => misfits,
            None if self.rng.bool() => false,
            None => {
                self.add(Kind::Misfit(terms, pattern), setting);
                true
            }
        }
    }

    pub(super) fn settle_misfit(&mut self, terms: &[Term], pattern: &Term, open: &mut Unknowns) -> Settled {
        let [entry, pattern] = [&terms[0], pattern].map(|term| self.store.resolve(term));
        if !self.may_equal(&entry, &pattern, &mut |unknown| open.push(unknown)) {
            return Some(true);
        }
        terms.iter().all(|term| self.store.first_unknown(term).is_none()).then_some(false)
    }

    /// Gives the unknown collection of a `for all` one more entry, which need not pass the filter.
    pub(super) fn add_unselected(
        &mut self,
        all: &'c ForAll,
        frame: &Frame<'c>,
        collections: &[Term; 2],
        count: usize,
        setting: Setting<'c>,
    ) -> bool {
        let Some(unknown) = self.store.as_unknown(&collections[0]) else { return false };
        let Some(entry) = self.blank_entry(&collections[0], setting) else { return false };
        let rest = self.store.unknown(self.store.sort(unknown));
        let longer = self.extended(all.source.keyed, entry, rest, setting);
        let setting = Setting { nesting: setting.nesting + 1, ..setting };
        self.add(Kind::ForAll(all, frame.clone(), collections.clone(), count), setting);
        self.store.bind(unknown, longer)
    }

    fn partner_rest(&mut self, all: &ForAll) -> Term {
        let entry = all.partner.as_ref().and_then(|partner| partner.entry.form());
        match entry.map(|form| self.calculus.syntax[form].role) {
            Some(Role::Entry(sort)) => self.store.unknown(sort),
            _ => Term::Empty,
        }
    }

    /// Requires the body of the entry in `frame`, and its counterpart in the partner.
    pub(super) fn count_entry(
        &mut self,
        all: &'c ForAll,
        frame: &mut Frame<'c>,
        [with, without]: &[Term; 2],
        setting: Setting<'c>,
    ) -> bool {
        if let Some(partner) = &all.partner {
            let entry = self.build(&partner.entry, frame);
            if self.is_wide && partner.keyed && !all.pairs_directly() {
                // Several entries may have the same counterpart.
                self.add(Kind::Insert([without.clone(), entry, with.clone()]), setting);
            } else {
                let longer = self.extended(partner.keyed, entry, without.clone(), setting);
                if !self.unify(&longer, with, &setting) {
                    return false;
                }
            }
        }
        self.spawn(&all.body, frame, setting, false)
    }

    /// Gives the unknown collection of a `for all` one more entry, which passes the filter.
    pub(super) fn lengthen(
        &mut self,
        all: &'c ForAll,
        frame: &Frame<'c>,
        [source, partner]: &[Term; 2],
        count: usize,
        setting: Setting<'c>,
    ) -> bool {
        let Some(unknown) = self.store.as_unknown(source) else { return false };
        let rests = [self.store.unknown(self.store.sort(unknown)), self.partner_rest(all)];
        let (mut inner, each) =
            (frame.clone(), Setting { nesting: setting.nesting + 1, ..for_one_entry(setting) });
        let entry = self.build(&all.source.entry, &mut inner);
        let longer = self.extended(all.source.keyed, entry, rests[0].clone(), setting);
        let holds = self.store.bind(unknown, longer)
            && self.spawn(all.filter.as_deref().unwrap_or_default(), &mut inner, each, false)
            && self.count_entry(all, &mut inner, &[partner.clone(), rests[1].clone()], each);
        self.add(Kind::ForAll(all, frame.clone(), rests, count + 1), Setting { order: 1, ..setting });
        holds
    }
}
