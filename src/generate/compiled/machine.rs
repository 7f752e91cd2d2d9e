//! The state of one draw by compiled rules, and its limits.

use super::arena::{self, Arena};
use super::cell::{Address, Cell};
use super::code::{Action, Program};
use super::pending::{self, Condition, Pending};
use crate::calculus::RelationId;
use crate::engine::{Solutions, Solver};
use crate::generate::profile::Profiler;
use crate::generate::random::Random;
use crate::generate::trace::{Guide, Trace};
use crate::term::{SortId, Term, with_stack_at};
use std::ops::Range;
use std::time::Instant;

/// The most calls that may be in progress. A function that is run backwards may go on for ever.
const DEPTH: u32 = 200;

/// One way to go on with a call.
#[derive(Clone, Copy, PartialEq)]
pub enum Way {
    Alternative(u32),
    Template(u32),
    Equate,
}

#[derive(Clone, Copy)]
pub struct Weighted {
    pub way: Way,
    pub weight: f32,
    pub is_leaf: bool,
}

/// What a machine works in. It is kept from one draw to the next, so that none allocates.
#[derive(Default)]
pub struct Memory {
    pub(super) arena: Arena,
    pub(super) pending: Pending,
    /// The names that are bound around the part that the grammar draws,
    pub(super) scope: Vec<Cell>,
    /// and around the part that is being made a term.
    pub(super) binders: Vec<Cell>,
    /// The names that the grammar has drawn.
    pub(super) drawn_names: Vec<(SortId, Cell)>,
    /// The options of all the calls in progress.
    pub(super) options: Vec<Weighted>,
    /// The work of all draws, in the unit of [`Solver::effort`].
    pub effort: u64,
}

/// A state to come back to.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    arena: arena::Mark,
    pending: pending::Mark,
}

/// Makes one draw.
pub(super) struct Machine<'m, 'c> {
    pub(super) program: &'c Program,
    pub(super) memory: &'m mut Memory,
    pub(super) random: &'m mut Random<'c>,
    pub(super) solver: &'m mut Solver<'c>,
    pub(super) trace: &'m mut Trace,
    pub(super) guide: &'m mut Guide,
    pub(super) profiler: Option<&'m mut Profiler>,
    pub(super) tries_left: i32,
    /// How many calls are in progress.
    pub(super) depth: u32,
    /// Whether the solver has reached a limit.
    pub(super) has_halted: bool,
    /// How many calls have had a choice.
    pub(super) choices: u32,
}

impl<'m, 'c> Machine<'m, 'c> {
    /// Tells the profiler, if there is one, what time it is.
    #[inline]
    pub(super) fn time(&mut self, tell: impl FnOnce(&mut Profiler, Instant)) {
        if let Some(profiler) = &mut self.profiler {
            tell(profiler, self.solver.calculus.host().now());
        }
    }

    pub(super) fn mark(&self) -> Mark {
        Mark { arena: self.memory.arena.mark(), pending: self.memory.pending.mark() }
    }

    pub(super) fn undo(&mut self, mark: Mark) {
        self.memory.pending.undo(mark.pending, &mut self.memory.arena);
        self.memory.arena.undo(mark.arena);
    }

    /// Lets `condition` wait for the unknowns that its terms are, and for the one that last stood in the way.
    pub(super) fn suspend(&mut self, condition: Condition) {
        let (terms, Memory { arena, pending, .. }) = (self.terms_of(condition), &mut *self.memory);
        let (index, mut obstacle) = (pending.add(condition), arena.obstacle.take());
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
    }

    /// Where the terms are that `condition` depends on.
    pub(super) fn terms_of(&self, condition: Condition) -> Range<Address> {
        let arity = |procedure: u32| self.program.procedures[procedure as usize].arity;
        match condition {
            Condition::Premise(Action::Call(callee), args) | Condition::Check(callee, args) => {
                args..args + arity(callee)
            }
            Condition::Premise(Action::Run(id), args) => {
                args..args + self.solver.calculus[id].params.len() as u32
            }
            Condition::Premise(Action::Distinct, args) => args..args + 1,
            Condition::Premise(Action::Substitute(_), args) => args..args + 4,
            Condition::Premise(_, args) => args..args + 2,
            Condition::Rows(rows, _, args) => {
                args..args + self.program.rows[rows as usize].collections.len() as u32
            }
            Condition::FirstMatch(procedure, _, args) => args..args + arity(procedure) - 1,
        }
    }

    /// Counts one try, and tells whether it may be made.
    #[inline]
    pub(super) fn may_try(&mut self) -> bool {
        self.tries_left -= 1;
        self.tries_left >= 0 && self.memory.arena.visits_left >= 0
    }

    /// Does `work` one level deeper, unless that is too deep.
    #[inline(always)]
    pub(super) fn nested(&mut self, work: impl FnOnce(&mut Self) -> bool) -> bool {
        self.depth += 1;
        let holds = self.depth < DEPTH && with_stack_at(self.depth, || work(self));
        self.depth -= 1;
        holds
    }

    /// Runs a call, unless this or an earlier one reaches a limit.
    pub(super) fn solve(&mut self, relation: RelationId, inputs: &[Term]) -> Option<Solutions> {
        (!self.has_halted).then_some(())?;
        let solutions = self.solver.call_apart(relation, inputs).ok();
        self.has_halted = solutions.is_none();
        solutions
    }
}
