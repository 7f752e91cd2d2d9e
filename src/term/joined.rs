//! Long lists that are appended without being copied. A context written `G, x : T` grows at its end,
//! and a copy at each binder would take time and memory quadratic in the length of a program.

use super::node::LIST;
use super::summary::Summary;
use super::{Node, Term};
use std::sync::OnceLock;

/// A list of at most this many entries is copied.
const SHORT: usize = 64;

/// What stands in for the first entry and the rest of one list followed by another. Neither is empty.
#[derive(Debug)]
pub(super) struct Joined {
    pub front: Term,
    pub back: Term,
    kids: OnceLock<[Term; 2]>,
}

fn join(front: &Term, back: &Term) -> Term {
    match (front, back) {
        (Term::Empty, only) | (only, Term::Empty) => only.clone(),
        _ => {
            let mut summary = Summary::default();
            summary.absorb(front);
            summary.absorb(back);
            summary.code = LIST;
            Node::joining(Joined { front: front.clone(), back: back.clone(), kids: OnceLock::new() }, summary)
        }
    }
}

fn single(entry: &Term) -> Term {
    Term::list_of([entry.clone()], Term::Empty)
}

impl Joined {
    /// The first entry and the rest. The rest is grouped to the right, so that its own come at once.
    #[cold]
    pub fn kids(&self) -> &[Term] {
        self.kids.get_or_init(|| {
            let (mut front, mut back) = (&self.front, self.back.clone());
            while let Some(inner) = front.joined().filter(|inner| inner.kids.get().is_none()) {
                (front, back) = (&inner.front, inner.back.append(&back));
            }
            let [first, rest] = front.kids() else { unreachable!("the front is a list with entries") };
            [first.clone(), join(rest, &back)]
        })
    }
}

impl Term {
    #[inline]
    pub(super) fn joined(&self) -> Option<&Joined> {
        if let Term::Node(node) = self { node.joined() } else { None }
    }

    /// This list followed by the list `back`.
    pub fn append(&self, back: &Term) -> Term {
        let is_long = self.size() > SHORT && (self.joined().is_some() || self.entries().nth(SHORT).is_some());
        if is_long { join(self, back) } else { Term::list_of(self.entries().cloned(), back.clone()) }
    }

    /// Each way to cut this list in two, from the shortest front on.
    pub fn cuts(&self) -> impl Iterator<Item = (Term, &Term)> {
        std::iter::successors(Some((Term::Empty, self)), |&(ref front, back): &(Term, &Term)| {
            let [entry, rest] = back.kids() else { return None };
            Some((front.append(&single(entry)), rest))
        })
    }

    /// This list less its last `count` entries, and the list of those.
    pub fn cut_off(&self, count: usize) -> Option<(Term, Term)> {
        (0..count).try_fold((self.clone(), Term::Empty), |(front, back), _| {
            let (front, last) = front.split_last()?;
            Some((front, Term::list_of([last], back)))
        })
    }

    fn split_last(&self) -> Option<(Term, Term)> {
        if let Some(Joined { front, back, .. }) = self.joined()
            && back.joined().is_none()
            && let [last, Term::Empty] = back.kids()
        {
            return Some((front.clone(), last.clone()));
        }
        let mut entries: Vec<&Term> = self.entries().collect();
        let last = entries.pop()?;
        // The front is joined entry by entry, so that its own last comes off at once.
        let (first, later) = entries.split_at(entries.len().min(SHORT));
        let first = Term::list_of(first.iter().copied().cloned(), Term::Empty);
        Some((later.iter().fold(first, |front, entry| join(&front, &single(entry))), last.clone()))
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Name, SortId, Symbol};
    use super::*;

    fn name(id: u32) -> Name {
        Name::new(SortId(0), Symbol::new("x"), id)
    }

    fn plain(entries: &[Term]) -> Term {
        Term::list_of(entries.iter().cloned(), Term::Empty)
    }

    #[test]
    fn joined_lists_agree_with_copied_ones() {
        for seed in 0..20 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let (mut list, mut model, mut was_joined) = (Term::Empty, Vec::new(), false);
            for _ in 0..300 {
                let count = if rng.u8(..10) == 0 { rng.usize(..2 * SHORT) } else { 1 };
                let new: Vec<Term> = (0..count).map(|_| Term::Name(name(rng.u32(1..500)))).collect();
                match rng.u8(..7) {
                    0 => (list, model) = (plain(&new).append(&list), [new, model].concat()),
                    1 if !model.is_empty() => {
                        assert_eq!(list.kids()[0], model.remove(0), "seed {seed}");
                        list = list.kids()[1].clone();
                    }
                    2 if count <= model.len() => {
                        let (front, back) = list.cut_off(count).expect("it has that many");
                        assert_eq!(back, plain(&model.split_off(model.len() - count)), "seed {seed}");
                        list = front;
                    }
                    _ => (list, model) = (list.append(&plain(&new)), [model, new].concat()),
                }
                was_joined |= list.joined().is_some();
                let (copy, sought) = (plain(&model), name(rng.u32(1..500)));
                assert!(list.entries().eq(&model), "seed {seed}");
                assert_eq!((list.size(), list.newest_name()), (copy.size(), copy.newest_name()));
                let uses = model.iter().filter(|entry| entry.mentions(&sought)).count();
                let found = list.entries_with(Some(&sought)).filter(|entry| entry.mentions(&sought)).count();
                assert_eq!((found, list.mentions(&sought)), (uses, uses > 0), "seed {seed}");
                if rng.u8(..40) == 0 {
                    assert!(list == copy && list.stable_hash() == copy.stable_hash(), "seed {seed}");
                }
            }
            assert!(was_joined && list.cut_off(model.len() + 1).is_none(), "seed {seed}");
        }
    }

    #[test]
    fn a_list_is_cut_at_every_place() {
        let entries: Vec<Term> = (0..3 * SHORT as i64).map(Term::Int).collect();
        let list = plain(&entries);
        let expected = (0..=entries.len()).map(|at| (plain(&entries[..at]), plain(&entries[at..])));
        assert!(list.cuts().map(|(front, back)| (front, back.clone())).eq(expected));
    }
}
