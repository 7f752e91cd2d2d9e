//! One draw by compiled rules: its state and its limits.

use super::arena::{self, Address, Arena, Cell};
use super::calls::Weighted;
use super::code::Program;
use super::pending::{self, Pending};
use crate::calculus::RelationId;
use crate::engine::{Solutions, Solver};
use crate::generate::choose::Chooser;
use crate::generate::clauses::Clauses;
use crate::generate::profile::Profiler;
use crate::generate::random::Random;
use crate::generate::trace::{Guide, Trace};
use crate::load::Calculus;
use crate::term::{SortId, Term, with_stack, with_stack_at};
use std::time::Instant;

/// How many rules a draw may try, whatever its size,
const TRIES: i32 = 60;
/// and for each unit of its size.
const TRIES_PER_SIZE: i32 = 16;
/// How many nodes it may look at for each of those.
const VISITS_PER_TRY: i32 = 32;
/// To look at so many takes as long as a call of the solver.
const VISITS_PER_EFFORT: i32 = 8;
/// The largest size that is drawn here. A larger term would mostly be too deep.
const LARGEST: i32 = 1_000;

/// The most calls that may be in progress. A function that is run backwards may go on for ever.
const DEPTH: u32 = 200;
/// A program is of no use if it fails so many times in a row,
const TRIALS: u64 = 12;
/// at this size.
const TRIAL_SIZE: u32 = 8;

impl Program {
    /// Whether it gives a case at all. If not, it would only delay each draw of the search.
    pub fn is_of_use(&self, calculus: &Calculus, clauses: &Clauses) -> bool {
        let mut chooser = Chooser::new(calculus);
        chooser.search.solver.limits.fuel = clauses.fuel;
        (0..TRIALS).any(|seed| {
            chooser.search.strategy.begin_case(clauses.outlook(calculus), seed, TRIAL_SIZE, false, false);
            let mut machine = Machine::new(self, &mut chooser);
            machine.draw(&[], &mut Vec::new()).is_some() && !machine.has_halted
        })
    }
}

/// What a machine works in. It is kept from one draw to the next, so that none allocates.
#[derive(Default)]
pub struct Memory {
    pub(super) arena: Arena,
    /// For each name that has been made up, its position in [`Program::fresh`].
    pub(super) names: Vec<u32>,
    pub(super) pending: Pending,
    /// The names that are bound around the part that is being finished.
    pub(super) scope: Vec<Cell>,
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
pub struct Machine<'m, 'c> {
    pub(super) program: &'c Program,
    pub(super) memory: &'m mut Memory,
    pub(super) random: &'m mut Random<'c>,
    pub(super) solver: &'m mut Solver<'c>,
    pub(super) trace: &'m mut Trace,
    pub(super) guide: &'m mut Guide,
    profiler: Option<&'m mut Profiler>,
    tries_left: i32,
    /// How many calls are in progress.
    depth: u32,
    /// Whether the solver has reached a limit.
    has_halted: bool,
    /// How many calls have had a choice.
    pub(super) choices: u32,
}

impl<'m, 'c> Machine<'m, 'c> {
    /// One for the case that the strategy of `chooser` has begun.
    pub fn new(program: &'c Program, chooser: &'m mut Chooser<'c>) -> Self {
        Machine {
            program,
            memory: &mut chooser.memory,
            random: &mut chooser.search.strategy,
            solver: &mut chooser.search.solver,
            trace: &mut chooser.trace,
            guide: &mut chooser.guide,
            profiler: chooser.profiler.as_mut(),
            tries_left: 0,
            depth: 0,
            has_halted: false,
            choices: 0,
        }
    }

    /// Values for the drawn metavariables that most likely make the clauses true. It follows the `guides` if there are
    /// any, and adds a trace for each clause to `traces`.
    pub fn draw(&mut self, guides: &[Trace], traces: &mut Vec<Trace>) -> Option<Vec<Option<Term>>> {
        let size = self.random.size + guides.iter().map(Trace::decisions).sum::<usize>() as i32 / 2;
        (size <= LARGEST).then_some(())?;
        let tries = (TRIES + TRIES_PER_SIZE * size) * self.program.drawings.len() as i32;
        self.tries_left = tries;
        self.memory.arena.clear(tries * VISITS_PER_TRY);
        self.memory.names.clear();
        self.memory.pending.clear();
        self.memory.drawn_names.clear();
        self.time(Profiler::resume);
        let values = with_stack(|| self.solve_drawings(guides, traces));
        self.time(Profiler::charge);
        let visits = tries * VISITS_PER_TRY - self.memory.arena.visits_left;
        self.memory.effort += (tries - self.tries_left + visits / VISITS_PER_EFFORT) as u64;
        values
    }

    fn solve_drawings(&mut self, guides: &[Trace], traces: &mut Vec<Trace>) -> Option<Vec<Option<Term>>> {
        let program = self.program;
        let registers = program.drawings.first()?.registers;
        let frame = self.memory.arena.reserve(registers);
        for (index, clause) in program.drawings.iter().enumerate() {
            self.trace.restart();
            let (label, guide) = (self.random.root_label(), self.guide.begin(guides.get(index)));
            self.solve_body(clause, frame, label, None, guide).then_some(())?;
            self.trace.close(0);
            traces.push(self.trace.clone());
        }
        self.meet_pending().then_some(())?;
        let mut values = vec![None; registers];
        for &slot in &program.drawn {
            values[slot as usize] = Some(self.finish(self.memory.arena.get(frame + Address::from(slot)))?);
        }
        // The test of a field may have left one.
        self.memory.pending.is_done().then_some(values)
    }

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
