//! Inner nodes: how they are built and taken apart.

use super::delayed::Delayed;
use super::joined::Joined;
use super::summary::Summary;
use super::{FormId, Laws, Symbol, Term, with_stack};
use crate::source::Span;
use smallvec::SmallVec;
use std::mem::take;
use std::sync::atomic::{AtomicU32, AtomicU64};
use triomphe::Arc;

/// The subterms of a node.
pub type Kids = SmallVec<[Term; 3]>;

/// Below this size a term is too shallow to need a stack check.
const SHALLOW: u32 = 48;

/// From this size on, a term may have delayed parts.
pub(super) const LARGE: usize = 2048;

// The values of `Shape::code`.
pub(super) const BIND: u16 = 0;
const MAP: u16 = 1;
pub(super) const LIST: u16 = 2;
pub(super) const PENDING_BIND: u16 = 3;
pub(super) const PENDING_MAP: u16 = 4;
const FIRST_FORM: u16 = 8;

/// What a node is, and so what its subterms mean.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Shape<'t> {
    /// A production: one subterm for each field that is not a binder.
    Form(FormId),
    /// A binder around its one subterm. The symbol is a hint for printing.
    Bind(&'t Symbol),
    /// A map: an entry, the smaller keys, the larger keys.
    Map,
    /// A list: the first entry, the rest.
    List,
    /// During generation, a binder whose body is unfinished: the name, the body.
    PendingBind,
    /// During generation, a map known to hold an entry: the entry, the other entries.
    PendingMap,
}

impl Shape<'_> {
    /// Identifies the shape, ignoring hints.
    #[inline]
    pub fn code(self) -> u16 {
        match self {
            Shape::Form(form) => form.0 + FIRST_FORM,
            Shape::Bind(_) => BIND,
            Shape::Map => MAP,
            Shape::List => LIST,
            Shape::PendingBind => PENDING_BIND,
            Shape::PendingMap => PENDING_MAP,
        }
    }
}

/// The subterms of a node, in less room than [`Kids`] takes.
#[derive(Debug)]
enum Parts {
    /// With the hint, if it is a binder.
    One([Term; 1], Option<Symbol>),
    Two([Term; 2]),
    Three([Term; 3]),
    Many(Box<[Term]>),
    Lawful(Box<([Term; 2], std::sync::Arc<Laws>)>),
    Delayed(Box<Delayed>),
    Joined(Box<Joined>),
}

/// A term with subterms. With its count of references it takes 96 bytes, and walking a large term
/// mostly waits for those.
#[derive(Debug)]
#[repr(C)]
pub struct Node {
    /// Zero until it is asked for, if the summary says that the term is lazy.
    pub(super) hash: AtomicU64,
    pub(super) summary: Summary,
    /// A number that it shares with nodes that were found equal to it, or zero.
    pub(super) class: AtomicU32,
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
        let hint = if let Shape::Bind(hint) = shape { Some(hint.clone()) } else { None };
        Node::sealed(Summary::of(shape.code(), &kids), Parts::One(kids, hint), span)
    }

    fn of_two(code: u16, kids: [Term; 2], span: Span) -> Term {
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
    fn sealed((summary, hash): (Summary, u64), parts: Parts, span: Span) -> Term {
        Term::Node(Arc::new(Node { hash: hash.into(), summary, class: 0.into(), parts, span }))
    }

    /// A node that has `laws`, around parts that are in order.
    pub(super) fn with_laws(code: u16, kids: [Term; 2], laws: std::sync::Arc<Laws>) -> Term {
        let (summary, hash) = Summary::of(code, &kids);
        Node::sealed((summary.lawful(), hash), Parts::Lawful(Box::new((kids, laws))), Span::default())
    }

    #[inline(always)]
    pub(super) fn laws(&self) -> Option<&std::sync::Arc<Laws>> {
        if let Parts::Lawful(lawful) = &self.parts { Some(&lawful.1) } else { None }
    }

    /// The same node around subterms that are yet to be made.
    pub(super) fn delaying(&self, delayed: Delayed, summary: Summary) -> Term {
        Node::sealed((summary.lazy(), 0), Parts::Delayed(Box::new(delayed)), self.span)
    }

    /// A list whose first entry and rest are yet to be found.
    pub(super) fn joining(joined: Joined, summary: Summary) -> Term {
        Node::sealed((summary.lazy(), 0), Parts::Joined(Box::new(joined)), Span::default())
    }

    /// Its production, if it has one.
    #[inline(always)]
    pub fn form(&self) -> Option<FormId> {
        self.summary.code.checked_sub(FIRST_FORM).map(FormId)
    }

    /// What it is.
    #[inline(always)]
    pub fn shape(&self) -> Shape<'_> {
        match (self.form(), self.summary.code) {
            (Some(form), _) => Shape::Form(form),
            (_, BIND) => Shape::Bind(self.hint()),
            (_, MAP) => Shape::Map,
            (_, LIST) => Shape::List,
            (_, PENDING_BIND) => Shape::PendingBind,
            _ => Shape::PendingMap,
        }
    }

    fn hint(&self) -> &Symbol {
        let mut node = self;
        loop {
            match (&node.parts, node.delayed().map(Delayed::original)) {
                (Parts::One(_, Some(hint)), _) => return hint,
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
    pub(super) fn joined(&self) -> Option<&Joined> {
        if let Parts::Joined(joined) = &self.parts { Some(joined) } else { None }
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
            Parts::Lawful(lawful) => &lawful.0,
            Parts::Three(kids) => kids,
            Parts::Many(kids) => kids,
            Parts::Delayed(delayed) => delayed.kids(self.summary),
            Parts::Joined(joined) => joined.kids(),
        }
    }

    /// The subterms, unless they are made on request or kept in order. After a change to one, call [`Node::summarise`].
    #[inline]
    pub(super) fn made_kids(&mut self) -> &mut [Term] {
        match &mut self.parts {
            Parts::One(kids, _) => kids,
            Parts::Two(kids) => kids,
            Parts::Three(kids) => kids,
            Parts::Many(kids) => kids,
            Parts::Lawful(..) | Parts::Delayed(_) | Parts::Joined(_) => &mut [],
        }
    }

    #[inline]
    pub(super) fn summarise(&mut self) {
        let (summary, hash) = Summary::of(self.summary.code, self.kids());
        (self.hash, self.summary, self.class) = (hash.into(), summary, 0.into());
    }

    /// The same node around what `make` gives for each subterm.
    #[inline(always)]
    pub fn map_kids(&self, mut make: impl FnMut(&Term) -> Term) -> Term {
        if self.laws().is_some() {
            return self.map_lawful_kids(&mut make);
        }
        Node::mapping(self.shape(), self.kids(), self.span, make)
    }

    #[cold]
    fn map_lawful_kids(&self, make: &mut dyn FnMut(&Term) -> Term) -> Term {
        self.with_kids(self.kids().iter().map(make).collect())
    }

    /// The same node around other subterms.
    pub fn with_kids(&self, mut kids: Kids) -> Term {
        match (self.laws(), &mut kids[..]) {
            (Some(laws), [first, second]) => laws.pair(take(first), take(second)),
            _ => Node::build_at(self.shape(), kids, self.span),
        }
    }

    /// Runs `work`, which recurses into this node, with room on the stack.
    #[inline]
    pub fn descend<T>(&self, work: impl FnOnce() -> T) -> T {
        if self.summary.size < SHALLOW { work() } else { with_stack(work) }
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
    /// Where the user wrote it, if they did.
    pub fn span(&self) -> Option<Span> {
        match self {
            Term::Node(node) if !node.span.is_empty() => Some(node.span),
            _ => None,
        }
    }
}
