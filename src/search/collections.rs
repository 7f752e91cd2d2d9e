//! Tasks about maps and lists, whose entries and lengths may be unknown.

use super::state::Search;
use super::store::{Shortcut, Unknowns};
use super::strategy::Strategy;
use super::task::{Origin, Settled, TaskKind};
use crate::calculus::{Joint, Role, SubgoalKind, may_equal};
use crate::engine::maps_taken_apart;
use crate::term::{Laws, Node, Shape, Term};
use smallvec::{SmallVec, smallvec};

/// Where an entry may be: at this position among the known entries, or with `None` after them.
pub type Position = Option<usize>;

impl<'c, S: Strategy<'c>> Search<'c, S> {
    /// The unfinished map, list or multiset of `entries` and then `rest`.
    pub fn chain(&self, keyed: bool, entries: impl DoubleEndedIterator<Item = Term>, rest: Term) -> Term {
        entries.rev().fold(rest, |rest, entry| match keyed {
            true => Node::pair(Shape::PendingMap, entry, rest),
            false if self.calculus.syntax.joint_of_entry(&entry) == Some(Joint::Multiset) => {
                self.store.note_shortcut(Shortcut::Laws);
                Laws::multiset().pair(entry, rest)
            }
            false => Node::pair(Shape::List, entry, rest),
        })
    }

    /// The collection of `entry` and `rest`, which if it is a map must lack the entry's key.
    pub fn extended(&mut self, keyed: bool, entry: Term, rest: Term, origin: Origin<'c, S::Label>) -> Term {
        if keyed && !matches!(rest, Term::Empty) {
            self.add(TaskKind::Lacks([entry.key().clone(), rest.clone()]), origin);
        }
        self.chain(keyed, [entry].into_iter(), rest)
    }

    /// An entry with unknown fields that `collection` could hold, unless it is empty.
    pub(super) fn blank_entry(&mut self, collection: &Term, origin: Origin<'c, S::Label>) -> Option<Term> {
        let view = self.store.view(collection);
        let form = match view.tail {
            Some(tail) => self.calculus.syntax.collection(self.store.sort(tail))?.entry,
            None => view.entries.first()?.form()?,
        };
        Some(self.blank(form, origin))
    }

    /// Gives `list` so many entries with unknown fields after those that are known, and with `ends` no others.
    pub(super) fn prolong(
        &mut self,
        list: &Term,
        count: usize,
        ends: bool,
        origin: Origin<'c, S::Label>,
    ) -> bool {
        let Some(tail) = self.store.view(list).tail else { return false };
        let entries: Vec<Term> = (0..count).filter_map(|_| self.blank_entry(list, origin)).collect();
        let rest = if ends { Term::Empty } else { self.store.unknown(self.store.sort(tail)) };
        self.bind(tail, self.chain(false, entries.into_iter(), rest))
    }

    /// Where in `whole` the `entry` may be. Adds to `open` the unknowns on which that depends.
    pub fn places(
        &self,
        keyed: bool,
        [entry, whole]: &[Term; 2],
        open: &mut Unknowns,
    ) -> SmallVec<[Position; 8]> {
        let (view, key) = (self.store.view(whole), self.store.walk(entry.key()));
        if keyed && let Some(same) = view.entries.iter().position(|other| self.store.walk(other.key()) == key)
        {
            return smallvec![Some(same)];
        }
        open.extend(view.tail);
        let mut places = SmallVec::new();
        for (index, other) in view.entries.iter().enumerate() {
            if may_equal(&self.store, entry, other, &mut |unknown| open.push(unknown)) {
                places.push(Some(index));
            }
        }
        if view.tail.is_some() {
            places.push(None);
        }
        places
    }

    pub(super) fn settle_member(
        &mut self,
        keyed: bool,
        terms: &[Term; 2],
        rest: Option<&Term>,
        origin: Origin<'c, S::Label>,
        open: &mut Unknowns,
    ) -> Settled {
        match self.places(keyed, terms, open)[..] {
            [] => Some(false),
            // Past its known entries, a map has one place for an entry, and a list has many.
            [only] if keyed || only.is_some() => Some(self.place(keyed, terms, rest, only, origin)),
            _ => None,
        }
    }

    /// Puts `entry` at `position` in `whole`, and makes `rest` the other entries.
    pub(super) fn place(
        &mut self,
        keyed: bool,
        [entry, whole]: &[Term; 2],
        rest: Option<&Term>,
        position: Position,
        origin: Origin<'c, S::Label>,
    ) -> bool {
        let mut view = self.store.view(whole);
        let mut tail = view.tail.map_or(Term::Empty, Term::Unknown);
        let holds = match (position, view.tail) {
            (Some(index), _) => self.unify(entry, &view.entries.remove(index), &origin),
            (None, Some(unknown)) => {
                tail = self.store.unknown(self.store.sort(unknown));
                let longer = self.extended(keyed, entry.clone(), tail.clone(), origin);
                self.bind(unknown, longer)
            }
            (None, None) => false,
        };
        holds
            && rest.is_none_or(|rest| {
                self.unify(rest, &self.chain(keyed, view.entries.into_iter(), tail), &origin)
            })
    }

    pub(super) fn settle_lacks(&mut self, [key, map]: &[Term; 2], open: &mut Unknowns) -> Settled {
        let view = self.store.view(map);
        open.extend(view.tail);
        let mut is_sure = view.tail.is_none();
        for entry in &view.entries {
            if may_equal(&self.store, key, entry.key(), &mut |unknown| open.push(unknown)) {
                if self.store.resolve(key) == self.store.resolve(entry.key()) {
                    return Some(false);
                }
                is_sure = false;
            }
        }
        is_sure.then_some(true)
    }

    /// `map` in its usual form, if all its keys are known. If not, adds to `open` what stands in the way.
    fn with_known_keys(&mut self, map: &Term, open: &mut Unknowns) -> Option<Term> {
        if self.store.walk(map).shape() == Some(Shape::Map) {
            return Some(self.store.walk(map).clone());
        }
        let view = self.store.view(map);
        let in_a_key = || view.entries.iter().find_map(|entry| self.store.first_unknown(entry.key()));
        if let Some(unknown) = view.tail.or_else(in_a_key) {
            open.push(unknown);
            return None;
        }
        self.store.laid_out(map)
    }

    pub(super) fn settle_insert(
        &mut self,
        terms: &[Term; 3],
        origin: Origin<'c, S::Label>,
        open: &mut Unknowns,
    ) -> Settled {
        let [map, entry, result] = terms;
        if self.calculus.syntax.joint_of_entry(entry) == Some(Joint::Disjoint) {
            return Some(self.insert_new(terms, origin));
        }
        let key = self.store.ground(entry.key());
        let is_fresh = key.as_ref().and_then(Term::as_name).is_some_and(|name| name.id != 0);
        match (self.with_known_keys(map, open), key) {
            (Some(map), Some(key)) if map.lookup(&key).is_some() && self.is_pattern(&origin) => Some(false),
            (Some(map), Some(key)) => Some(self.unify(result, &map.insert(&entry.with_kid(0, key)), &origin)),
            _ if self.has_key(map, entry.key()) => Some(self.replace(terms, origin)),
            // What a premise has yet to compute may come to have even a fresh key.
            _ if is_fresh && !self.mode.is_thorough => Some(self.insert_new(terms, origin)),
            _ => None,
        }
    }

    fn has_key(&self, map: &Term, key: &Term) -> bool {
        let key = self.store.walk(key);
        self.store.view(map).entries.iter().any(|entry| self.store.walk(entry.key()) == key)
    }

    /// Inserts an entry that replaces none.
    pub(super) fn insert_new(
        &mut self,
        [map, entry, result]: &[Term; 3],
        origin: Origin<'c, S::Label>,
    ) -> bool {
        let longer = self.extended(true, entry.clone(), map.clone(), origin);
        self.unify(result, &longer, &origin)
    }

    /// Inserts an entry in place of one with the same key.
    pub(super) fn replace(&mut self, [map, entry, result]: &[Term; 3], origin: Origin<'c, S::Label>) -> bool {
        if self.is_pattern(&origin) {
            return false;
        }
        let Some(rest) = self.unknown_collection(entry) else { return false };
        let Some(old) = self.same_key(entry, origin) else { return false };
        self.add(
            TaskKind::Member { keyed: true, terms: [old, map.clone()], rest: Some(rest.clone()) },
            origin,
        );
        self.unify(result, &self.chain(true, [entry.clone()].into_iter(), rest), &origin)
    }

    /// Whether the rule runs this insertion or union backwards, to take entries out. It then replaces none: as a
    /// pattern, `G, x : A` leaves no `x` in `G`.
    pub(super) fn is_pattern(&mut self, origin: &Origin<'c, S::Label>) -> bool {
        let (Some(rule), Some(subgoal)) = (origin.rule, origin.subgoal) else { return false };
        let (SubgoalKind::Insert([.., whole]) | SubgoalKind::Union([.., whole])) = &subgoal.kind else {
            return false;
        };
        let calculus = self.calculus;
        self.memo.taken_apart.entry(rule).or_insert_with(|| maps_taken_apart(calculus, rule)).contains(whole)
    }

    /// An entry with the key of `entry`, whose other fields are unknown.
    fn same_key(&mut self, entry: &Term, origin: Origin<'c, S::Label>) -> Option<Term> {
        Some(self.blank(entry.form()?, origin).with_kid(0, entry.key().clone()))
    }

    /// An unknown for a collection that could hold `entry`.
    fn unknown_collection(&mut self, entry: &Term) -> Option<Term> {
        let Role::Entry(sort) = self.calculus.syntax[entry.form()?].role else { return None };
        Some(self.store.unknown(sort))
    }

    /// Settles a union or concatenation in which a part or the whole is empty.
    pub(super) fn settle_empty(
        &mut self,
        [first, second, result]: &[Term; 3],
        origin: &Origin<'c, S::Label>,
    ) -> Settled {
        match [first, second, result].map(|term| matches!(self.store.walk(term), Term::Empty)) {
            [true, ..] => Some(self.unify(second, result, origin)),
            [_, true, _] => Some(self.unify(first, result, origin)),
            [.., true] => Some(self.unify(first, result, origin) && self.unify(second, result, origin)),
            _ => None,
        }
    }

    pub(super) fn settle_union(
        &mut self,
        terms: &[Term; 3],
        origin: Origin<'c, S::Label>,
        open: &mut Unknowns,
    ) -> Settled {
        if let Some(holds) = self.settle_empty(terms, &origin) {
            return Some(holds);
        }
        let [first, second, result] = terms;
        let union = self.with_known_keys(first, open)?.union(&self.with_known_keys(second, open)?);
        Some(self.unify(result, &union, &origin))
    }

    pub(super) fn settle_append(
        &mut self,
        terms: &[Term; 3],
        origin: Origin<'c, S::Label>,
        open: &mut Unknowns,
    ) -> Settled {
        if let Some(holds) = self.settle_empty(terms, &origin) {
            return Some(holds);
        }
        let [front, back, result] = terms;
        let front = self.store.view(front);
        if let Some(tail) = front.tail {
            open.push(tail);
            return None;
        }
        Some(self.unify(result, &self.chain(false, front.entries.into_iter(), back.clone()), &origin))
    }

    /// Divides the known entries of the result between the two parts of a union, as the strategy guesses.
    pub(super) fn divide(
        &mut self,
        [first, second, result]: &[Term; 3],
        origin: Origin<'c, S::Label>,
    ) -> bool {
        let known = [first, second].map(|part| self.store.laid_out(part));
        let mut parts = [Vec::new(), Vec::new()];
        let whole = self.store.view(result);
        for entry in whole.entries {
            let key = self.store.ground(entry.key());
            let [in_first, in_second] =
                known.each_ref().map(|map| Some(map.as_ref()?.lookup(key.as_ref()?).is_some()));
            // What is known of a part overrides the guess.
            let in_first = in_first.unwrap_or(in_second == Some(false) || self.strategy.guess());
            let in_second = in_second.unwrap_or(!in_first || self.strategy.guess());
            if !in_first && !in_second {
                return false;
            }
            // Later entries win, so one that is hidden may have any value.
            if in_first && in_second {
                parts[0].extend(self.same_key(&entry, origin));
            }
            parts[usize::from(in_second)].push(entry);
        }
        let mut rests = [Term::Empty, Term::Empty];
        if let Some(tail) = whole.tail {
            rests = rests.map(|_| self.store.unknown(self.store.sort(tail)));
            self.add(TaskKind::Union([rests[0].clone(), rests[1].clone(), Term::Unknown(tail)]), origin);
        }
        let parts = [0, 1].map(|side| self.chain(true, parts[side].drain(..), rests[side].clone()));
        self.unify(first, &parts[0], &origin) && self.unify(second, &parts[1], &origin)
    }

    /// Cuts the known result of a concatenation after `length` entries. If the result may go on, the front
    /// gets so many more than it is known to have.
    pub(super) fn cut(&mut self, terms: &[Term; 3], length: usize, origin: Origin<'c, S::Label>) -> bool {
        let [front, _, result] = terms;
        let whole = self.store.view(result);
        self.add(TaskKind::Append(terms.clone()), origin);
        if whole.tail.is_some() {
            return self.prolong(front, length, true, origin);
        }
        self.unify(front, &self.chain(false, whole.entries.into_iter().take(length), Term::Empty), &origin)
    }
}
