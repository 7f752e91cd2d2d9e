//! What no rule has decided, the grammar draws.

use super::cell::{Cell, Content};
use super::code::{Grammar, Production};
use super::machine::Machine;
use crate::generate::label::Label;
use crate::generate::options::{branch_weight, draw_by_weight, leaf_weight};
use crate::generate::tokens::integers;
use crate::term::SortId;
use smallvec::SmallVec;

/// The chance that a part which no rule decides is more than a leaf.
const BRANCHING: f32 = 0.3;
/// The chance that a name is one that is bound around it, if there is any,
const IN_SCOPE: f32 = 0.75;
/// and else that it is one that the case has already.
const IN_CASE: f32 = 0.5;

impl<'c> Machine<'_, 'c> {
    /// Gives each unknown in `cell` a value. False if that makes a condition fail.
    pub(super) fn fill(&mut self, cell: Cell) -> bool {
        self.memory.scope.clear();
        self.fill_part(self.memory.arena.walk(cell), None, 0)
    }

    /// `size` is what is left for the part, if the grammar has drawn the term around it.
    #[inline]
    fn fill_part(&mut self, cell: Cell, size: Option<i32>, depth: u32) -> bool {
        match cell.content() {
            Content::Unknown => self.make_up(cell, size, depth),
            Content::Node(_) => self.fill_node(cell, size, depth),
            _ => true,
        }
    }

    fn fill_node(&mut self, cell: Cell, size: Option<i32>, depth: u32) -> bool {
        let Some(node) = cell.as_node().filter(|_| self.memory.arena.visit(depth)) else { return false };
        let (mut parts, outer) = (self.memory.arena.parts(node), self.memory.scope.len());
        let is_binder = self.memory.arena.root(cell) == Cell::BINDER;
        let holds = parts.all(|at| {
            if is_binder && at > node + 1 {
                self.memory.scope.push(self.memory.arena.get(node + 1));
            }
            self.fill_part(self.memory.arena.get(at), size, depth + 1)
        });
        self.memory.scope.truncate(outer);
        holds
    }

    fn make_up(&mut self, unknown: Cell, size: Option<i32>, depth: u32) -> bool {
        let (sort, bound) = (self.memory.arena.sort(unknown), self.memory.arena.trail().len());
        let value = match &self.program.grammars[sort.0 as usize] {
            Some(Grammar::Names(pool)) => Some(self.some_name(sort, pool)),
            Some(Grammar::Integers) => {
                let integers = integers(self.random);
                self.random.rng.choice(integers).and_then(Cell::int)
            }
            Some(Grammar::Productions(productions)) if !productions.is_empty() => {
                let size = size.unwrap_or_else(|| self.part_size());
                return self.produce(unknown, productions, size, depth);
            }
            _ => None,
        };
        value.is_some_and(|value| self.memory.arena.bind(unknown, value) && self.wake(bound))
    }

    fn produce(&mut self, unknown: Cell, productions: &'c [Production], size: i32, depth: u32) -> bool {
        let weights = productions.iter().map(|production| match production.recursive_fields {
            0 => leaf_weight(size),
            fields => branch_weight(1.0, fields, size),
        });
        let Some(drawn) = draw_by_weight(weights, &mut self.random.rng) else { return false };
        let production = &productions[drawn];
        let left = (size - 1).min((size - 1) / production.recursive_fields.max(1) as i32);
        self.may_try()
            && self.take_shape(
                &production.clause,
                unknown,
                Some(Label { size: size.max(0) / 2, ..Label::default() }),
            )
            && self.fill_part(self.memory.arena.walk(unknown), Some(left), depth)
    }

    /// The size of a part which no rule decides.
    pub(super) fn part_size(&mut self) -> i32 {
        if self.random.rng.f32() < BRANCHING { self.random.part_size() } else { 0 }
    }

    fn some_name(&mut self, sort: SortId, pool: &[Cell]) -> Cell {
        let is_of_sort = |cell: &Cell| self.name(*cell).is_some_and(|(name, _)| name.sort == sort);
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
