//! The premises that take no choice of a rule, and those that wait. A condition that cannot be decided yet is looked at
//! again when an unknown in it gets a value. In the end, the grammar draws the unknowns of those that are left.

use super::arena::{Address, Cell, Content, DEEPEST, Likeness};
use super::code::{Action, Clause, Pattern, Procedure};
use super::machine::{Call, Machine, Memory};
use crate::calculus::RelationId;
use crate::engine::{Computed, Operand, Terms, compute, operand_of};
use crate::generate::label::Label;
use crate::generate::trace::TaskKey;
use crate::search::ones;
use crate::term::Term;
use smallvec::SmallVec;
use std::ops::Range;

/// How often the grammar may draw one unknown of a condition.
const DRAWS: usize = 8;

/// Whether a condition holds; `None` if that is not known yet.
type Verdict = Option<bool>;

/// Something that must hold of the terms from an address on.
#[derive(Clone, Copy)]
pub enum Condition {
    /// A call waits like this if it rebuilds a term of which nothing is known, nor of the result.
    Premise(Action, Address),
    /// A call of this procedure, which only checks, and so waits until all else has shaped its arguments.
    Check(u32, Address),
    /// No rival of this alternative of this procedure applies.
    FirstMatch(u32, u32, Address),
}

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
        self.depth += 1;
        let mut holds = self.depth < DEEPEST;
        while let Some(watch) = self.memory.pending.watch_numbered(number).filter(|_| holds) {
            holds = self.memory.pending.take(watch.condition).is_none_or(|condition| self.require(condition));
            number = watch.earlier;
        }
        self.depth -= 1;
        holds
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
        let label = Label {
            size: self.part_size(),
            component: Some(self.solver.calculus[procedure.relation].component),
            ..Label::default()
        };
        self.is_checked(procedure, args)
            || self.call(Call { procedure, args, key: TaskKey::NONE, label, guide: None })
    }

    /// Whether a call that checks the form of a term may be left out: it has been made, or the term is finished, so that
    /// it is as well to leave it to the caller's run.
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

    fn decide(&mut self, condition: Condition) -> Verdict {
        let (action, args) = match condition {
            Condition::Premise(action, args) => (action, args),
            Condition::Check(..) => return None,
            Condition::FirstMatch(procedure, at, args) => return self.is_first_match(procedure, at, args),
        };
        let arena = &mut self.memory.arena;
        match action {
            Action::Call(callee) => {
                let procedure = &self.program.procedures[callee as usize];
                let label = Label {
                    component: Some(self.solver.calculus[procedure.relation].component),
                    is_in_typing: true,
                    ..Label::default()
                };
                let call = Call { procedure, args, key: TaskKey::NONE, label, guide: None };
                (!self.must_wait(procedure, args)).then(|| self.call(call))
            }
            Action::Run(id) => self.run(id, args),
            Action::Equal => Some(arena.unify(arena.get(args), arena.get(args + 1), 0)),
            Action::Differ => differ(arena.compare(arena.get(args), arena.get(args + 1), 0)),
            Action::Member | Action::HasKey => self.choose_entry(action, args),
            Action::Lacks => {
                let (key, entries) = (arena.get(args), self.entries(args + 1)?);
                let mut verdicts = entries.iter().map(|&entry| differ(self.compare_key(entry, key)));
                verdicts.try_fold(true, |all, verdict| Some(all && verdict?))
            }
            Action::Insert => self.insert(args),
        }
    }

    /// Whether a call rebuilds a term of which nothing is known, nor of the result. The uses of either may yet decide both.
    #[inline]
    pub(super) fn must_wait(&self, procedure: &Procedure, args: Address) -> bool {
        let is_open = |at: Address| self.memory.arena.get(args + at).is_unknown();
        procedure.role.rebuilt.is_some_and(|at| is_open(at as Address) && is_open(procedure.arity - 1))
    }

    /// The entries of the collection at `at`, if all are there.
    fn entries(&mut self, at: Address) -> Option<SmallVec<[Cell; 16]>> {
        let arena = &mut self.memory.arena;
        let (mut entries, mut rest) = (SmallVec::new(), arena.get(at));
        while let Some(node) = rest.as_node().filter(|_| arena.visit(0)) {
            entries.push(arena.get(node + 1));
            rest = arena.get(node + 2);
        }
        (rest == Cell::EMPTY).then_some(entries)
    }

    fn key_of(&self, entry: Cell) -> Cell {
        entry.as_node().map_or(entry, |node| self.memory.arena.get(node + 1))
    }

    fn compare_key(&mut self, entry: Cell, key: Cell) -> Likeness {
        self.memory.arena.compare(self.key_of(entry), key, 0)
    }

    /// Makes the first term some entry of the second, or its key.
    fn choose_entry(&mut self, action: Action, args: Address) -> Verdict {
        let (wanted, mut entries) = (self.memory.arena.get(args), self.entries(args + 1)?);
        while !entries.is_empty() {
            let (entry, mark) = (entries.swap_remove(self.random.rng.usize(..entries.len())), self.mark());
            let found = if action == Action::HasKey { self.key_of(entry) } else { entry };
            if self.memory.arena.unify(wanted, found, 0) {
                return Some(true);
            }
            self.undo(mark);
        }
        Some(false)
    }

    /// A key that may be there already is taken for a new one.
    fn insert(&mut self, args: Address) -> Verdict {
        let (mut others, entry) = (self.memory.arena.get(args), self.memory.arena.get(args + 1));
        let (key, mut entries) = (self.key_of(entry), self.entries(args)?);
        let count = entries.len();
        entries.retain(|other| self.compare_key(*other, key) != Likeness::Same);
        for &other in &entries {
            if self.compare_key(other, key) == Likeness::Open {
                let (keys, other) = (self.memory.arena.reserve(2), self.key_of(other));
                self.memory.arena.set(keys, key);
                self.memory.arena.set(keys + 1, other);
                self.require(Condition::Premise(Action::Differ, keys));
            }
        }
        let arena = &mut self.memory.arena;
        if entries.len() < count {
            others = entries.iter().fold(Cell::EMPTY, |rest, &other| arena.pair(Cell::MAP, other, rest));
        }
        let map = arena.pair(Cell::MAP, entry, others);
        Some(arena.unify(arena.get(args + 2), map, 0))
    }

    fn is_first_match(&mut self, procedure: u32, at: u32, args: Address) -> Verdict {
        let (procedure, at) = (&self.program.procedures[procedure as usize], at as usize);
        let mut verdict = Some(true);
        for rival in ones(procedure.alternatives[at].rivals).map(|at| &procedure.alternatives[at].clause) {
            let mark = self.mark();
            let frame = self.memory.arena.reserve(rival.registers);
            let fits = self.compare_patterns(&rival.head[..rival.head.len() - 1], args, frame);
            let applies = match fits {
                Likeness::Apart => Some(false),
                Likeness::Open => None,
                Likeness::Same if rival.is_guarded => self.passes_guards(rival, frame),
                Likeness::Same => {
                    self.undo(mark);
                    return self.run(procedure.relation, args);
                }
            };
            self.undo(mark);
            match applies {
                Some(true) => return Some(false),
                Some(false) => {}
                None => verdict = None,
            }
        }
        verdict
    }

    /// Whether the comparisons hold that `clause` makes of its inputs.
    fn passes_guards(&mut self, clause: &Clause, frame: Address) -> Verdict {
        for guard in clause.goals.iter().filter(|goal| goal.only_compares) {
            let args = self.arguments(guard, frame);
            if !self.decide(Condition::Premise(guard.action, args))? {
                return Some(false);
            }
        }
        Some(true)
    }

    /// Whether the terms from `first` on fit `patterns`.
    fn compare_patterns(&mut self, patterns: &[Pattern], first: Address, frame: Address) -> Likeness {
        Likeness::of_all((first..).zip(patterns).map(|(at, pattern)| {
            let arena = &mut self.memory.arena;
            let cell = arena.get(at);
            match (pattern, cell.as_node()) {
                (Pattern::First(register, _), _) => {
                    arena.set(frame + register, cell);
                    Likeness::Same
                }
                (Pattern::Again(register), _) => arena.compare(arena.get(frame + register), cell, 0),
                (Pattern::Leaf(leaf), _) => arena.compare(*leaf, cell, 0),
                (Pattern::Node { header, parts, .. }, Some(node)) if arena.get(node) == *header => {
                    self.compare_patterns(parts, node + 1, frame)
                }
                (Pattern::Node { parts, .. }, _) if cell.is_unknown() => {
                    arena.obstacle = Some(cell);
                    self.forget(parts, cell, frame);
                    Likeness::Open
                }
                _ => Likeness::Apart,
            }
        }))
    }

    /// Lets the metavariables of `patterns`, which have met no term, stand for something that is not known.
    fn forget(&mut self, patterns: &[Pattern], unknown: Cell, frame: Address) {
        for pattern in patterns {
            match pattern {
                Pattern::First(register, _) => self.memory.arena.set(frame + register, unknown),
                Pattern::Node { parts, .. } => self.forget(parts, unknown, frame),
                Pattern::Again(_) | Pattern::Leaf(_) => {}
            }
        }
    }

    /// Runs a call whose inputs are known, or finds the one unknown operand of a primitive.
    fn run(&mut self, id: RelationId, args: Address) -> Verdict {
        let (calculus, arena) = (self.solver.calculus, &mut self.memory.arena);
        let params = &calculus[id].params;
        let cell =
            |at: Address| if (at as usize) < params.len() { arena.get(args + at) } else { Cell::EMPTY };
        let [left, right, result] = [cell(0), cell(1), cell(2)];
        let mut equate =
            |cell, value| Some(Cell::int(value).is_some_and(|value| arena.unify(cell, value, 0)));
        match (left.content(), right.content(), result.content()) {
            (Content::Int(left), Content::Int(right), _) => match compute(calculus, id, left, right) {
                Some(Computed::Verdict(holds)) => return Some(holds),
                Some(Computed::Result(value)) => return equate(result, value),
                None => {}
            },
            (Content::Unknown, Content::Int(other), Content::Int(result))
            | (Content::Int(other), Content::Unknown, Content::Int(result)) => {
                let position = usize::from(right.is_unknown());
                return match operand_of(calculus, id, position, other, result) {
                    Operand::Only(value) => equate([left, right][position], value),
                    Operand::Impossible => Some(false),
                    Operand::Open => None,
                };
            }
            (Content::Unknown, ..) | (_, Content::Unknown, _) if params.len() > 2 => return None,
            _ => {}
        }
        let places =
            |is_output| (args..).zip(params).filter(move |(_, it)| it.is_output == is_output).map(|it| it.0);
        if places(false).any(|at| arena.first_unknown(arena.get(at), 0).is_some()) {
            return None;
        }
        let inputs: Option<Terms> = places(false).map(|at| self.term_of(self.memory.arena.get(at))).collect();
        let Some(Ok(solutions)) = inputs.map(|inputs| self.solver.solve(id, &inputs)) else {
            return Some(false);
        };
        let Some(solution) = solutions.first() else { return Some(false) };
        // Only a number can be read back. Whether another result is the wanted one is left to the caller's run.
        Some(places(true).zip(&solution.outputs).all(|(at, output)| match output {
            Term::Int(value) => {
                Cell::int(*value).is_some_and(|it| self.memory.arena.unify(self.memory.arena.get(at), it, 0))
            }
            _ => true,
        }))
    }
}

fn differ(likeness: Likeness) -> Verdict {
    (likeness != Likeness::Open).then_some(likeness == Likeness::Apart)
}
