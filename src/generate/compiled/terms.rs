//! Turns finished cells into terms.

use super::cell::{Address, Cell, Content, Kind};
use super::code::Fresh;
use super::machine::Machine;
use crate::source::Span;
use crate::term::{Name, Node, Shape, Term};

impl Machine<'_, '_> {
    /// `cell`, unless it has an unknown or is too large. If it `is_final`, no name may have left its binder.
    pub(super) fn term_of(&mut self, cell: Cell, is_final: bool) -> Option<Term> {
        self.memory.binders.clear();
        let term = self.make(self.memory.arena.walk(cell), 0, is_final);
        (self.memory.arena.visits_left >= 0).then_some(term)
    }

    /// The name that `cell` is, if any, and whether it was made for a binder.
    pub(super) fn name(&self, cell: Cell) -> Option<(Name, bool)> {
        match cell.content() {
            Content::Name(number) => Some((self.program.written[number].clone(), false)),
            Content::Fresh(at) => {
                let Fresh { sort, hint, binds } = &self.program.fresh[self.memory.arena.fresh_kind(at)];
                Some((Name::new(*sort, hint.clone(), at + 1), *binds))
            }
            _ => None,
        }
    }

    /// Ends the draw, and gives a term that means nothing.
    fn give_up(&mut self) -> Term {
        self.memory.arena.visits_left = -1;
        Term::Empty
    }

    #[inline]
    fn make(&mut self, cell: Cell, depth: u32, is_final: bool) -> Term {
        match cell.content() {
            Content::Constant(form) => Term::Constant(form),
            Content::Int(value) => Term::Int(value),
            Content::Empty => Term::Empty,
            Content::Node(node) => self.make_node(node, depth, is_final),
            Content::Name(_) | Content::Fresh(_) => self.make_name(cell, is_final),
            Content::Unknown => self.give_up(),
        }
    }

    fn make_name(&mut self, cell: Cell, is_final: bool) -> Term {
        if let Some(index) = self.memory.binders.iter().rev().position(|&bound| bound == cell) {
            return Term::Bound(index as u32);
        }
        match self.name(cell) {
            Some((name, binds)) if !(binds && is_final) => Term::Name(name),
            _ => self.give_up(),
        }
    }

    fn make_node(&mut self, node: Address, depth: u32, is_final: bool) -> Term {
        if !self.memory.arena.visit(depth) {
            return Term::Empty;
        }
        let part = |this: &mut Self, at: Address| this.make(this.memory.arena.get(at), depth + 1, is_final);
        let shape = match self.memory.arena.get(node).kind() {
            Kind::Form(form) => Shape::Form(form),
            Kind::List => Shape::List,
            Kind::Map => {
                let (entry, rest) = (part(self, node + 1), part(self, node + 2));
                // A map is laid out by its keys, which a binder around it would change.
                let is_sound = self.memory.arena.visits_left >= 0
                    && (self.memory.binders.is_empty()
                        || !matches!(entry.key(), Term::Bound(_) | Term::Node(_)));
                return if is_sound { rest.insert(&entry) } else { self.give_up() };
            }
            Kind::Binder => {
                let name = self.memory.arena.get(node + 1);
                let Some((Name { text: hint, .. }, _)) = self.name(name) else { return self.give_up() };
                self.memory.binders.push(name);
                let mut body = part(self, node + 2);
                self.memory.binders.pop();
                return Node::mapping(Shape::Bind(&hint), &[()], Span::default(), |()| {
                    std::mem::take(&mut body)
                });
            }
        };
        let parts = self.memory.arena.parts(node);
        match parts.len() {
            2 => Node::pair(shape, part(self, node + 1), part(self, node + 2)),
            1 => Node::mapping(shape, &[node + 1], Span::default(), |&at| part(self, at)),
            _ => Node::build(shape, parts.map(|at| part(self, at)).collect()),
        }
    }
}
