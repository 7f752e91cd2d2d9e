//! The ways to go on with a call, each with its weight.

use super::cell::Address;
use super::code::{Alternative, Bits, Procedure};
use super::machine::{Machine, Way, Weighted};
use crate::generate::label::Label;
use crate::generate::options::{Move, branch_weight, draw_by_weight};
use crate::generate::trace::TaskKey;
use crate::generate::weights::{EQUATING, Setting};
use crate::search::{Choice, ones};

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

impl Machine<'_, '_> {
    /// The alternatives that may fit `call`, and those of its arguments that are no unknowns.
    #[inline]
    pub(super) fn candidates(&self, call: &Call) -> (Bits, Bits) {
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
        (candidates, known)
    }

    /// Adds the ways to go on with `call`, of whose arguments some are `known`.
    #[inline]
    pub(super) fn offer(&mut self, call: &Call, candidates: Bits, known: Bits) {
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
    pub(super) fn position_of(&mut self, call: &Call, action: Move, first: usize) -> Option<usize> {
        let options = &mut self.memory.options;
        let position = (first..options.len()).find(|&at| as_move(call.procedure, options[at].way) == action);
        let (None, Move::Template(index)) = (position, action) else { return position };
        options.push(Weighted { way: Way::Template(index as u32), weight: 0.0, is_leaf: false });
        Some(options.len() - 1)
    }

    /// The position of one of the options from `first` on, drawn by weight.
    #[inline]
    pub(super) fn draw_option(&mut self, first: usize) -> usize {
        let weights = self.memory.options[first..].iter().map(|option| option.weight);
        first + draw_by_weight(weights, &mut self.random.rng).expect("an option is left")
    }
}

/// `way`, as a trace has it.
#[inline]
pub fn as_move(procedure: &Procedure, way: Way) -> Move {
    match way {
        Way::Alternative(at) => Move::Choose(Choice::Rule(procedure.alternatives[at as usize].rule)),
        Way::Template(index) => Move::Template(index as usize),
        Way::Equate => Move::Equate(procedure.role.diagonal.unwrap_or_default()),
    }
}
