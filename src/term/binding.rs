//! Binders, substitution and plugging. To open, close or substitute, for one name or many, is a [`Change`], and one walk
//! makes them all. Terms handed to rules never have loose indices, so nothing here shifts them and nothing can be captured.

use super::node::LARGE;
use super::summary::Summary;
use super::{FormId, Name, Node, Shape, Substitution, Term};
use crate::source::Span;
use rustc_hash::FxHashMap;

/// A production, and the position of a subterm of it that is a context.
pub type StoredContext = (FormId, usize);

/// What to do to the occurrences of some names or indices.
#[derive(Clone, Copy)]
pub(super) enum Change<'v> {
    /// The outermost index becomes this name.
    Open(&'v Name),
    /// This name becomes the outermost index.
    Close(&'v Name),
    /// Its uses in this variable production become the value. With `true`, it has no other uses.
    Substitute(&'v Name, FormId, &'v Term, bool),
    /// The outermost indices become these names, of which the last is the innermost.
    OpenAll(&'v [Name]),
    /// Each of these names becomes its index.
    CloseAll(&'v FxHashMap<&'v Name, u32>),
    /// All its replacements are made at once.
    SubstituteAll(&'v Substitution),
}

impl Change<'_> {
    /// Whether it may alter `term`, which lies under `depth` binders.
    #[inline]
    pub(super) fn may_touch(self, term: &Term, depth: u32) -> bool {
        match self {
            Change::Open(_) | Change::OpenAll(_) => match term {
                Term::Node(node) => node.summary.loose > depth,
                leaf => matches!(leaf, Term::Bound(index) if *index >= depth),
            },
            Change::Close(name) | Change::Substitute(name, ..) => term.may_mention(name),
            Change::CloseAll(_) | Change::SubstituteAll(_) => term.summary().names != 0,
        }
    }

    /// `term` with the change made throughout.
    #[inline(always)]
    pub(super) fn at_once(&self, term: &Term, depth: u32) -> Term {
        if !self.may_touch(term, depth) {
            return term.clone();
        }
        let name = match self {
            Change::Close(name) | Change::Substitute(name, ..) => Summary::of_name(name),
            _ => Summary::default(),
        };
        self.touching(term, depth, &name)
    }

    /// `sought` is the summary of its name, which would be costly to hash at every node.
    fn touching(&self, term: &Term, depth: u32, sought: &Summary) -> Term {
        match (*self, term) {
            (Change::Open(name), Term::Bound(index)) if *index == depth => Term::Name(name.clone()),
            (Change::Close(name), Term::Name(found)) if found == name => Term::Bound(depth),
            (Change::Substitute(name, variable, value, _), _)
                if term.form() == Some(variable) && term.kids()[0].as_name() == Some(name) =>
            {
                value.clone()
            }
            (Change::OpenAll(names), Term::Bound(index)) => {
                Term::Name(names[names.len() - 1 - (index - depth) as usize].clone())
            }
            (Change::CloseAll(indices), Term::Name(name)) => {
                indices.get(name).map_or_else(|| term.clone(), |index| Term::Bound(depth + index))
            }
            (Change::SubstituteAll(all), _) if all.replacement(term).is_some() => {
                all.replacement(term).cloned().unwrap_or_default()
            }
            _ => term.map_parts(depth, |part, depth| {
                let may_touch = match (self, part) {
                    (Change::Close(_) | Change::Substitute(..), Term::Node(node)) => {
                        node.summary.allows(*sought)
                    }
                    _ => self.may_touch(part, depth),
                };
                if may_touch { self.touching(part, depth, sought) } else { part.clone() }
            }),
        }
    }
}

impl Term {
    /// Rebuilds the term from the root down. `visit` gets each subterm and the number of binders
    /// above it, and answers with a replacement, or `None` to go on into that subterm.
    pub fn rewrite(&self, depth: u32, visit: &mut impl FnMut(&Term, u32) -> Option<Term>) -> Term {
        visit(self, depth).unwrap_or_else(|| self.map_parts(depth, |part, depth| part.rewrite(depth, visit)))
    }

    /// This term around what `make` gives for each subterm or map entry, and the binders above that.
    #[inline]
    pub(super) fn map_parts(&self, depth: u32, mut make: impl FnMut(&Term, u32) -> Term) -> Term {
        let Term::Node(node) = self else { return self.clone() };
        let depth = depth + u32::from(matches!(node.shape(), Shape::Bind(_)));
        node.descend(|| {
            if node.shape() == Shape::Map {
                // Keys may change, and the layout of a map depends on them.
                return Term::map_of(self.entries().map(|entry| make(entry, depth)));
            }
            if let Some(laws) = node.laws() {
                return laws.map_operands(self, &mut |operand| make(operand, depth));
            }
            node.map_kids(|kid| make(kid, depth))
        })
    }

    /// Binds `name` in `body`.
    pub fn bind(name: &Name, body: &Term) -> Term {
        Node::of_one(Shape::Bind(&name.text), Change::Close(name).apply(body), Span::default())
    }

    /// The body of this binder, with `name` for the bound name.
    pub fn open(&self, name: &Name) -> Term {
        Change::Open(name).apply(&self.kids()[0])
    }

    /// Replaces with `value` each use of `name` in the variable production `variable`.
    pub fn substitute(&self, variable: FormId, name: &Name, value: &Term) -> Term {
        Change::Substitute(name, variable, value, false).apply(self)
    }

    /// Like [`Term::substitute`], where the grammar allows `name` in no other production.
    pub fn eliminate(&self, variable: FormId, name: &Name, value: &Term) -> Term {
        Change::Substitute(name, variable, value, true).apply(self)
    }

    /// The body of this binder, with `value` for the bound name, which only `variable` can hold. It saves
    /// the copy that opening would make, but is never delayed, and so gives nothing for a large term.
    pub fn instantiate(&self, variable: FormId, value: &Term) -> Option<Term> {
        (self.size() < LARGE).then(|| self.kids()[0].instantiated(0, variable, value))
    }

    #[inline(always)]
    fn instantiated(&self, depth: u32, variable: FormId, value: &Term) -> Term {
        match self {
            Term::Node(node) if node.summary.loose > depth => self.with_uses(depth, variable, value),
            _ => self.clone(),
        }
    }

    fn with_uses(&self, depth: u32, variable: FormId, value: &Term) -> Term {
        if self.form() == Some(variable) {
            return value.clone();
        }
        self.map_parts(depth, |part, depth| part.instantiated(depth, variable, value))
    }

    /// Whether a hole is anywhere in this term.
    #[inline]
    pub fn has_hole(&self) -> bool {
        self.summary().has_hole()
    }

    /// Fills the hole of this context. A context that is `stored` in a field, as a continuation is, keeps its own.
    pub fn plug(&self, filling: &Term, stored: &[StoredContext]) -> Term {
        self.rewrite(0, &mut |term, _| match term {
            Term::Hole => Some(filling.clone()),
            Term::Node(node) if term.has_hole() => {
                let form = node.form().filter(|&form| stored.iter().any(|&(holder, _)| holder == form))?;
                let plugged = node.kids().iter().enumerate().map(|(index, kid)| {
                    if stored.contains(&(form, index)) { kid.clone() } else { kid.plug(filling, stored) }
                });
                Some(node.descend(|| node.with_kids(plugged.collect())))
            }
            _ => Some(term.clone()),
        })
    }

    /// Whether `name` is free in this term.
    pub fn mentions(&self, name: &Name) -> bool {
        match self {
            Term::Name(found) => found == name,
            Term::Node(node) => {
                self.may_mention(name)
                    && !node.is_rid_of(name)
                    && node.descend(|| match node.joined() {
                        Some(joined) => joined.back.mentions(name) || joined.front.mentions(name),
                        None => node.kids().iter().any(|kid| kid.mentions(name)),
                    })
            }
            _ => false,
        }
    }

    /// Calls `visit` on each occurrence of a free name.
    pub fn each_name<'t>(&'t self, visit: &mut impl FnMut(&'t Name)) {
        match self {
            Term::Name(name) => visit(name),
            Term::Node(node) if node.summary.names != 0 => node.descend(|| {
                for kid in node.kids() {
                    kid.each_name(visit);
                }
            }),
            _ => {}
        }
    }
}
