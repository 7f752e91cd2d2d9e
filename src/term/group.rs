//! Binders of many names. A *group* is one binder for each name, outermost first, around a list of the one body.
//! The list tells where the group ends.
//!
//! A pattern that binds its names is stored with each name replaced by its position in the group, so that
//! terms stay equal up to renaming.

use super::binding::Change;
use super::{Name, Node, Shape, SortId, Symbol, Term};
use crate::source::Span;
use rustc_hash::FxHashMap;

impl Term {
    /// Binds all of `names` in `body`. Of two equal ones, the later wins.
    pub fn bind_group(names: &[Name], body: &Term) -> Term {
        let indices: FxHashMap<&Name, u32> = names.iter().zip((0..names.len() as u32).rev()).collect();
        let closed = Change::CloseAll(&indices).at_once(body, 0);
        Term::group_of(names.iter().map(|name| &name.text), closed)
    }

    /// The group with these `hints` around a `body` that refers to it by indices.
    pub fn group_of<'h>(hints: impl DoubleEndedIterator<Item = &'h Symbol>, body: Term) -> Term {
        let inner = Term::list_of([body], Term::Empty);
        hints.rfold(inner, |inner, hint| Node::of_one(Shape::Bind(hint), inner, Span::default()))
    }

    /// The hints and the body of this group, if it is one.
    pub fn as_group(&self) -> Option<(Vec<&Symbol>, &Term)> {
        let (mut hints, mut rest) = (Vec::new(), self);
        loop {
            match (rest.shape()?, rest.kids()) {
                (Shape::Bind(hint), [inner]) => {
                    hints.push(hint);
                    rest = inner;
                }
                (Shape::List, [body, Term::Empty]) => return Some((hints, body)),
                _ => return None,
            }
        }
    }

    /// The body of this group with `names` for its own, if they are as many.
    pub fn open_group(&self, names: &[Name]) -> Option<Term> {
        let (_, body) = self.as_group().filter(|(hints, _)| hints.len() == names.len())?;
        Some(Change::OpenAll(names).at_once(body, 0))
    }

    /// This pattern with positions for its names of `sort`, and those names in the order of their first occurrences.
    pub fn number_names(&self, sort: SortId) -> (Term, Vec<Name>) {
        let (mut names, mut positions) = (Vec::new(), FxHashMap::default());
        let numbered = self.rewrite(0, &mut |part, _| {
            let name = part.as_name().filter(|name| name.sort == sort)?;
            let position = *positions.entry(name.clone()).or_insert_with(|| {
                names.push(name.clone());
                names.len() - 1
            });
            Some(Node::of_one(Shape::Bind(&name.text), Term::Int(position as i64), Span::default()))
        });
        (numbered, names)
    }

    /// The position that this part of a numbered pattern is, if it stands for a name.
    pub fn as_position(&self) -> Option<usize> {
        match (self.shape()?, self.kids()) {
            (Shape::Bind(_), [Term::Int(position)]) => usize::try_from(*position).ok(),
            _ => None,
        }
    }

    /// This numbered pattern with `names` at their positions.
    pub fn with_names(&self, names: &[Name]) -> Term {
        self.rewrite(0, &mut |part, _| names.get(part.as_position()?).cloned().map(Term::Name))
    }

    /// How many names this numbered pattern has, unless they are not numbered in the order of first occurrences.
    pub fn count_positions(&self) -> Option<usize> {
        let (mut count, mut is_in_order) = (0, true);
        self.rewrite(0, &mut |part, _| {
            let position = part.as_position()?;
            is_in_order &= position <= count;
            count += usize::from(position == count);
            Some(part.clone())
        });
        is_in_order.then_some(count)
    }
}
