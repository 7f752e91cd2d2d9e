//! Turns cells into terms. What no rule has decided, the grammar draws on the way.

use super::arena::{Address, Cell, Content, Kind};
use super::code::{Fresh, Grammar};
use super::machine::Machine;
use crate::generate::options::{branch_weight, leaf_weight};
use crate::generate::tokens::integers;
use crate::source::Span;
use crate::term::{Name, Node, Shape, SortId, Term};
use smallvec::{SmallVec, smallvec};

/// The chance that a part which no rule decides is more than a leaf.
const BRANCHING: f32 = 0.3;
/// The chance that a name is one that is bound around it, if there is any,
const IN_SCOPE: f32 = 0.75;
/// and else that it is one that the case has already.
const IN_CASE: f32 = 0.5;

/// How a term is being made.
#[derive(Clone, Copy)]
struct Making {
    depth: u32,
    /// That which the grammar has left for this part, if it has drawn the term around it.
    size: Option<i32>,
    /// Whether it is part of a case, in which no name may have left its binder.
    is_final: bool,
}

impl Machine<'_, '_> {
    /// The value of a metavariable of the case.
    pub(super) fn finish(&mut self, cell: Cell) -> Option<Term> {
        self.make_whole(cell, true)
    }

    /// `cell`, in which the names of the binders around it are free.
    pub(super) fn term_of(&mut self, cell: Cell) -> Option<Term> {
        self.make_whole(cell, false)
    }

    /// Lets the grammar draw all of `unknown`.
    pub(super) fn fill(&mut self, unknown: Cell) -> bool {
        self.term_of(unknown).is_some()
    }

    fn make_whole(&mut self, cell: Cell, is_final: bool) -> Option<Term> {
        // A test of a sub-sort may need a term while another is being made.
        let outer = std::mem::take(&mut self.memory.scope);
        let term = self.make(cell, Making { depth: 0, size: None, is_final });
        if !outer.is_empty() {
            self.memory.scope = outer;
        }
        (self.memory.arena.visits_left >= 0).then_some(term)
    }

    /// Ends the draw, and gives a term that means nothing.
    fn give_up(&mut self) -> Term {
        self.memory.arena.visits_left = -1;
        Term::Empty
    }

    #[inline]
    fn make(&mut self, cell: Cell, making: Making) -> Term {
        let cell = self.memory.arena.walk(cell);
        match cell.content() {
            Content::Constant(form) => Term::Constant(form),
            Content::Int(value) => Term::Int(value),
            Content::Empty => Term::Empty,
            Content::Node(node) => self.make_node(node, making),
            Content::Name(number) => self.make_name(cell, number, making.is_final),
            Content::Unknown => self.make_up(cell, making),
        }
    }

    fn name(&self, number: usize) -> (Name, bool) {
        let Some(made) = number.checked_sub(self.program.written.len()) else {
            return (self.program.written[number].clone(), false);
        };
        let Fresh { sort, hint, binds } = &self.program.fresh[self.memory.names[made] as usize];
        (Name::new(*sort, hint.clone(), made as u32 + 1), *binds)
    }

    fn make_name(&mut self, cell: Cell, number: usize, is_final: bool) -> Term {
        if let Some(index) = self.memory.scope.iter().rev().position(|&bound| bound == cell) {
            return Term::Bound(index as u32);
        }
        match self.name(number) {
            (_, true) if is_final => self.give_up(),
            (name, _) => Term::Name(name),
        }
    }

    fn make_node(&mut self, node: Address, making: Making) -> Term {
        if !self.memory.arena.visit(making.depth) {
            return Term::Empty;
        }
        let inner = Making { depth: making.depth + 1, ..making };
        let shape = match self.memory.arena.get(node).kind() {
            Kind::Form(form) => Shape::Form(form),
            Kind::List => Shape::List,
            Kind::Map => {
                let [entry, rest] = [1, 2].map(|at| self.make(self.memory.arena.get(node + at), inner));
                // A map is laid out by its keys, so binders around it must do that.
                return if self.memory.scope.is_empty() { rest.insert(&entry) } else { self.give_up() };
            }
            Kind::Binder => return self.make_binder(node, inner),
        };
        let parts = self.memory.arena.parts(node);
        let mut part = |at: Address| self.make(self.memory.arena.get(at), inner);
        match parts.len() {
            2 => Node::pair(shape, part(node + 1), part(node + 2)),
            1 => Node::mapping(shape, &[node + 1], Span::default(), |&at| part(at)),
            _ => Node::build(shape, parts.map(part).collect()),
        }
    }

    fn make_binder(&mut self, node: Address, inner: Making) -> Term {
        let name = self.memory.arena.get(node + 1);
        if name.is_unknown() {
            self.make_up(name, inner);
        }
        let name = self.memory.arena.walk(name);
        let Content::Name(number) = name.content() else { return self.give_up() };
        self.memory.scope.push(name);
        let body = self.make(self.memory.arena.get(node + 2), inner);
        self.memory.scope.pop();
        Node::build(Shape::Bind(&self.name(number).0.text), smallvec![body])
    }

    /// Gives `unknown` a value from the grammar.
    fn make_up(&mut self, unknown: Cell, making: Making) -> Term {
        let sort = self.memory.arena.sort(unknown);
        let value = match &self.program.grammars[sort.0 as usize] {
            Some(Grammar::Names(pool)) => Some(self.some_name(sort, pool)),
            Some(Grammar::Integers) => Cell::int(integers(self.random)[self.random.rng.usize(..4)]),
            Some(Grammar::Productions(productions)) if !productions.is_empty() && self.may_try() => {
                let size = making.size.unwrap_or_else(|| self.part_size());
                let weights = productions.iter().map(|production| match production.recursive_fields {
                    0 => leaf_weight(size),
                    fields => branch_weight(1.0, fields, size),
                });
                let production = &productions[self.random.by_weight(weights)];
                if !self.take_shape(&production.clause, unknown, size, true) {
                    return self.give_up();
                }
                let left = (size - 1).min((size - 1) / production.recursive_fields.max(1) as i32);
                return self.make(unknown, Making { size: Some(left), ..making });
            }
            _ => None,
        };
        let Some(value) = value else { return self.give_up() };
        self.memory.arena.assign(unknown, value);
        self.make(value, making)
    }

    /// That of a part which no rule decides.
    pub(super) fn part_size(&mut self) -> i32 {
        if self.random.rng.f32() < BRANCHING { self.random.part_size() } else { 0 }
    }

    fn some_name(&mut self, sort: SortId, pool: &[Cell]) -> Cell {
        let is_of_sort =
            |cell: &Cell| matches!(cell.content(), Content::Name(it) if self.name(it).0.sort == sort);
        let bound: SmallVec<[Cell; 8]> = self.memory.scope.iter().copied().filter(is_of_sort).collect();
        let rng = &mut self.random.rng;
        if let Some(name) = rng.choice(bound).filter(|_| rng.f32() < IN_SCOPE) {
            return name;
        }
        match rng.choice(&self.memory.drawn_names) {
            Some(&(own, name)) if own == sort && rng.f32() < IN_CASE => name,
            _ => {
                let name = pool[rng.usize(..pool.len())];
                self.memory.drawn_names.push((sort, name));
                name
            }
        }
    }
}
