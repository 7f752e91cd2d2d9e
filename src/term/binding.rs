//! Binders, substitution and plugging. Terms handed to rules never have loose indices, so
//! nothing here shifts them and nothing can be captured.

use super::{FormId, Name, Node, Shape, Term, map_kids};
use smallvec::smallvec;

impl Term {
    /// Rebuilds the term from the root down. `visit` gets each subterm and the number of binders
    /// above it, and answers with a replacement, or `None` to go on into that subterm.
    pub fn rewrite(&self, depth: u32, visit: &mut impl FnMut(&Term, u32) -> Option<Term>) -> Term {
        if let Some(replacement) = visit(self, depth) {
            return replacement;
        }
        let Term::Node(node) = self else { return self.clone() };
        let depth = depth + u32::from(matches!(node.shape, Shape::Bind(_)));
        node.descend(|| {
            if node.shape == Shape::Map {
                // Keys may change, and the layout of a map depends on them.
                return Term::map_of(self.entries().map(|entry| entry.rewrite(depth, visit)));
            }
            node.with_kids(map_kids(&node.kids, |kid| kid.rewrite(depth, visit)))
        })
    }

    /// Binds `name` in `body`.
    pub fn bind(name: Name, body: &Term) -> Term {
        let closed = body.rewrite(0, &mut |term, depth| match term {
            Term::Name(found) if *found == name => Some(Term::Bound(depth)),
            _ => (!term.may_mention(name)).then(|| term.clone()),
        });
        Node::build(Shape::Bind(name.text), smallvec![closed])
    }

    /// The body of this binder, with `name` for the bound name.
    pub fn open(&self, name: Name) -> Term {
        self.kids()[0].rewrite(0, &mut |term, depth| match term {
            Term::Bound(index) if *index == depth => Some(Term::Name(name)),
            _ => (term.summary().loose <= depth).then(|| term.clone()),
        })
    }

    /// Replaces with `value` each use of `name` in the variable production `variable`.
    pub fn substitute(&self, variable: FormId, name: Name, value: &Term) -> Term {
        self.rewrite(0, &mut |term, _| {
            if !term.may_mention(name) {
                return Some(term.clone());
            }
            (term.form() == Some(variable) && term.kids()[0].as_name() == Some(name)).then(|| value.clone())
        })
    }

    /// Fills the hole of this context.
    pub fn plug(&self, filling: &Term) -> Term {
        self.rewrite(0, &mut |term, _| match term {
            Term::Hole => Some(filling.clone()),
            _ => (!term.summary().has_hole).then(|| term.clone()),
        })
    }

    #[inline]
    fn may_mention(&self, name: Name) -> bool {
        let summary = self.summary();
        summary.newest >= name.id && summary.names & Term::Name(name).summary().names != 0
    }

    /// Whether `name` is free in this term.
    pub fn mentions(&self, name: Name) -> bool {
        match self {
            Term::Name(found) => *found == name,
            Term::Node(node) => {
                self.may_mention(name) && node.descend(|| node.kids.iter().any(|kid| kid.mentions(name)))
            }
            _ => false,
        }
    }

    /// Calls `visit` on each occurrence of a free name.
    pub fn each_name(&self, visit: &mut impl FnMut(Name)) {
        match self {
            Term::Name(name) => visit(*name),
            Term::Node(node) if node.summary.names != 0 => {
                node.descend(|| node.kids.iter().for_each(|kid| kid.each_name(visit)))
            }
            _ => {}
        }
    }
}
