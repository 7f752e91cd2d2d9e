//! Inner nodes, with the cached facts that let traversals skip whole subterms.

use super::delayed::Delayed;
use super::name::mix;
use super::{FormId, Symbol, Term, with_stack};
use crate::source::Span;
use smallvec::SmallVec;
use std::mem::take;
use triomphe::Arc;

/// The subterms of a node.
pub type Kids = SmallVec<[Term; 3]>;

/// Below this size a term is too shallow to need a stack check.
const SHALLOW: u32 = 48;

/// From this size on, a term may have delayed parts, and so its hash leaves them out.
pub(super) const LARGE: usize = 2048;

// The values of `Shape::code`.
const BIND: u32 = 0;
const MAP: u32 = 1;
const LIST: u32 = 2;
const PENDING_BIND: u32 = 3;
const PENDING_MAP: u32 = 4;
const FIRST_FORM: u32 = 8;

/// What a node is, and so what its subterms mean.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape {
    /// A production: one subterm for each field that is not a binder.
    Form(FormId),
    /// A binder around its one subterm. The symbol is a hint for printing.
    Bind(Symbol),
    /// A map: an entry, the smaller keys, the larger keys.
    Map,
    /// A list: the first entry, the rest.
    List,
    /// During generation, a binder whose body is unfinished: the name, the body.
    PendingBind,
    /// During generation, a map known to hold an entry: the entry, the other entries.
    PendingMap,
}

impl Shape {
    /// Identifies the shape, ignoring hints.
    #[inline]
    pub fn code(self) -> u32 {
        match self {
            Shape::Form(form) => u32::from(form.0) + FIRST_FORM,
            Shape::Bind(_) => BIND,
            Shape::Map => MAP,
            Shape::List => LIST,
            Shape::PendingBind => PENDING_BIND,
            Shape::PendingMap => PENDING_MAP,
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Summary {
    pub hash: u64,
    /// A Bloom filter of the free names.
    pub names: u32,
    /// The largest number of a free fresh name.
    pub newest: u32,
    /// How many enclosing binders the term refers to.
    pub loose: u32,
    pub size: u32,
    /// The [`Shape::code`] of the root, if it is a node.
    pub code: u32,
    pub has_hole: bool,
    pub has_unknown: bool,
}

/// The subterms of a node, in less room than [`Kids`] takes.
#[derive(Debug)]
enum Parts {
    /// With the hint, if it is a binder.
    One([Term; 1], Option<Symbol>),
    Two([Term; 2]),
    Three([Term; 3]),
    Many(Box<[Term]>),
    Delayed(Box<Delayed>),
}

impl Summary {
    /// Takes in the facts of `part`, and gives its hash.
    #[inline(always)]
    fn absorb(&mut self, part: &Term) -> u64 {
        match part {
            Term::Node(node) => {
                let part = &node.summary;
                self.names |= part.names;
                self.newest = self.newest.max(part.newest);
                self.loose = self.loose.max(part.loose);
                self.size = self.size.saturating_add(part.size);
                self.has_hole |= part.has_hole;
                self.has_unknown |= part.has_unknown;
                part.hash
            }
            Term::Constant(form) => {
                self.size = self.size.saturating_add(1);
                u64::from(form.0) << 8
            }
            Term::Name(name) => {
                let hash = name.stable_hash();
                (self.names, self.newest) = (self.names | 1 << (hash >> 59), self.newest.max(name.id));
                hash
            }
            Term::Bound(index) => {
                self.loose = self.loose.max(index + 1);
                u64::from(*index) << 8 | 1
            }
            Term::Int(value) => mix(2, *value as u64),
            Term::Hole => {
                self.has_hole = true;
                3
            }
            Term::Empty => 4,
            Term::Unknown(index) => {
                self.has_unknown = true;
                u64::from(*index) << 8 | 5
            }
        }
    }

    #[inline(always)]
    fn of(code: u32, kids: &[Term]) -> Summary {
        let mut summary = Summary { hash: code.into(), code, size: 1, ..Summary::default() };
        for kid in kids {
            let hash = summary.absorb(kid);
            summary.hash = mix(summary.hash, hash);
        }
        if summary.size as usize >= LARGE {
            summary.hash = code.into();
        }
        summary.loose = summary.loose.saturating_sub((code == BIND).into());
        summary.has_unknown |= code == PENDING_BIND || code == PENDING_MAP;
        summary
    }
}

/// A term with subterms. With its count of references it takes 96 bytes, and walking a large term
/// mostly waits for those.
#[derive(Debug)]
#[repr(C)]
pub struct Node {
    pub(super) summary: Summary,
    parts: Parts,
    /// Where the user wrote it; empty if a rule built it. Equality ignores this.
    pub span: Span,
}

impl Node {
    /// A node that the user did not write.
    #[inline]
    pub fn build(shape: Shape, kids: Kids) -> Term {
        Node::build_at(shape, kids, Span::default())
    }

    /// A node written at `span`.
    pub fn build_at(shape: Shape, mut kids: Kids, span: Span) -> Term {
        match &mut kids[..] {
            [first] => Node::of_one(shape, take(first), span),
            [first, second] => Node::of_two(shape.code(), [take(first), take(second)], span),
            [first, second, third] => Node::of_three(shape, [take(first), take(second), take(third)], span),
            _ => Node::sealed(Summary::of(shape.code(), &kids), Parts::Many(kids.into_boxed_slice()), span),
        }
    }

    /// A node with one subterm for each of `parts`. The common lengths are built with no list between.
    #[inline(always)]
    pub fn mapping<T>(shape: Shape, parts: &[T], span: Span, mut make: impl FnMut(&T) -> Term) -> Term {
        match parts {
            [first, second] => Node::of_two(shape.code(), [make(first), make(second)], span),
            [first] => Node::of_one(shape, make(first), span),
            [first, second, third] => Node::of_three(shape, [make(first), make(second), make(third)], span),
            _ => Node::of_many(shape, &mut parts.iter().map(make), span),
        }
    }

    /// A node with two subterms, which the user did not write.
    #[inline]
    pub fn pair(shape: Shape, first: Term, second: Term) -> Term {
        Node::of_two(shape.code(), [first, second], Span::default())
    }

    pub(super) fn of_one(shape: Shape, only: Term, span: Span) -> Term {
        let kids = [only];
        let hint = if let Shape::Bind(hint) = shape { Some(hint) } else { None };
        Node::sealed(Summary::of(shape.code(), &kids), Parts::One(kids, hint), span)
    }

    fn of_two(code: u32, kids: [Term; 2], span: Span) -> Term {
        Node::sealed(Summary::of(code, &kids), Parts::Two(kids), span)
    }

    pub(super) fn of_three(shape: Shape, kids: [Term; 3], span: Span) -> Term {
        Node::sealed(Summary::of(shape.code(), &kids), Parts::Three(kids), span)
    }

    #[inline(never)]
    fn of_many(shape: Shape, kids: &mut dyn Iterator<Item = Term>, span: Span) -> Term {
        let kids: Box<[Term]> = kids.collect();
        Node::sealed(Summary::of(shape.code(), &kids), Parts::Many(kids), span)
    }

    #[inline(always)]
    fn sealed(summary: Summary, parts: Parts, span: Span) -> Term {
        Term::Node(Arc::new(Node { parts, span, summary }))
    }

    /// The same node around subterms that are yet to be made.
    pub(super) fn delaying(&self, delayed: Delayed, summary: Summary) -> Term {
        Node::sealed(summary, Parts::Delayed(Box::new(delayed)), self.span)
    }

    /// Its production, if it has one.
    #[inline(always)]
    pub fn form(&self) -> Option<FormId> {
        self.summary.code.checked_sub(FIRST_FORM).map(|form| FormId(form as u16))
    }

    /// What it is.
    #[inline(always)]
    pub fn shape(&self) -> Shape {
        match (self.form(), self.summary.code) {
            (Some(form), _) => Shape::Form(form),
            (_, BIND) => Shape::Bind(self.hint()),
            (_, MAP) => Shape::Map,
            (_, LIST) => Shape::List,
            (_, PENDING_BIND) => Shape::PendingBind,
            _ => Shape::PendingMap,
        }
    }

    fn hint(&self) -> Symbol {
        let mut node = self;
        loop {
            match (&node.parts, node.delayed().map(Delayed::original)) {
                (Parts::One(_, Some(hint)), _) => return *hint,
                (_, Some(Term::Node(original))) => node = original,
                _ => unreachable!("a binder has one part"),
            }
        }
    }

    #[inline]
    pub(super) fn delayed(&self) -> Option<&Delayed> {
        if let Parts::Delayed(delayed) = &self.parts { Some(delayed) } else { None }
    }

    #[inline]
    pub(super) fn kids(&self) -> &[Term] {
        match &self.parts {
            Parts::Two(kids) => kids,
            Parts::One(kids, _) => kids,
            Parts::Three(kids) => kids,
            _ => self.rarer_kids(),
        }
    }

    #[inline(never)]
    fn rarer_kids(&self) -> &[Term] {
        match &self.parts {
            Parts::One(kids, _) => kids,
            Parts::Two(kids) => kids,
            Parts::Three(kids) => kids,
            Parts::Many(kids) => kids,
            Parts::Delayed(delayed) => delayed.kids(self.summary),
        }
    }

    /// The subterms, unless they are delayed. After a change to one, call [`Node::summarise`].
    #[inline]
    pub(super) fn made_kids(&mut self) -> &mut [Term] {
        match &mut self.parts {
            Parts::One(kids, _) => kids,
            Parts::Two(kids) => kids,
            Parts::Three(kids) => kids,
            Parts::Many(kids) => kids,
            Parts::Delayed(_) => &mut [],
        }
    }

    pub(super) fn summarise(&mut self) {
        self.summary = Summary::of(self.summary.code, self.kids());
    }

    /// The same node around what `make` gives for each subterm.
    #[inline(always)]
    pub fn map_kids(&self, make: impl FnMut(&Term) -> Term) -> Term {
        Node::mapping(self.shape(), self.kids(), self.span, make)
    }

    /// The same node around other subterms.
    pub fn with_kids(&self, kids: Kids) -> Term {
        Node::build_at(self.shape(), kids, self.span)
    }

    /// Runs `work`, which recurses into this node, with room on the stack.
    #[inline]
    pub fn descend<T>(&self, work: impl FnOnce() -> T) -> T {
        if self.summary.size < SHALLOW { work() } else { with_stack(work) }
    }

    pub(super) fn same_as(&self, other: &Node) -> bool {
        self.summary.hash == other.summary.hash
            && self.summary.code == other.summary.code
            && self.descend(|| self.kids() == other.kids())
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        if self.summary.size >= SHALLOW {
            with_stack(|| self.parts = Parts::One([Term::Empty], None));
        }
    }
}

impl Term {
    #[inline]
    pub(super) fn summary(&self) -> Summary {
        if let Term::Node(node) = self {
            return node.summary;
        }
        let mut summary = Summary::default();
        summary.hash = summary.absorb(self);
        summary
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

    /// Whether the generator has nothing left to choose in it.
    #[inline]
    pub fn is_ground(&self) -> bool {
        match self {
            Term::Node(node) => !node.summary.has_unknown,
            other => !matches!(other, Term::Unknown(_)),
        }
    }

    /// Where the user wrote it, if they did.
    pub fn span(&self) -> Option<Span> {
        match self {
            Term::Node(node) if !node.span.is_empty() => Some(node.span),
            _ => None,
        }
    }
}
