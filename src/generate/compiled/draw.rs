//! One draw from beginning to end: the clauses, then what still waits, and then the grammar.

use super::cell::{Address, Cell};
use super::code::{Action, Program};
use super::machine::{Machine, Memory};
use super::offer::Call;
use super::pending::Condition;
use crate::generate::choose::Chooser;
use crate::generate::clauses::Clauses;
use crate::generate::label::Label;
use crate::generate::profile::Profiler;
use crate::generate::trace::Trace;
use crate::load::Calculus;
use crate::search::Mode;
use crate::term::{Term, with_stack};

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
/// How often the grammar may draw one unknown of a condition.
const DRAWS: usize = 8;
/// A program is of use if so many of its first instances meet the clauses,
const ENOUGH: usize = 4;
/// among this many,
const JUDGED: usize = 8;
/// in no more draws than this,
const TRIALS: u64 = 48;
/// at this size.
const TRIAL_SIZE: u32 = 8;

/// The values of the drawn metavariables, and a trace for each clause.
pub type Drawn = (Vec<Option<Term>>, Vec<Trace>);

impl Program {
    /// An instance that most likely meets the clauses, for the case that the strategy of `chooser` has begun. It follows
    /// the `guides`, if there are any.
    pub fn draw<'c>(
        &'c self,
        chooser: &mut Chooser<'c>,
        memory: &mut Memory,
        guides: &[Trace],
    ) -> Option<Drawn> {
        Machine::new(self, chooser, memory).draw(guides)
    }

    /// Whether it often gives an instance of `clauses`. If not, it would only keep the search from its work.
    pub fn is_of_use(&self, calculus: &Calculus, clauses: &Clauses) -> bool {
        let (mut chooser, mut memory) = (Chooser::new(calculus), Memory::default());
        let generated = clauses.assumptions.before(clauses.drawings.last().map_or(0, |last| last.steps.end));
        let trial = |seed| {
            chooser.search.begin([], Mode { fuel: clauses.fuel, ..Mode::default() });
            chooser.search.strategy.begin_case(clauses.outlook(calculus), seed, TRIAL_SIZE, false, false);
            let (values, _) = self.draw(&mut chooser, &mut memory, &[])?;
            let solver = &mut chooser.search.solver;
            solver.begin(values.iter().flatten());
            Some(solver.holds(&generated, &mut clauses.environment(&values)) == Ok(true))
        };
        (0..TRIALS).filter_map(trial).take(JUDGED).filter(|&holds| holds).take(ENOUGH).count() == ENOUGH
    }
}

impl<'m, 'c> Machine<'m, 'c> {
    fn new(program: &'c Program, chooser: &'m mut Chooser<'c>, memory: &'m mut Memory) -> Self {
        Machine {
            program,
            memory,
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

    fn draw(&mut self, guides: &[Trace]) -> Option<Drawn> {
        let size = self.random.size + guides.iter().map(Trace::decisions).sum::<usize>() as i32 / 2;
        (size <= LARGEST).then_some(())?;
        let tries = (TRIES + TRIES_PER_SIZE * size) * self.program.drawings.len() as i32;
        self.tries_left = tries;
        self.memory.arena.clear(tries * VISITS_PER_TRY);
        self.memory.pending.clear();
        self.memory.drawn_names.clear();
        self.time(Profiler::resume);
        let drawn = with_stack(|| self.solve_drawings(guides));
        self.time(Profiler::charge);
        let visits = tries * VISITS_PER_TRY - self.memory.arena.visits_left;
        self.memory.effort += (tries - self.tries_left + visits / VISITS_PER_EFFORT) as u64;
        drawn
    }

    fn solve_drawings(&mut self, guides: &[Trace]) -> Option<Drawn> {
        let program = self.program;
        let registers = program.drawings.first()?.registers;
        let frame = self.memory.arena.reserve(registers);
        let mut traces = Vec::with_capacity(program.drawings.len());
        for (index, clause) in program.drawings.iter().enumerate() {
            self.trace.restart();
            let (label, guide) = (self.random.root_label(), self.guide.begin(guides.get(index)));
            self.solve_body(clause, frame, label, None, guide).then_some(())?;
            self.trace.close(0);
            traces.push(self.trace.clone());
        }
        self.meet_pending().then_some(())?;
        let mut values = vec![None; registers];
        for &(slot, sort) in &program.drawn {
            let value = self.memory.arena.get(frame + Address::from(slot));
            self.fill(value).then_some(())?;
            let term = self.term_of(value, true)?;
            // The caller's run takes the sorts of fields for granted.
            sort.is_none_or(|sort| self.solver.ill_sorted(&term, sort) == Ok(None)).then_some(())?;
            values[slot as usize] = Some(term);
        }
        // The test of a field may have left one.
        self.memory.pending.is_done().then_some((values, traces))
    }

    /// Makes all pending conditions hold, as far as they can be decided at all. The checks go first, since they draw
    /// better than the grammar.
    fn meet_pending(&mut self) -> bool {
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

    /// Gives `unknown` a value that makes no pending condition fail.
    fn draw_to_suit(&mut self, unknown: Cell) -> bool {
        (0..DRAWS).any(|_| {
            let mark = self.mark();
            let suits = self.fill(unknown);
            if !suits {
                self.undo(mark);
            }
            suits
        })
    }

    /// The unknown to draw, so that `condition` comes nearer to being decided.
    fn first_unknown_of(&mut self, condition: Condition) -> Option<Cell> {
        let mut terms = self.terms_of(condition);
        if let Condition::Premise(Action::Call(_), _) = condition {
            terms.end -= 1;
        } else if let Condition::Premise(Action::Substitute(_), _) = condition {
            terms.end = if self.memory.arena.get(terms.start + 2).is_unknown() {
                terms.start + 3
            } else {
                terms.start + 1
            };
        }
        let arena = &mut self.memory.arena;
        // A context comes first, and most of it has no bearing.
        terms.rev().find_map(|at| arena.first_unknown(arena.get(at), 0))
    }
}
