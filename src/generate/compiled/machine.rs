//! Reads compiled rules backwards, depth first. As in the search, a choice that succeeds is never revisited, and one
//! that fails is retried a few times, smaller.

use super::arena::{self, Address, Arena, Cell, DEEPEST};
use super::code::{Action, Alternative, Bits, Blank, Clause, Goal, Pattern, Procedure, Program};
use super::conditions::Condition;
use super::pending::{self, Pending};
use crate::engine::{Solver, note_tried};
use crate::generate::chain::linked_premise;
use crate::generate::choose::{Chooser, DISCOURAGEMENT, RETRIES};
use crate::generate::clauses::Clauses;
use crate::generate::label::{Coins, Label, Link};
use crate::generate::options::{Move, branch_weight};
use crate::generate::profile::Profiler;
use crate::generate::random::Random;
use crate::generate::trace::{Advice, Guide, TaskKey, Trace};
use crate::generate::weights::{EQUATING, Setting};
use crate::load::Calculus;
use crate::search::{Choice, ones};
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

/// A program is of no use if it fails so many times in a row at this size.
const TRIAL: (u64, u32) = (12, 8);

impl Program {
    /// Whether it gives a case at all. If not, each draw would only be put off until the search takes over.
    pub fn is_of_use(&self, calculus: &Calculus, clauses: &Clauses) -> bool {
        let mut chooser = Chooser::new(calculus);
        (0..TRIAL.0).any(|seed| {
            chooser.search.strategy.begin_case(clauses.outlook(calculus), seed, TRIAL.1, false, false);
            Machine::new(self, &mut chooser).draw(&[], &mut Vec::new()).is_some()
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
    pub(super) drawn_names: Vec<(crate::term::SortId, Cell)>,
    /// The options of all the calls in progress.
    options: Vec<Weighted>,
    /// The work of all draws, in the unit of [`Solver::effort`].
    pub effort: u64,
}

/// One way to go on with a call.
#[derive(Clone, Copy, PartialEq)]
enum Way {
    Alternative(u32),
    Template(u32),
    Equate,
}

#[derive(Clone, Copy)]
struct Weighted {
    way: Way,
    weight: f32,
    is_leaf: bool,
}

/// A call in progress.
#[derive(Clone, Copy)]
pub(super) struct Call<'c> {
    pub procedure: &'c Procedure,
    pub args: Address,
    pub key: TaskKey,
    pub label: Label,
    /// The decision of the guide that it follows.
    pub guide: Option<usize>,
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
    trace: &'m mut Trace,
    guide: &'m mut Guide,
    profiler: Option<&'m mut Profiler>,
    tries_left: i32,
    /// How many calls are in progress.
    pub(super) depth: u32,
    /// How many have had a choice.
    choices: u32,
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
            choices: 0,
        }
    }

    /// Values for the drawn metavariables that most likely make the clauses true. It follows the `guides` if there are
    /// any, and adds a trace for each clause to `traces`.
    pub fn draw(mut self, guides: &[Trace], traces: &mut Vec<Trace>) -> Option<Vec<Option<Term>>> {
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

    #[inline]
    fn time(&mut self, tell: impl FnOnce(&mut Profiler, std::time::Instant)) {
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
        self.tries_left >= 0 && self.depth < DEEPEST && self.memory.arena.visits_left >= 0
    }

    #[inline]
    fn blank(&mut self, blank: Blank) -> Cell {
        match blank {
            Blank::Unknown(sort) => self.memory.arena.unknown(sort),
            Blank::Name(kind) => {
                self.memory.names.push(kind);
                Cell::name(self.program.written.len() + self.memory.names.len() - 1)
            }
        }
    }

    #[inline(always)]
    fn build(&mut self, pattern: &Pattern, frame: Address) -> Cell {
        match pattern {
            Pattern::Again(register) => self.memory.arena.get(frame + register),
            Pattern::Leaf(cell) => *cell,
            Pattern::First(register, blank) => {
                let cell = self.blank(*blank);
                self.memory.arena.set(frame + register, cell);
                cell
            }
            Pattern::Node { header, parts, .. } => self.build_node(*header, parts, frame),
        }
    }

    fn build_node(&mut self, header: Cell, parts: &[Pattern], frame: Address) -> Cell {
        let (node, first) = self.memory.arena.node(header);
        self.build_at(first, parts, frame);
        node
    }

    #[inline(always)]
    fn build_at(&mut self, first: Address, patterns: &[Pattern], frame: Address) {
        for (at, pattern) in (first..).zip(patterns) {
            let cell = self.build(pattern, frame);
            self.memory.arena.set(at, cell);
        }
    }

    /// Makes the terms from `first` on instances of `patterns`, building only the parts that they lack.
    fn fit(&mut self, patterns: &[Pattern], first: Address, frame: Address) -> bool {
        (first..).zip(patterns).all(|(at, pattern)| {
            let arena = &mut self.memory.arena;
            let cell = arena.get(at);
            match pattern {
                Pattern::First(register, _) => arena.set(frame + register, cell),
                Pattern::Again(register) => return arena.unify(arena.get(frame + register), cell, 0),
                Pattern::Leaf(leaf) if cell.is_unknown() => arena.assign(cell, *leaf),
                Pattern::Leaf(leaf) => return cell == *leaf,
                Pattern::Node { header, parts, repeats } if cell.is_unknown() => {
                    let node = self.build_node(*header, parts, frame);
                    if *repeats {
                        return self.memory.arena.bind(cell, node);
                    }
                    self.memory.arena.assign(cell, node);
                }
                Pattern::Node { header, parts, .. } => {
                    let node = cell.as_node().filter(|&node| arena.get(node) == *header);
                    return node.is_some_and(|node| self.fit(parts, node + 1, frame));
                }
            }
            true
        })
    }

    /// Makes `term` an instance of a template or production. If it `is_exact`, its parts keep to their sub-sorts.
    pub(super) fn take_shape(&mut self, clause: &'c Clause, term: Cell, size: i32, is_exact: bool) -> bool {
        let frame = self.memory.arena.reserve(clause.registers + 1);
        let at = frame + clause.registers as Address;
        self.memory.arena.set(at, term);
        let label = Label { size: size.max(0) / 2, ..Label::default() };
        let bound = self.memory.arena.trail().len();
        self.fit(&clause.head, at, frame)
            && self.wake(bound)
            && (!is_exact || clause.goals.iter().all(|goal| self.solve_goal(goal, frame, &label, None)))
    }

    /// Makes the premises of `clause` hold, and shares the size of `whole` among the recursive ones. `linked` is one
    /// of those with a link and a size of its own.
    #[inline]
    fn solve_body(
        &mut self,
        clause: &'c Clause,
        frame: Address,
        whole: Label,
        linked: Option<(usize, Link, i32)>,
        guide: Option<usize>,
    ) -> bool {
        for &(register, blank) in &clause.locals {
            let cell = self.blank(blank);
            self.memory.arena.set(frame + register, cell);
        }
        let mut done: Bits = 0;
        let (mut sharers, mut size_left) = (clause.recursive.len(), whole.size);
        if let Some((_, _, size)) = linked {
            (sharers, size_left) = (sharers - 1, size_left - size);
        }
        let mut recursive = clause.recursive.iter();
        for (index, goal) in clause.goals.iter().enumerate() {
            let (mut goal, mut label) = (goal, whole);
            if goal.recurs {
                // What takes no choice, or narrows what the recursive premises must build, goes first.
                for (later, side) in clause.goals.iter().enumerate().take(Bits::BITS as usize).skip(index + 1)
                {
                    if !side.recurs && done >> later & 1 == 0 && self.is_eager(side, frame, &whole) {
                        if !self.solve_goal(side, frame, &whole, guide) {
                            return false;
                        }
                        done |= 1 << later;
                    }
                }
                let turned = if whole.is_reversed { recursive.next_back() } else { recursive.next() };
                let index = turned.copied().unwrap_or(index);
                (goal, label.link) = (&clause.goals[index], Link::None);
                if let Some((_, link, size)) = linked.filter(|(linked, ..)| *linked == index) {
                    (label.link, label.size) = (link, size);
                    label.follows_definition |= link == Link::Rest && size < whole.size;
                } else if whole.size > 0 {
                    label.size = self.random.share(size_left, sharers);
                    (sharers, size_left) = (sharers - 1, size_left - label.size);
                }
            } else if index < Bits::BITS as usize && done >> index & 1 == 1 {
                continue;
            }
            if !self.solve_goal(goal, frame, &label, guide) {
                return false;
            }
        }
        true
    }

    fn is_eager(&self, goal: &Goal, frame: Address, whole: &Label) -> bool {
        let Action::Call(callee) = goal.action else { return true };
        let procedure = &self.program.procedures[callee as usize];
        let deciding =
            if procedure.is_function { 1 << (procedure.arity - 1) } else { procedure.role.deciding };
        let is_known = |pattern: &Pattern| match pattern {
            Pattern::Again(register) => !self.memory.arena.get(frame + register).is_unknown(),
            _ => true,
        };
        (if procedure.role.rebuilt.is_some() { whole.inverts_first } else { whole.is_eager })
            && goal.args.iter().enumerate().any(|(at, arg)| deciding >> at & 1 == 1 && is_known(arg))
    }

    #[inline(always)]
    pub(super) fn arguments(&mut self, goal: &Goal, frame: Address) -> Address {
        let args = self.memory.arena.reserve(goal.args.len());
        self.build_at(args, &goal.args, frame);
        args
    }

    fn solve_goal(&mut self, goal: &'c Goal, frame: Address, label: &Label, guide: Option<usize>) -> bool {
        let args = self.arguments(goal, frame);
        match goal.action {
            Action::Call(callee) => {
                let procedure = &self.program.procedures[callee as usize];
                if procedure.only_checks && label.is_in_typing && !goal.recurs {
                    self.memory.pending.add(Condition::Check(callee, args));
                    return true;
                }
                if self.must_wait(procedure, args) {
                    return self.require(Condition::Premise(goal.action, args));
                }
                if self.is_checked(procedure, args) {
                    return true;
                }
                let label =
                    if goal.recurs { *label } else { self.random.label_call(procedure.relation, *label) };
                self.call(Call { procedure, args, key: goal.key, label, guide })
            }
            _ if goal.args.is_empty() && goal.action == Action::Equal => true,
            action => self.require(Condition::Premise(action, args)),
        }
    }

    /// Makes `call` hold by one of the ways that fit it.
    pub(super) fn call(&mut self, mut call: Call<'c>) -> bool {
        let (procedure, arena) = (call.procedure, &self.memory.arena);
        let known =
            (0..procedure.arity).map(|at| Bits::from(!arena.get(call.args + at).is_unknown()) << at).sum();
        let mut candidates = procedure.live;
        for column in procedure.columns.iter().filter(|column| known >> column.argument & 1 == 1) {
            let root = arena.root(arena.get(call.args + column.argument));
            candidates &=
                column.by_root.iter().find(|(own, _)| *own == root).map_or(column.any, |(_, fit)| *fit);
        }
        if candidates.count_ones() <= 1 {
            let coins = self.random.coins;
            return ones(candidates).any(|at| self.may_try() && self.unfold(&call, at, known, coins, false));
        }
        let rng = &mut self.random.rng;
        let mut advised = None;
        if let Some((at, advice)) =
            call.guide.and_then(|at| self.guide.take(at, call.key, call.label.size, rng))
        {
            call.guide = Some(at);
            (call.label.size, advised) = match advice {
                Advice::Follow(action, coins) => (1, Some((action, coins))),
                Advice::Redraw(size) | Advice::Surround(size) => (size, None),
            };
        }
        self.choices += 1;
        let first = self.memory.options.len();
        self.offer(&call, candidates, known);
        let advised =
            advised.and_then(|(action, coins)| Some((self.position_of(&call, action, first)?, coins)));
        let holds = self.try_options(call, known, first, advised);
        self.memory.options.truncate(first);
        holds
    }

    /// Adds the ways to go on with `call`, of whose arguments some are `known`.
    #[inline]
    fn offer(&mut self, call: &Call, candidates: Bits, known: Bits) {
        let (role, random, options) = (&call.procedure.role, &mut *self.random, &mut self.memory.options);
        let is_open = |at: usize| known >> at & 1 == 0;
        let setting = Setting::new(
            random,
            role,
            call.label,
            role.subject.is_some_and(is_open),
            role.result.is_some_and(is_open),
        );
        let mut total = 0.0;
        for at in ones(candidates) {
            let Alternative { rule, facts, takes_apart, .. } = &call.procedure.alternatives[at];
            if let Some(weight) = setting.weigh(facts, || takes_apart & known != 0, &mut random.rng) {
                let (way, is_leaf) = (Way::Alternative(at as u32), weight.is_leaf);
                let weight = weight.factor * random.bias(*rule);
                options.push(Weighted { way, weight, is_leaf });
                total += weight;
            }
        }
        if let Some(subject) = role.subject.filter(|&at| is_open(at)) {
            let sort = self.memory.arena.sort(self.memory.arena.get(call.args + subject as Address));
            if let Some((index, weight)) = setting.template(sort, total, &mut random.rng) {
                let weight = branch_weight(weight, 1, call.label.size);
                options.push(Weighted { way: Way::Template(index as u32), weight, is_leaf: false });
                total += weight;
            }
        }
        if role.diagonal.is_some() && call.label.is_in_typing {
            options.push(Weighted { way: Way::Equate, weight: total * EQUATING, is_leaf: true });
        }
    }

    /// The position of `action` among the options from `first` on. A template is added if it was left out by chance.
    fn position_of(&mut self, call: &Call, action: Move, first: usize) -> Option<usize> {
        let options = &mut self.memory.options;
        let position = (first..options.len()).find(|&at| as_move(call.procedure, options[at].way) == action);
        let (None, Move::Template(index)) = (position, action) else { return position };
        options.push(Weighted { way: Way::Template(index as u32), weight: 0.0, is_leaf: false });
        Some(options.len() - 1)
    }

    #[inline]
    fn try_options(
        &mut self,
        mut call: Call<'c>,
        known: Bits,
        first: usize,
        mut advised: Option<(usize, Coins)>,
    ) -> bool {
        let mut retries = RETRIES;
        while self.memory.options.len() > first && self.may_try() {
            let (index, coins) =
                advised.take().unwrap_or_else(|| (self.draw_option(first), self.random.toss()));
            let (way, choices, mark) = (self.memory.options[index].way, self.choices, self.mark());
            let decision = self.trace.open(call.key, as_move(call.procedure, way), coins);
            if self.try_way(&call, way, known, coins) {
                self.trace.close(decision);
                return true;
            }
            self.trace.undo(decision);
            self.undo(mark);
            let (options, size) = (&mut self.memory.options, call.label.size);
            let is_retried = self.choices > choices && retries > 0 && call.procedure.role.is_typing;
            if is_retried && size > 0 {
                options[index].weight *= DISCOURAGEMENT;
            } else {
                options.swap_remove(index);
            }
            if is_retried {
                call.label.size = size.min((size + 1) / 2);
                retries -= 1;
                for at in (first..options.len()).rev().filter(|_| retries == 0) {
                    if !options[at].is_leaf {
                        options.swap_remove(at);
                    }
                }
            }
        }
        false
    }

    /// The position of one of the options from `first` on, drawn by weight.
    #[inline]
    fn draw_option(&mut self, first: usize) -> usize {
        let weights = self.memory.options[first..].iter().map(|option| option.weight);
        first + self.random.by_weight(weights)
    }

    #[inline]
    fn try_way(&mut self, call: &Call<'c>, way: Way, known: Bits, coins: Coins) -> bool {
        let arg = |at: usize| self.memory.arena.get(call.args + at as Address);
        match way {
            Way::Alternative(at) => {
                let rule = call.procedure.alternatives[at as usize].rule;
                self.time(|profiler, now| profiler.enter(rule, now));
                let holds = self.unfold(call, at as usize, known, coins, true);
                self.time(|profiler, now| profiler.leave(holds, now));
                holds
            }
            Way::Template(index) => {
                let (template, subject) =
                    (&self.program.templates[index as usize], call.procedure.role.subject);
                let Some((template, subject)) = template.as_ref().zip(subject.map(arg)) else { return false };
                self.random.coins = coins;
                self.take_shape(template, subject, call.label.size, coins.is_exact) && self.call(*call)
            }
            Way::Equate => {
                let [first, second] = call.procedure.role.diagonal.unwrap_or_default().map(arg);
                let bound = self.memory.arena.trail().len();
                self.memory.arena.unify(first, second, 0) && self.wake(bound)
            }
        }
    }

    /// Makes `call` hold by the alternative `at`. Unless it `is_chosen`, no other fits.
    fn unfold(&mut self, call: &Call<'c>, at: usize, known: Bits, coins: Coins, is_chosen: bool) -> bool {
        let (role, alternative) = (&call.procedure.role, &call.procedure.alternatives[at]);
        let Alternative { rule, facts, clause, rivals, .. } = alternative;
        note_tried(*rule, 1);
        let frame = self.memory.arena.reserve(clause.registers);
        let bound = self.memory.arena.trail().len();
        let is_first = Condition::FirstMatch(call.procedure.position, at as u32, call.args);
        if !(self.fit(&clause.head, call.args, frame)
            && self.wake(bound)
            && (*rivals == 0 || self.require(is_first)))
        {
            return false;
        }
        if clause.goals.is_empty() {
            return true;
        }
        let followed = alternative.takes_apart & known;
        let follows_input = followed & !role.result.map_or(0, |at| 1 << at) != 0;
        self.random.coins = coins;
        let label =
            self.random.label_premises(*rule, is_chosen, call.label, || followed != 0, || follows_input);
        let first = clause.recursive.first().filter(|_| self.random.style.is_chain);
        let linked =
            first.and_then(|&first| linked_premise(facts, is_chosen, first, label, &mut self.random.rng));
        self.depth += 1;
        let holds = self.solve_body(clause, frame, label, linked, call.guide);
        self.depth -= 1;
        holds
    }
}

/// `way`, as a trace has it.
#[inline]
fn as_move(procedure: &Procedure, way: Way) -> Move {
    match way {
        Way::Alternative(at) => Move::Choose(Choice::Rule(procedure.alternatives[at as usize].rule)),
        Way::Template(index) => Move::Template(index as usize),
        Way::Equate => Move::Equate(procedure.role.diagonal.unwrap_or_default()),
    }
}
