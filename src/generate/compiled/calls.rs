//! Chooses how a call is to hold. As in the search, a choice that succeeds is never revisited, and one that fails is
//! retried a few times, smaller.

use super::arena::Address;
use super::code::{Alternative, Bits, Procedure};
use super::machine::Machine;
use crate::generate::choose::{DISCOURAGEMENT, RETRIES};
use crate::generate::label::{Coins, Label};
use crate::generate::options::{Move, branch_weight};
use crate::generate::trace::{Advice, TaskKey};
use crate::generate::weights::{EQUATING, Setting};
use crate::search::{Choice, ones};

/// One way to go on with a call.
#[derive(Clone, Copy, PartialEq)]
enum Way {
    Alternative(u32),
    Template(u32),
    Equate,
}

#[derive(Clone, Copy)]
pub struct Weighted {
    way: Way,
    weight: f32,
    is_leaf: bool,
}

/// A call in progress.
#[derive(Clone, Copy)]
pub(super) struct Call<'c> {
    pub procedure: &'c Procedure,
    pub args: Address,
    pub key: &'c TaskKey,
    pub label: Label,
    /// The decision of the guide that it follows.
    pub guide: Option<usize>,
}

impl<'c> Call<'c> {
    /// One that has waited, and so follows no guide and shares no size.
    pub fn late(procedure: &'c Procedure, args: Address, label: Label) -> Call<'c> {
        let label = Label { component: Some(procedure.component), ..label };
        Call { procedure, args, key: &TaskKey::NONE, label, guide: None }
    }
}

impl<'c> Machine<'_, 'c> {
    /// Makes `call` hold by one of the ways that fit it.
    #[inline]
    pub(super) fn call(&mut self, call: Call<'c>) -> bool {
        self.nested(|this| this.choose(call))
    }

    fn choose(&mut self, mut call: Call<'c>) -> bool {
        let (procedure, arena) = (call.procedure, &self.memory.arena);
        let mut known: Bits = 0;
        for at in 0..procedure.arity {
            known |= Bits::from(!arena.get(call.args + at).is_unknown()) << at;
        }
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
