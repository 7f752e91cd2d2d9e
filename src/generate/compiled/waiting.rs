//! A condition that cannot be decided yet is looked at again when an unknown in it gets a value. In the end, the
//! grammar draws the unknowns of those that are left.

use super::arena::{Address, Cell};
use super::calls::Call;
use super::code::{Action, Procedure};
use super::conditions::Condition;
use super::machine::{Machine, Memory};
use crate::generate::label::Label;
use std::ops::Range;

/// How often the grammar may draw one unknown of a condition.
const DRAWS: usize = 8;

impl Machine<'_, '_> {
    /// Decides `condition`, or else lets it wait. False if it fails.
    pub(super) fn require(&mut self, condition: Condition) -> bool {
        self.memory.arena.obstacle = None;
        let bound = self.memory.arena.trail().len();
        match self.decide(condition) {
            Some(holds) => holds && self.wake(bound),
            None => {
                let (terms, Memory { arena, pending, .. }) = (self.terms_of(condition), &mut *self.memory);
                let (index, mut obstacle) = (pending.add(condition), arena.obstacle);
                for at in terms {
                    let cell = arena.get(at);
                    if cell.is_unknown() {
                        pending.watch(index, cell, arena);
                        obstacle.take_if(|obstacle| *obstacle == cell);
                    }
                }
                if let Some(obstacle) = obstacle {
                    pending.watch(index, obstacle, arena);
                }
                true
            }
        }
    }

    /// Looks again at the conditions that wait for the unknowns from the position `first` of the trail on.
    #[inline]
    pub(super) fn wake(&mut self, first: usize) -> bool {
        self.memory.pending.is_done()
            || (first..self.memory.arena.trail().len()).all(|at| {
                let unknown = self.memory.arena.trail()[at];
                let latest = *self.memory.arena.note(unknown);
                latest == 0 || self.wake_watches(latest)
            })
    }

    fn wake_watches(&mut self, mut number: u32) -> bool {
        while let Some(watch) = self.memory.pending.watch_numbered(number) {
            if let Some(condition) = self.memory.pending.take(watch.condition)
                && !self.nested(|this| this.require(condition))
            {
                return false;
            }
            number = watch.earlier;
        }
        true
    }

    /// Makes all pending conditions hold, as far as they can be decided at all. The checks go first, since they draw
    /// better than the grammar.
    pub(super) fn meet_pending(&mut self) -> bool {
        let (mut checked, mut next) = (0, 0);
        while !self.memory.pending.is_done() {
            let holds = if checked < self.memory.pending.count() {
                checked += 1;
                self.check(checked - 1)
            } else if let Some(condition) = self.memory.pending.get(next) {
                match self.first_unknown_of(condition) {
                    Some(unknown) => self.draw_to_suit(unknown),
                    None => self.memory.pending.take(next).is_some() && self.decide(condition) != Some(false),
                }
            } else {
                next += 1;
                true
            };
            if !holds {
                return false;
            }
        }
        true
    }

    /// Makes the condition at `index` hold, if it is a check.
    fn check(&mut self, index: u32) -> bool {
        let Some(Condition::Check(callee, args)) = self.memory.pending.get(index) else { return true };
        self.memory.pending.take(index);
        let procedure = &self.program.procedures[callee as usize];
        let label = Label { size: self.part_size(), ..Label::default() };
        self.is_checked(procedure, args) || self.call(Call::late(procedure, args, label))
    }

    /// Whether a call checks the form of a term that is finished. It can draw nothing, and is left to the caller's run.
    pub(super) fn is_checked(&mut self, procedure: &Procedure, args: Address) -> bool {
        let Some(subject) = procedure.role.subject.filter(|_| procedure.role.is_formation) else {
            return false;
        };
        let arena = &mut self.memory.arena;
        arena.first_unknown(arena.get(args + subject as Address), 0).is_none()
    }

    /// Gives `unknown` a value that makes no pending condition fail.
    fn draw_to_suit(&mut self, unknown: Cell) -> bool {
        (0..DRAWS).any(|_| {
            let (mark, bound) = (self.mark(), self.memory.arena.trail().len());
            let suits = self.fill(unknown) && self.wake(bound);
            if !suits {
                self.undo(mark);
            }
            suits
        })
    }

    /// Where the terms are that `condition` depends on.
    fn terms_of(&self, condition: Condition) -> Range<Address> {
        let arity = |procedure: u32| self.program.procedures[procedure as usize].arity;
        match condition {
            Condition::Premise(Action::Call(callee), args) | Condition::Check(callee, args) => {
                args..args + arity(callee)
            }
            Condition::Premise(Action::Run(id), args) => {
                args..args + self.solver.calculus[id].params.len() as u32
            }
            Condition::Premise(_, args) => args..args + 2,
            Condition::FirstMatch(procedure, _, args) => args..args + arity(procedure) - 1,
        }
    }

    /// The unknown to draw, so that `condition` comes nearer to being decided.
    fn first_unknown_of(&mut self, condition: Condition) -> Option<Cell> {
        let mut terms = self.terms_of(condition);
        if let Condition::Premise(Action::Call(_), _) = condition {
            terms.end -= 1;
        }
        let arena = &mut self.memory.arena;
        // A context comes first, and most of it has no bearing.
        terms.rev().find_map(|at| arena.first_unknown(arena.get(at), 0))
    }
}
