//! Finite maps and lists. A map is a treap whose priorities are the hashes of its keys, so equal
//! maps have the same layout and extending one shares all but a path.

use super::hash::mix;
use super::node::LARGE;
use super::{Name, Node, Shape, Term};
use crate::source::Span;
use smallvec::SmallVec;
use std::cmp::Ordering;

fn branch(entry: &Term, smaller: Term, larger: Term) -> Term {
    Node::of_three(Shape::Map, [entry.clone(), smaller, larger], Span::default())
}

/// The greater lies nearer the root.
#[inline]
fn rank(entry: &Term) -> (u64, &Term) {
    (mix(7, entry.key().stable_hash()), entry.key())
}

/// The order of the keys of a map. Large ones come last and by their hashes, since they may differ only
/// far down.
#[inline]
fn compare(key: &Term, other: &Term) -> Ordering {
    #[cold]
    fn by_hash(key: &Term, other: &Term) -> Ordering {
        let hash = |key: &Term| (key.size() >= LARGE).then(|| key.stable_hash());
        hash(key).cmp(&hash(other)).then_with(|| if key == other { Ordering::Equal } else { key.cmp(other) })
    }
    match (key, other) {
        (Term::Node(_), Term::Node(_)) if key.size().max(other.size()) >= LARGE => by_hash(key, other),
        _ => key.cmp(other),
    }
}

/// The entries with keys below `key`, and those above it.
fn split(map: &Term, key: &Term) -> (Term, Term) {
    let [entry, smaller, larger] = map.kids() else { return (Term::Empty, Term::Empty) };
    match compare(key, entry.key()) {
        Ordering::Equal => (smaller.clone(), larger.clone()),
        Ordering::Less => {
            let (below, above) = split(smaller, key);
            (below, branch(entry, above, larger.clone()))
        }
        Ordering::Greater => {
            let (below, above) = split(larger, key);
            (branch(entry, smaller.clone(), below), above)
        }
    }
}

/// Joins two maps, all of whose keys are in order.
fn merge(below: &Term, above: &Term) -> Term {
    match (below.kids(), above.kids()) {
        ([low, smaller, larger], [high, ..]) if rank(low) > rank(high) => {
            branch(low, smaller.clone(), merge(larger, above))
        }
        ([_, ..], [high, smaller, larger]) => branch(high, merge(below, smaller), larger.clone()),
        ([], _) => above.clone(),
        _ => below.clone(),
    }
}

impl Term {
    /// The key of this map entry: its first field.
    #[inline]
    pub fn key(&self) -> &Term {
        self.kids().first().unwrap_or(self)
    }

    /// The entry of this map at `key`.
    pub fn lookup(&self, key: &Term) -> Option<&Term> {
        let mut map = self;
        while let [entry, smaller, larger] = map.kids() {
            map = match compare(key, entry.key()) {
                Ordering::Equal => return Some(entry),
                Ordering::Less => smaller,
                Ordering::Greater => larger,
            };
        }
        None
    }

    /// This map with `new`, which replaces any entry with the same key.
    pub fn insert(&self, new: &Term) -> Term {
        self.insert_ranked(new, rank(new))
    }

    fn insert_ranked(&self, new: &Term, own: (u64, &Term)) -> Term {
        match self.kids() {
            [entry, smaller, larger] if rank(entry) > own => match compare(new.key(), entry.key()) {
                Ordering::Less => branch(entry, smaller.insert_ranked(new, own), larger.clone()),
                _ => branch(entry, smaller.clone(), larger.insert_ranked(new, own)),
            },
            _ => {
                let (smaller, larger) = split(self, new.key());
                branch(new, smaller, larger)
            }
        }
    }

    /// This map without `key`.
    pub fn remove(&self, key: &Term) -> Term {
        let (smaller, larger) = split(self, key);
        merge(&smaller, &larger)
    }

    /// The entries of both maps; where they share a key, `other` wins.
    pub fn union(&self, other: &Term) -> Term {
        if self.size() >= other.size() {
            return other.entries().fold(self.clone(), |map, entry| map.insert(entry));
        }
        let missing = self.entries().filter(|entry| other.lookup(entry.key()).is_none());
        missing.fold(other.clone(), |map, entry| map.insert(entry))
    }

    /// The map of `entries`; later ones win.
    pub fn map_of(entries: impl IntoIterator<Item = Term>) -> Term {
        entries.into_iter().fold(Term::Empty, |map, entry| map.insert(&entry))
    }

    /// The list of `entries` followed by the list `rest`.
    pub fn list_of(entries: impl IntoIterator<Item = Term>, rest: Term) -> Term {
        let entries: SmallVec<[Term; 8]> = entries.into_iter().collect();
        entries.into_iter().rev().fold(rest, |rest, entry| Node::pair(Shape::List, entry, rest))
    }

    /// The string `text`, which is the list of its code points.
    pub fn string(text: &str) -> Term {
        Term::list_of(text.chars().map(|c| Term::Int(u32::from(c).into())), Term::Empty)
    }

    /// The characters of this string.
    pub fn chars(&self) -> impl Iterator<Item = char> {
        self.entries().filter_map(|entry| match *entry {
            Term::Int(code) => char::from_u32(code.try_into().ok()?),
            _ => None,
        })
    }

    /// The map (if `keyed`) or list of `entries`.
    pub fn collection_of(keyed: bool, entries: impl IntoIterator<Item = Term>) -> Term {
        if keyed { Term::map_of(entries) } else { Term::list_of(entries, Term::Empty) }
    }

    /// The entries of this list in order, or of this map in the order of their keys.
    pub fn entries(&self) -> impl Iterator<Item = &Term> {
        self.entries_with(None)
    }

    /// Like [`Term::entries`], but it may leave out those in which `name` is not free.
    #[inline]
    pub fn entries_with<'t>(&'t self, name: Option<&Name>) -> impl Iterator<Item = &'t Term> {
        let is_wanted = move |term: &Term| name.is_none_or(|name| term.may_mention(name));
        // The backs of joined lists, or the branches of a map whose smaller keys come first.
        let mut waiting = SmallVec::<[&Term; 8]>::new();
        let mut next = self;
        let all = std::iter::from_fn(move || {
            loop {
                let has_entries = matches!(next, Term::Node(_)) && is_wanted(next);
                if let Some(joined) = next.joined().filter(|_| has_entries) {
                    waiting.push(&joined.back);
                    next = &joined.front;
                    continue;
                }
                let parts = if has_entries { next.kids() } else { &[] };
                match parts {
                    [entry, rest] => {
                        next = rest;
                        return Some(entry);
                    }
                    [_, smaller, _] => {
                        waiting.push(next);
                        next = smaller;
                    }
                    _ => {
                        next = waiting.pop()?;
                        if next.joined().is_none()
                            && let [entry, _, larger] = next.kids()
                        {
                            next = larger;
                            return Some(entry);
                        }
                    }
                }
            }
        });
        all.filter(move |entry| is_wanted(entry))
    }
}
