//! The facts that a node keeps of its parts, so that traversals can skip whole subterms.

use super::hash::mix;
use super::node::{BIND, PENDING_BIND, PENDING_MAP};
use super::{Name, Term};

// The bits of `Summary::flags`.
const HOLE: u16 = 1;
const UNKNOWN: u16 = 2;
const LAZY: u16 = 4;
const LAWFUL: u16 = 8;
/// The bits from this one on are a Bloom filter of the sorts of the free names. That of the names
/// themselves fills up in a large term, such as a map of many type variables.
const FIRST_SORT: u16 = 4;
const SORTS: u16 = u16::MAX << FIRST_SORT;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Summary {
    /// A Bloom filter of the free names.
    pub names: u32,
    /// The largest number of a free fresh name.
    pub newest: u32,
    /// How many enclosing binders the term refers to.
    pub loose: u32,
    pub size: u32,
    /// The [`Shape::code`](super::Shape::code) of the root, if it is a node.
    pub code: u16,
    flags: u16,
}

impl Summary {
    /// Takes in the facts of `part`, and gives its hash, which means nothing if the part is lazy.
    #[inline(always)]
    pub fn absorb(&mut self, part: &Term) -> u64 {
        match part {
            Term::Node(node) => {
                let part = &node.summary;
                self.names |= part.names;
                self.newest = self.newest.max(part.newest);
                self.loose = self.loose.max(part.loose);
                self.size = self.size.saturating_add(part.size);
                self.flags |= part.flags;
                node.known_hash()
            }
            Term::Constant(form) => {
                self.size = self.size.saturating_add(1);
                u64::from(form.0) << 8
            }
            Term::Name(name) => self.absorb_name(name),
            Term::Bound(index) => {
                self.loose = self.loose.max(index + 1);
                u64::from(*index) << 8 | 1
            }
            Term::Int(value) => mix(2, *value as u64),
            Term::Hole => {
                self.flags |= HOLE;
                3
            }
            Term::Empty => 4,
            Term::Unknown(index) => {
                self.flags |= UNKNOWN;
                u64::from(*index) << 8 | 5
            }
        }
    }

    #[inline(always)]
    fn absorb_name(&mut self, name: &Name) -> u64 {
        let hash = name.stable_hash();
        self.names |= 1 << (hash >> 59);
        self.newest = self.newest.max(name.id);
        self.flags |= 1 << (FIRST_SORT + name.sort.0 % SORTS.count_ones() as u16);
        hash
    }

    /// The summary of `name` alone.
    #[inline]
    pub fn of_name(name: &Name) -> Summary {
        let mut summary = Summary::default();
        summary.absorb_name(name);
        summary
    }

    /// False only if the one name of `name` is not free in the term.
    #[inline]
    pub fn allows(&self, name: Summary) -> bool {
        self.newest >= name.newest && self.names & name.names != 0 && self.flags & name.flags != 0
    }

    /// The summary of a node, and its hash unless it is lazy.
    #[inline(always)]
    pub fn of(code: u16, kids: &[Term]) -> (Summary, u64) {
        let (mut summary, mut hash) = (Summary { code, size: 1, ..Summary::default() }, code.into());
        for kid in kids {
            hash = mix(hash, summary.absorb(kid));
        }
        summary.loose = summary.loose.saturating_sub((code == BIND).into());
        if code == PENDING_BIND || code == PENDING_MAP {
            summary.flags |= UNKNOWN;
        }
        (summary, if summary.is_lazy() { 0 } else { hash })
    }

    /// Allows for the free names of `other` too.
    pub fn add_names(&mut self, other: Summary) {
        self.names |= other.names;
        self.newest = self.newest.max(other.newest);
        self.flags |= other.flags & SORTS;
    }

    /// With the free names of `other` in place of its own.
    pub fn with_names_of(self, other: Summary) -> Summary {
        let mut summary = Summary { names: 0, newest: 0, flags: self.flags & !SORTS, ..self };
        summary.add_names(other);
        summary
    }

    /// The same, for a node whose parts are yet to be made.
    pub fn lazy(self) -> Summary {
        Summary { flags: self.flags | LAZY, ..self }
    }

    /// Whether the term holds a node whose parts are made on request. Then so is its hash.
    #[inline(always)]
    pub fn is_lazy(self) -> bool {
        self.flags & LAZY != 0
    }

    /// The same, for a node that has laws.
    pub fn lawful(self) -> Summary {
        Summary { flags: self.flags | LAWFUL, ..self }
    }

    /// Whether the term holds a node that has laws.
    #[inline]
    pub fn has_laws(self) -> bool {
        self.flags & LAWFUL != 0
    }

    #[inline]
    pub fn has_hole(self) -> bool {
        self.flags & HOLE != 0
    }
}

impl Term {
    #[inline]
    pub(super) fn summary(&self) -> Summary {
        if let Term::Node(node) = self {
            return node.summary;
        }
        let mut summary = Summary::default();
        summary.absorb(self);
        summary
    }

    /// False only if `name` is not free here.
    #[inline]
    pub(super) fn may_mention(&self, name: &Name) -> bool {
        match self {
            Term::Node(node) => {
                // The first two tests spare most hashing of the name.
                let own = node.summary;
                own.newest >= name.id && own.names != 0 && own.allows(Summary::of_name(name))
            }
            leaf => leaf.as_name() == Some(name),
        }
    }

    /// Whether some of its parts are yet to be made.
    pub fn is_lazy(&self) -> bool {
        self.summary().is_lazy()
    }

    /// The number of nodes and constants, counting shared subterms each time. For a term of
    /// thousands of nodes, it may leave out what substitution has added.
    pub fn size(&self) -> usize {
        self.summary().size as usize
    }

    /// The largest number of a fresh name that is free here, or zero. For a term of thousands of
    /// nodes, it may be greater.
    #[inline]
    pub fn newest_name(&self) -> u32 {
        self.summary().newest
    }

    /// The largest number of a fresh name that is free in any of `terms`, or zero.
    #[inline]
    pub fn newest_name_in<'t>(terms: impl IntoIterator<Item = &'t Term>) -> u32 {
        terms.into_iter().map(Term::newest_name).max().unwrap_or(0)
    }

    /// Whether it has no index of a binder outside it.
    pub fn is_locally_closed(&self) -> bool {
        self.summary().loose == 0
    }

    /// Whether the generator has nothing left to choose in it.
    #[inline]
    pub fn is_ground(&self) -> bool {
        match self {
            Term::Node(node) => node.summary.flags & UNKNOWN == 0,
            other => !matches!(other, Term::Unknown(_)),
        }
    }
}
