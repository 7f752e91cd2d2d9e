//! The hash and the equality of nodes. A table keyed by the parts of a large term asks for both at
//! each part, so neither may cost the size of the part more than once.

use super::hash::mix;
use super::summary::Summary;
use super::{Node, Term, with_stack};
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

/// From this size on, nodes that are found equal remember it.
const REMEMBERING: u32 = 256;

/// The last number that was given to equal nodes. When they run out, nothing new is remembered.
static LAST_CLASS: AtomicU32 = AtomicU32::new(0);

impl Term {
    /// A hash that is the same on every run and machine. It makes the parts of a lazy term.
    #[inline]
    pub(super) fn stable_hash(&self) -> u64 {
        match self {
            Term::Node(node) if node.known_hash() == 0 => node.work_out_hash(),
            _ => Summary::default().absorb(self),
        }
    }
}

impl Node {
    /// Zero if it is not known yet.
    #[inline(always)]
    pub(super) fn known_hash(&self) -> u64 {
        self.hash.load(Relaxed)
    }

    #[cold]
    fn work_out_hash(&self) -> u64 {
        let first = self.summary.code.into();
        let hash = with_stack(|| match self.joined() {
            // Asking for its parts would copy the list, and keep the copy.
            Some(joined) => {
                let entries: Vec<u64> = joined.front.entries().map(Term::stable_hash).collect();
                entries.iter().rfold(joined.back.stable_hash(), |rest, &entry| mix(mix(first, entry), rest))
            }
            None => self.kids().iter().fold(first, |hash, kid| mix(hash, kid.stable_hash())),
        });
        self.hash.store(hash, Relaxed);
        hash
    }

    #[inline]
    pub(super) fn same_as(&self, other: &Node) -> bool {
        let (own, others) = (self.known_hash(), other.known_hash());
        if (own != others && own != 0 && others != 0) || self.summary.code != other.summary.code {
            return false;
        }
        if self.summary.size >= REMEMBERING {
            return self.same_as_remembering(other);
        }
        self.descend(|| self.kids() == other.kids())
    }

    /// Only equal nodes are ever given the same class, whatever other threads do meanwhile.
    #[inline(never)]
    fn same_as_remembering(&self, other: &Node) -> bool {
        let classes = [self.class.load(Relaxed), other.class.load(Relaxed)];
        if classes[0] != 0 && classes[0] == classes[1] {
            return true;
        }
        if with_stack(|| self.kids() != other.kids()) {
            return false;
        }
        // The older class wins, so that many copies of one term come to agree.
        if let Some(class) = classes.into_iter().filter(|&class| class != 0).min().or_else(new_class) {
            self.class.store(class, Relaxed);
            other.class.store(class, Relaxed);
        }
        true
    }
}

fn new_class() -> Option<u32> {
    let last = LAST_CLASS.load(Relaxed);
    let class = last.checked_add(1)?;
    LAST_CLASS.compare_exchange(last, class, Relaxed, Relaxed).is_ok().then_some(class)
}

#[cfg(test)]
mod tests {
    use super::super::{Around, FormId};
    use super::*;
    use rustc_hash::FxHashSet;
    use smallvec::smallvec;

    fn chain(length: usize, end: i64) -> Term {
        (0..length).fold(Term::Int(end), |rest, _| Term::apply(FormId(0), smallvec![rest]))
    }

    #[test]
    fn large_terms_that_differ_far_down_have_different_hashes() {
        let hashes: FxHashSet<u64> = (0..20).map(|end| chain(5000, end).stable_hash()).collect();
        assert_eq!(hashes.len(), 20);
    }

    #[test]
    fn comparing_equal_terms_once_settles_their_parts() {
        let (left, right) = (chain(1000, 0), chain(1000, 0));
        assert!(left == right);
        let class = |term: &Term, depth| match term.at(&vec![0; depth]) {
            Term::Node(node) => node.class.load(Relaxed),
            _ => 0,
        };
        let shared: FxHashSet<u32> = (0..700)
            .filter(|&depth| class(&left, depth) == class(&right, depth))
            .map(|depth| class(&left, depth))
            .collect();
        // A race with another thread for a number leaves a pair without one.
        assert!(shared.len() > 600);
    }

    #[test]
    fn a_node_that_is_changed_in_place_forgets_what_it_equalled() {
        // Lazy terms have no hash to tell them apart.
        let long = Term::list_of((0..1000).map(Term::Int), Term::Empty);
        let lazy = |last| long.append(&Term::list_of([Term::Int(last)], Term::Empty));
        let [left, mut right] = [0, 0].map(|last| Term::apply(FormId(0), smallvec![lazy(last)]));
        assert!(left == right);
        assert!(left != Around::take(&mut right, &[0]).fill(&[0], lazy(1)));
    }

    #[test]
    fn a_node_fits_in_96_bytes_with_its_count_of_references() {
        assert!(size_of::<Node>() + size_of::<usize>() <= 96);
    }
}
