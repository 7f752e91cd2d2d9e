//! Terms of any calculus: locally nameless, immutable, and equal up to renaming of bound names. Nothing here
//! knows what a production means. `binding.rs` opens binders and substitutes, `collection.rs` has maps and lists,
//! and `laws.rs` has multisets and the productions that are associative or commutative.

mod around;
mod binding;
mod collection;
pub(crate) mod constant;
mod delayed;
mod equality;
mod group;
mod hash;
mod id;
mod joined;
mod laws;
mod name;
mod node;
mod substitution;
mod summary;
mod symbol;

pub use around::Around;
pub use binding::StoredContext;
pub(crate) use id::id_type;
pub use id::{FormId, SortId};
pub use laws::Laws;
pub use name::Name;
pub use node::{Kids, Node, Shape};
pub use substitution::Substitution;
pub use symbol::Symbol;

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use triomphe::Arc;

/// A term. Cloning is cheap.
#[derive(Debug, Default)]
pub enum Term {
    /// A production with no fields.
    Constant(FormId),
    /// A free name.
    Name(Name),
    /// A bound name, as a de Bruijn index.
    Bound(u32),
    /// An integer.
    Int(i64),
    /// The hole of an evaluation context.
    Hole,
    /// A map or list with no entries.
    #[default]
    Empty,
    /// A part that the generator has not chosen yet.
    Unknown(u32),
    /// Anything with subterms.
    Node(Arc<Node>),
}

/// Runs `work` with room on the stack, so that deep terms cannot overflow it.
#[inline]
pub fn with_stack<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 16 << 20, work)
}

/// Like [`with_stack`], for a recursion with small frames that counts its `depth`.
#[inline(always)]
pub fn with_stack_at<T>(depth: u32, work: impl FnOnce() -> T) -> T {
    #[cold]
    #[inline(never)]
    fn checked<T>(work: impl FnOnce() -> T) -> T {
        with_stack(work)
    }
    if depth % 16 == 15 { checked(work) } else { work() }
}

impl Term {
    /// The production `form` applied to its fields.
    pub fn apply(form: FormId, kids: Kids) -> Term {
        if kids.is_empty() { Term::Constant(form) } else { Node::build(Shape::Form(form), kids) }
    }

    /// The production at the root, if there is one.
    #[inline]
    pub fn form(&self) -> Option<FormId> {
        match self {
            Term::Constant(form) => Some(*form),
            Term::Node(node) => node.form(),
            _ => None,
        }
    }

    /// The kind of node at the root, if the term has subterms.
    #[inline]
    pub fn shape(&self) -> Option<Shape<'_>> {
        match self {
            Term::Node(node) => Some(node.shape()),
            _ => None,
        }
    }

    /// The immediate subterms.
    #[inline]
    pub fn kids(&self) -> &[Term] {
        match self {
            Term::Node(node) => node.kids(),
            _ => &[],
        }
    }

    /// The subterms, if the root is a node with this [`Shape::code`].
    #[inline(always)]
    pub fn kids_under(&self, code: u16) -> Option<&[Term]> {
        match self {
            Term::Node(node) if node.summary.code == code => Some(node.kids()),
            _ => None,
        }
    }

    /// The name that this term is, if it is one.
    pub fn as_name(&self) -> Option<&Name> {
        match self {
            Term::Name(name) => Some(name),
            _ => None,
        }
    }

    /// This term with its subterm `index` replaced.
    pub fn with_kid(&self, index: usize, kid: Term) -> Term {
        let Term::Node(node) = self else { return self.clone() };
        let (old, mut new) = (&node.kids()[index], kid);
        node.map_kids(|kid| if std::ptr::eq(kid, old) { std::mem::take(&mut new) } else { kid.clone() })
    }

    /// The subterm reached by following `path`.
    pub fn at(&self, path: &[u8]) -> &Term {
        path.iter().fold(self, |term, &index| &term.kids()[index as usize])
    }

    /// This term with the subterm at `path` replaced.
    pub fn replace_at(&self, path: &[u8], new: Term) -> Term {
        if let [index] = path {
            return self.with_kid(*index as usize, new);
        }
        let mut spine = smallvec::SmallVec::<[&Term; 16]>::new();
        let mut term = self;
        for &index in path {
            spine.push(term);
            term = &term.kids()[index as usize];
        }
        spine.iter().zip(path).rev().fold(new, |kid, (parent, &index)| parent.with_kid(index as usize, kid))
    }

    /// The node at the root, if nothing else holds it.
    #[inline]
    fn own_node(&mut self) -> Option<&mut Node> {
        if let Term::Node(node) = self { Arc::get_mut(node) } else { None }
    }

    fn rank(&self) -> (u8, i64) {
        match self {
            Term::Constant(form) => (0, form.0.into()),
            Term::Name(_) => (1, 0),
            Term::Bound(index) => (2, (*index).into()),
            Term::Int(value) => (3, *value),
            Term::Hole => (4, 0),
            Term::Empty => (5, 0),
            Term::Unknown(index) => (6, (*index).into()),
            Term::Node(node) => (7, node.summary.code.into()),
        }
    }
}

/// Most terms are nodes, constants or unknowns, and the derived code would jump through a table for those too.
impl Clone for Term {
    #[inline(always)]
    fn clone(&self) -> Term {
        #[inline(never)]
        fn any(term: &Term) -> Term {
            match *term {
                Term::Constant(form) => Term::Constant(form),
                Term::Name(ref name) => Term::Name(name.clone()),
                Term::Bound(index) => Term::Bound(index),
                Term::Int(value) => Term::Int(value),
                Term::Hole => Term::Hole,
                Term::Empty => Term::Empty,
                Term::Unknown(index) => Term::Unknown(index),
                Term::Node(ref node) => Term::Node(node.clone()),
            }
        }
        match self {
            Term::Node(node) => Term::Node(node.clone()),
            Term::Constant(form) => Term::Constant(*form),
            Term::Unknown(index) => Term::Unknown(*index),
            _ => any(self),
        }
    }
}

impl PartialEq for Term {
    #[inline]
    fn eq(&self, other: &Term) -> bool {
        match (self, other) {
            (Term::Node(left), Term::Node(right)) => Arc::ptr_eq(left, right) || left.same_as(right),
            (Term::Name(left), Term::Name(right)) => left == right,
            (Term::Constant(left), Term::Constant(right)) => left == right,
            (Term::Node(_), _) | (_, Term::Node(_)) => false,
            _ => self.rank() == other.rank(),
        }
    }
}

impl Eq for Term {}

impl Ord for Term {
    fn cmp(&self, other: &Term) -> Ordering {
        match (self, other) {
            (Term::Name(left), Term::Name(right)) => left.cmp(right),
            (Term::Node(left), Term::Node(right)) if Arc::ptr_eq(left, right) => Ordering::Equal,
            (Term::Node(_), Term::Node(_)) => {
                self.rank().cmp(&other.rank()).then_with(|| with_stack(|| self.kids().cmp(other.kids())))
            }
            _ => self.rank().cmp(&other.rank()),
        }
    }
}

impl PartialOrd for Term {
    fn partial_cmp(&self, other: &Term) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.stable_hash());
    }
}
