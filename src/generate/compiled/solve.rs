//! Reads compiled rules backwards, depth first. As in the search, a choice that succeeds is never revisited, and one
//! that fails is retried a few times, smaller. A condition that cannot be decided yet is looked at again when an unknown
//! in it gets a value.

use super::cell::{Address, Cell};
use super::code::{Action, Alternative, Bits, Clause, Goal, Pattern, Rows};
use super::machine::{Machine, Way};
use super::offer::{Call, as_move};
use super::pending::Condition;
use crate::engine::note_tried;
use crate::generate::chain::linked_premise;
use crate::generate::choose::{DISCOURAGEMENT, RETRIES};
use crate::generate::label::{Coins, Label, Link};
use crate::generate::options::chance_of_row;
use crate::generate::random::entry_size;
use crate::generate::trace::Advice;
use crate::search::ones;

impl<'c> Machine<'_, 'c> {
    /// Makes `call` hold by one of the ways that fit it.
    #[inline]
    pub(super) fn call(&mut self, call: Call<'c>) -> bool {
        self.nested(|this| this.choose(call))
    }

    fn choose(&mut self, mut call: Call<'c>) -> bool {
        let (candidates, known) = self.candidates(&call);
        if candidates.count_ones() <= 1 {
            let coins = self.random.coins;
            return ones(candidates).any(|at| self.may_try() && self.unfold(&call, at, known, coins, false));
        }
        let rng = &mut self.random.rng;
        let mut advised = None;
        if let Some((at, advice)) =
            call.guide.and_then(|at| self.guide.take(at, *call.key, call.label.size, rng))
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
            let decision = self.trace.open(*call.key, as_move(call.procedure, way), coins);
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
                self.take_shape(template, subject, coins.is_exact.then(Label::in_typing)) && self.call(*call)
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
        self.solve_body(clause, frame, label, linked, call.guide)
    }

    /// Makes `term` an instance of a template or production. With a `label`, its parts keep to their sub-sorts.
    pub(super) fn take_shape(&mut self, clause: &'c Clause, term: Cell, label: Option<Label>) -> bool {
        let bound = self.memory.arena.trail().len();
        let Some(frame) = self.fit_shape(clause, term) else { return false };
        self.wake(bound)
            && label.is_none_or(|label| {
                clause.goals.iter().all(|goal| self.solve_goal(goal, frame, &label, None))
            })
    }

    /// Makes the premises of `clause` hold, and shares the size of `whole` among the recursive ones. `linked` is one
    /// of those with a link and a size of its own.
    #[inline]
    pub(super) fn solve_body(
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
                if !self.hasten(clause, index, frame, &whole, guide, &mut done) {
                    return false;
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
            } else if done >> index & 1 == 1 {
                continue;
            }
            if !self.solve_goal(goal, frame, &label, guide) {
                return false;
            }
        }
        true
    }

    /// Makes those side conditions after the premise `index` hold that take no choice, or that narrow what the recursive
    /// premises must build. It adds them to those that are `done`.
    #[inline]
    fn hasten(
        &mut self,
        clause: &'c Clause,
        index: usize,
        frame: Address,
        whole: &Label,
        guide: Option<usize>,
        done: &mut Bits,
    ) -> bool {
        ones(clause.sides & !*done & Bits::MAX << index).all(|later| {
            let side = &clause.goals[later];
            if !self.is_eager(side, frame, whole) {
                return true;
            }
            *done |= 1 << later;
            self.solve_goal(side, frame, whole, guide)
        })
    }

    fn is_eager(&self, goal: &Goal, frame: Address, whole: &Label) -> bool {
        let callee = match goal.action {
            Action::Call(callee) => callee,
            Action::Substitute(_) => return whole.inverts_first,
            Action::Member | Action::HasKey | Action::Nth => return whole.is_eager,
            Action::Either(_) | Action::Rows(_) => return false,
            _ => return true,
        };
        let procedure = &self.program.procedures[callee as usize];
        let deciding =
            if procedure.is_function { 1 << (procedure.arity - 1) } else { procedure.role.deciding };
        let is_known = |pattern: &Pattern| match pattern {
            Pattern::Again(register) => !self.memory.arena.get(frame + register).is_unknown(),
            _ => true,
        };
        let may_be_eager =
            if procedure.role.rebuilt.is_some() { whole.inverts_first } else { whole.is_eager };
        may_be_eager && goal.args.iter().enumerate().any(|(at, arg)| deciding >> at & 1 == 1 && is_known(arg))
    }

    fn solve_goal(&mut self, goal: &'c Goal, frame: Address, label: &Label, guide: Option<usize>) -> bool {
        let args = self.arguments(goal, frame);
        match goal.action {
            Action::Call(callee) => {
                let procedure = &self.program.procedures[callee as usize];
                // The test of a sub-sort follows its term as that is drawn, and so rules out choices at once.
                if label.is_in_typing && procedure.is_test {
                    return self.require(Condition::Check(callee, args));
                }
                if label.is_in_typing && procedure.role.is_formation && !goal.recurs {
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
                self.call(Call { procedure, args, key: &goal.key, label, guide })
            }
            Action::Nothing => true,
            Action::Either(branches) => {
                self.solve_either(&self.program.branches[branches as usize], frame, label, guide)
            }
            Action::Rows(rows) if goal.recurs => self.solve_rows(rows, frame, args, Some(label), guide),
            Action::Rows(rows) => self.require(Condition::Rows(rows, frame, args)),
            action => self.require(Condition::Premise(action, args)),
        }
    }

    fn solve_either(
        &mut self,
        branches: &'c [Clause],
        frame: Address,
        label: &Label,
        guide: Option<usize>,
    ) -> bool {
        let first = self.random.rng.usize(..branches.len().max(1));
        self.choices += 1;
        branches[first..].iter().chain(&branches[..first]).any(|branch| {
            let (mark, decisions) = (self.mark(), self.trace.decisions());
            let holds = self.may_try() && self.solve_body(branch, frame, *label, None, guide);
            if !holds {
                self.undo(mark);
                self.trace.undo(decisions + 1);
            }
            holds
        })
    }

    /// Makes `rows` hold of the collections from `args` on. Where nothing is known of how they go on, it draws that if
    /// it has the `label` of a recursive premise, and otherwise waits.
    fn solve_rows(
        &mut self,
        rows: u32,
        frame: Address,
        mut args: Address,
        label: Option<&Label>,
        guide: Option<usize>,
    ) -> bool {
        let Rows { clause, collections } = &self.program.rows[rows as usize];
        let whole = label.copied().unwrap_or(Label::in_typing());
        let each = Label { size: entry_size(whole.size), link: Link::None, ..whole };
        for count in 0.. {
            let (arena, places) = (&self.memory.arena, args..args + collections.len() as Address);
            let goes_on = match places.clone().map(|at| arena.get(at)).find(|list| !list.is_unknown()) {
                Some(known) => known != Cell::EMPTY,
                None if label.is_some() => self.random.rng.f32() < chance_of_row(count, whole.size),
                None => {
                    self.suspend(Condition::Rows(rows, frame, args));
                    return true;
                }
            };
            let bound = self.memory.arena.trail().len();
            if !goes_on {
                let arena = &mut self.memory.arena;
                return places.into_iter().all(|at| arena.unify(arena.get(at), Cell::EMPTY, 0))
                    && self.wake(bound);
            }
            let own = self.memory.arena.copy(frame, clause.registers);
            let Some(rests) = self.may_try().then(|| self.take_row(rows, own, args)).flatten() else { break };
            if !(self.wake(bound) && self.nested(|this| this.solve_body(clause, own, each, None, guide))) {
                break;
            }
            args = rests;
        }
        false
    }

    /// Decides `condition`, or else lets it wait. False if it fails.
    fn require(&mut self, condition: Condition) -> bool {
        self.memory.arena.obstacle = None;
        let procedure = |callee: u32| &self.program.procedures[callee as usize];
        match condition {
            Condition::Premise(Action::Call(callee), args) if !self.must_wait(procedure(callee), args) => {
                return self.call(Call::late(procedure(callee), args, Label::in_typing()));
            }
            Condition::Check(callee, args) if !self.memory.arena.get(args).is_unknown() => {
                return self.call(Call::late(procedure(callee), args, Label::in_typing()));
            }
            Condition::Rows(rows, frame, args) => return self.solve_rows(rows, frame, args, None, None),
            _ => {}
        }
        let bound = self.memory.arena.trail().len();
        let Some(holds) = self.decide(condition) else {
            self.suspend(condition);
            return true;
        };
        holds && self.wake(bound)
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
}
