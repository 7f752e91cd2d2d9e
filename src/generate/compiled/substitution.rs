//! Substitution into a body that is known only in part. It goes through what is known, and leaves a condition at each
//! unknown. Where only the result is known, it draws a body.

use super::cell::{Address, Cell, Content, Kind};
use super::code::Action;
use super::machine::Machine;
use super::pending::{Condition, Verdict};
use crate::calculus::Role;
use crate::term::{FormId, SortId};

/// The chance that an unknown body is taken for the variable, if it can be.
const ABSTRACTION: f32 = 0.55;
/// Otherwise, the chance that it is taken to lack the variable, though the result has parts.
const UNTOUCHED: f32 = 0.2;

/// What to put for which name.
#[derive(Clone, Copy)]
struct Replacement {
    variable: FormId,
    value: Cell,
    name: Cell,
}

impl Machine<'_, '_> {
    /// Waits while neither the body nor the result is known, or the name is not.
    pub(super) fn substitute(&mut self, variable: FormId, args: Address) -> Verdict {
        let [body, value, name, result] = [0, 1, 2, 3].map(|at| self.memory.arena.get(args + at));
        let replacement = Replacement { variable, value, name };
        if name.is_unknown() {
            return None;
        }
        if let Some(used) = self.used_name(variable, body).filter(|used| used.is_unknown()) {
            self.memory.arena.obstacle = Some(used);
            return None;
        }
        if body.is_unknown() && self.may_hold(body, variable) {
            return (!result.is_unknown()).then(|| self.abstract_over(replacement, body, result));
        }
        let image = self.image(replacement, body, 0);
        Some(self.memory.arena.unify(result, image, 0))
    }

    /// The name in `cell`, if it is a `variable`.
    fn used_name(&self, variable: FormId, cell: Cell) -> Option<Cell> {
        let arena = &self.memory.arena;
        let node = cell.as_node().filter(|_| arena.root(cell) == Cell::header(Kind::Form(variable), 1))?;
        Some(arena.get(node + 1))
    }

    /// Whether a value of `unknown` can hold a `variable`.
    fn may_hold(&self, unknown: Cell, variable: FormId) -> bool {
        let within = self.random.facts.within(self.memory.arena.sort(unknown));
        self.sort_of(variable).is_some_and(|sort| within.contains(&sort))
    }

    fn sort_of(&self, form: FormId) -> Option<SortId> {
        if let Role::Production(sort) = self.solver.calculus.syntax[form].role { Some(sort) } else { None }
    }

    /// What becomes of `cell`.
    fn image(&mut self, replacement: Replacement, cell: Cell, depth: u32) -> Cell {
        let variable = replacement.variable;
        let waiting = match self.used_name(variable, cell) {
            Some(used) if used == replacement.name => return replacement.value,
            Some(used) if used.is_unknown() => self.sort_of(variable),
            _ if cell.is_unknown() && self.may_hold(cell, variable) => Some(self.memory.arena.sort(cell)),
            _ => None,
        };
        if let Some(sort) = waiting {
            let image = self.memory.arena.unknown(sort);
            let args = self.memory.arena.row(&[cell, replacement.value, replacement.name, image]);
            self.memory.arena.obstacle = self.used_name(variable, cell);
            self.suspend(Condition::Premise(Action::Substitute(variable), args));
            return image;
        }
        let Some(node) = cell.as_node().filter(|_| self.memory.arena.visit(depth)) else { return cell };
        let header = self.memory.arena.get(node);
        if header == Cell::BINDER && self.memory.arena.get(node + 1) == replacement.name {
            return cell;
        }
        let (copy, first) = self.memory.arena.node(header);
        for (to, from) in (first..).zip(self.memory.arena.parts(node)) {
            let part = self.image(replacement, self.memory.arena.get(from), depth + 1);
            self.memory.arena.set(to, part);
        }
        copy
    }

    /// Makes the unknown `body` one that becomes `result`.
    fn abstract_over(&mut self, replacement: Replacement, body: Cell, result: Cell) -> bool {
        let abstracted = self.abstracted(replacement, result, 0);
        self.memory.arena.unify(body, abstracted, 0)
    }

    /// `cell`, with the variable for some of its parts, which are made equal to the value.
    fn abstracted(&mut self, replacement: Replacement, cell: Cell, depth: u32) -> Cell {
        let Replacement { variable, value, name } = replacement;
        if self.sort_at(cell) == self.sort_of(variable) && self.random.rng.f32() < ABSTRACTION {
            let mark = self.mark();
            if self.memory.arena.unify(cell, value, 0) {
                let (node, first) = self.memory.arena.node(Cell::header(Kind::Form(variable), 1));
                self.memory.arena.set(first, name);
                return node;
            }
            self.undo(mark);
        }
        let goes_on = |_: &Address| self.memory.arena.visit(depth) && self.random.rng.f32() >= UNTOUCHED;
        let Some(node) = cell.as_node().filter(goes_on) else { return cell };
        let (copy, first) = self.memory.arena.node(self.memory.arena.get(node));
        for (to, from) in (first..).zip(self.memory.arena.parts(node)) {
            let part = self.abstracted(replacement, self.memory.arena.get(from), depth + 1);
            self.memory.arena.set(to, part);
        }
        copy
    }

    /// The sort of `cell`, if it is an unknown or a production.
    fn sort_at(&self, cell: Cell) -> Option<SortId> {
        match cell.content() {
            Content::Unknown => Some(self.memory.arena.sort(cell)),
            Content::Constant(form) => self.sort_of(form),
            Content::Node(node) => match self.memory.arena.get(node).kind() {
                Kind::Form(form) => self.sort_of(form),
                _ => None,
            },
            _ => None,
        }
    }
}
