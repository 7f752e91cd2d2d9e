//! Conditions on maps and lists, whose entries and lengths may be unknown.

use super::cell::{Address, Cell, Content};
use super::code::{Action, Grammar, Rows};
use super::machine::Machine;
use super::pending::{Condition, Verdict};
use crate::calculus::LAST;
use smallvec::SmallVec;

/// The chance that another entry comes before one that is made up.
const LEADING: f32 = 0.4;

/// What is known of a map or list.
struct View {
    entries: SmallVec<[Cell; 16]>,
    /// The unknown that stands for further entries, if there may be any.
    tail: Option<Cell>,
}

impl Machine<'_, '_> {
    fn view(&mut self, collection: Cell) -> View {
        let arena = &mut self.memory.arena;
        let (mut entries, mut rest) = (SmallVec::new(), arena.walk(collection));
        while let Some(node) = rest.as_node().filter(|_| arena.visit(0)) {
            entries.push(arena.get(node + 1));
            rest = arena.get(node + 2);
        }
        arena.obstacle = rest.is_unknown().then_some(rest);
        View { entries, tail: arena.obstacle }
    }

    fn key_of(&self, entry: Cell) -> Cell {
        entry.as_node().map_or(entry, |node| self.memory.arena.get(node + 1))
    }

    /// Gives the unknown `tail` an entry with unknown fields. Gives that, and the new tail.
    fn prolong(&mut self, tail: Cell) -> Option<(Cell, Cell)> {
        let grammar = &self.program.grammars[self.memory.arena.sort(tail).0 as usize];
        let Some(Grammar::Productions(productions)) = grammar else { return None };
        self.fit_shape(&productions.last()?.clause, tail)?;
        let node = self.memory.arena.walk(tail).as_node()?;
        let (entry, rest) = (self.memory.arena.get(node + 1), self.memory.arena.get(node + 2));
        if self.memory.arena.get(node) == Cell::MAP {
            self.keep_out(self.key_of(entry), rest);
        }
        Some((entry, rest))
    }

    /// Requires that `key` is in no entry that the unknown `tail` comes to have.
    fn keep_out(&mut self, key: Cell, tail: Cell) {
        let args = self.memory.arena.row(&[key, tail]);
        self.suspend(Condition::Premise(Action::Lacks, args));
    }

    /// Fits the head of `rows` to the first entries of the collections from `args` on, and tells where their rests are.
    pub(super) fn take_row(&mut self, rows: u32, frame: Address, args: Address) -> Option<Address> {
        let Rows { clause, collections } = &self.program.rows[rows as usize];
        let (entries, rests) =
            (self.memory.arena.reserve(collections.len()), self.memory.arena.reserve(collections.len()));
        let mut new_keys = SmallVec::<[Address; 4]>::new();
        for (at, &(header, sort)) in (0..).zip(collections) {
            let arena = &mut self.memory.arena;
            let mut list = arena.get(args + at);
            if list.is_unknown() {
                // An entry has no sort of its own, and the head gives it a value at once.
                let (entry, rest, unknown) = (arena.unknown(sort), arena.unknown(sort), list);
                list = arena.pair(header, entry, rest);
                arena.assign(unknown, list);
                new_keys.extend((header == Cell::MAP).then_some(at));
            }
            let node = list.as_node()?;
            arena.set(entries + at, arena.get(node + 1));
            arena.set(rests + at, arena.get(node + 2));
        }
        self.fit(&clause.head, entries, frame).then_some(())?;
        for at in new_keys {
            self.keep_out(
                self.key_of(self.memory.arena.get(entries + at)),
                self.memory.arena.get(rests + at),
            );
        }
        Some(rests)
    }

    /// The position of one of the entries of `collection` that `is_wanted`. It may be a new one.
    fn some_entry(&mut self, collection: Cell, is_wanted: impl Fn(&mut Self, Cell) -> bool) -> Option<usize> {
        let View { entries, tail } = self.view(collection);
        let mut places: SmallVec<[usize; 16]> = (0..entries.len() + usize::from(tail.is_some())).collect();
        while !places.is_empty() {
            let (mut place, mark) = (places.swap_remove(self.random.rng.usize(..places.len())), self.mark());
            let mut entry = entries.get(place).copied();
            if let (None, Some(tail)) = (entry, tail) {
                let mut last = self.prolong(tail)?;
                while self.random.rng.f32() < LEADING {
                    (last, place) = (self.prolong(last.1)?, place + 1);
                }
                entry = Some(last.0);
            }
            if entry.is_some_and(|entry| is_wanted(self, entry)) {
                return Some(place);
            }
            self.undo(mark);
        }
        None
    }

    /// Makes the first term some entry of the second, or with `is_key` its key.
    pub(super) fn choose_entry(&mut self, args: Address, is_key: bool) -> bool {
        let (wanted, collection) = (self.memory.arena.get(args), self.memory.arena.get(args + 1));
        let fits = |this: &mut Self, entry: Cell| {
            let found = if is_key { this.key_of(entry) } else { entry };
            this.memory.arena.unify(wanted, found, 0)
        };
        self.some_entry(collection, fits).is_some()
    }

    pub(super) fn nth(&mut self, args: Address) -> Verdict {
        let [list, position, wanted] = [0, 1, 2].map(|at| self.memory.arena.get(args + at));
        let Content::Int(position) = position.content() else {
            let place = self.some_entry(list, |this, entry| this.memory.arena.unify(wanted, entry, 0));
            let place = place.and_then(|place| Cell::int(place as i64));
            return Some(place.is_some_and(|place| self.memory.arena.unify(position, place, 0)));
        };
        let View { entries, tail } = self.view(list);
        let entry = if position == LAST {
            entries.last().filter(|_| tail.is_none())
        } else {
            entries.get(position as usize)
        };
        match entry {
            Some(&entry) => Some(self.memory.arena.unify(wanted, entry, 0)),
            None => tail.is_none().then_some(false),
        }
    }

    /// Whether two terms differ. If that is open, it becomes a condition of its own.
    fn keep_apart(&mut self, first: Cell, second: Cell) -> bool {
        self.memory.arena.compare(first, second, 0).differs().unwrap_or_else(|| {
            let args = self.memory.arena.row(&[first, second]);
            self.suspend(Condition::Premise(Action::Differ, args));
            true
        })
    }

    pub(super) fn lacks(&mut self, args: Address) -> Verdict {
        let (key, map) = (self.memory.arena.get(args), self.memory.arena.get(args + 1));
        (!map.is_unknown()).then_some(())?;
        let View { entries, tail } = self.view(map);
        if let Some(tail) = tail {
            self.keep_out(key, tail);
        }
        Some(entries.iter().all(|&entry| self.keep_apart(key, self.key_of(entry))))
    }

    pub(super) fn are_distinct(&mut self, args: Address) -> Verdict {
        let View { entries, tail } = self.view(self.memory.arena.get(args));
        let mut pairs = (0..entries.len()).flat_map(|at| (0..at).map(move |earlier| (earlier, at)));
        tail.is_none().then(|| pairs.all(|(earlier, at)| self.keep_apart(entries[earlier], entries[at])))
    }

    pub(super) fn insert(&mut self, args: Address) -> bool {
        let [map, entry, result] = [0, 1, 2].map(|at| self.memory.arena.get(args + at));
        let map = self.with_entry(map, entry);
        self.memory.arena.unify(result, map, 0)
    }

    /// A key that may be there already is taken for a new one.
    fn with_entry(&mut self, mut map: Cell, entry: Cell) -> Cell {
        let (key, View { mut entries, tail }) = (self.key_of(entry), self.view(map));
        let count = entries.len();
        entries.retain(|other| self.keep_apart(key, self.key_of(*other)));
        if let Some(tail) = tail {
            self.keep_out(key, tail);
        }
        let arena = &mut self.memory.arena;
        if entries.len() < count {
            let rest = tail.unwrap_or(Cell::EMPTY);
            map = entries.iter().fold(rest, |rest, &other| arena.pair(Cell::MAP, other, rest));
        }
        arena.pair(Cell::MAP, entry, map)
    }

    /// Waits until it knows all the entries of the first list, or of the second map.
    pub(super) fn join(&mut self, args: Address) -> Verdict {
        let [first, second, result] = [0, 1, 2].map(|at| self.memory.arena.get(args + at));
        let roots = [first, second].map(|collection| self.memory.arena.root(collection));
        let is_map = roots.contains(&Cell::MAP);
        let (added, whole) = if is_map || second == Cell::EMPTY { (second, first) } else { (first, second) };
        let View { entries, tail } = self.view(added);
        tail.is_none().then_some(())?;
        let whole = entries.iter().rev().fold(whole, |whole, &entry| match is_map {
            true => self.with_entry(whole, entry),
            false => self.memory.arena.pair(roots[0], entry, whole),
        });
        Some(self.memory.arena.unify(result, whole, 0))
    }
}
