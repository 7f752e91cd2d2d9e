//! The choices that made an instance, as a tree. To vary an instance, the generator changes that tree in one place
//! and follows it again. Whatever unification decided, such as the types, is then decided anew to suit the change, and
//! where an old choice no longer fits, another is drawn.

use super::label::{Coins, Label};
use super::options::Move;
use crate::calculus::{RelationId, Subgoal};
use crate::search::{Task, TaskKind};
use fastrand::Rng;
use std::ops::Range;

/// The most recursive rules for a part that is made afresh, or for what is made around a part.
const SIZE: i32 = 4;
/// The chance that a part gets new surroundings, in which it may occur several times.
const SURROUNDING: f32 = 0.35;
/// The chance that another takes its place.
const SPLICING: f32 = 0.2;
/// The chance that it is put inside another. Otherwise it is drawn afresh.
const WRAPPING: f32 = 0.15;
/// In pruning, the chance that one of its own parts takes its place, and not a leaf.
const HOISTING: f32 = 0.6;
/// The chance that the surrounded part is used where a leaf is due. Elsewhere it is half of this.
const REUSE: f32 = 0.5;
/// The chance that the change is at a call of a typing judgment, and not at any decision.
const IN_TYPING: f32 = 0.8;

/// What is the same of a task each time that its rule is applied.
#[derive(Clone, Copy, PartialEq)]
pub struct TaskKey {
    /// The address of its premise.
    premise: usize,
    is_grammar: bool,
    relation: Option<RelationId>,
}

impl TaskKey {
    pub const NONE: TaskKey = TaskKey { premise: 0, is_grammar: false, relation: None };

    /// That of a call of `relation` by `premise`.
    pub fn of_call(premise: Option<&Subgoal>, relation: RelationId) -> TaskKey {
        let premise = premise.map_or(0, |subgoal| std::ptr::from_ref(subgoal).addr());
        TaskKey { premise, is_grammar: false, relation: Some(relation) }
    }

    pub fn of(task: &Task<Label>) -> TaskKey {
        let premise = task.origin.subgoal.map_or(0, |subgoal| std::ptr::from_ref(subgoal).addr());
        let relation = if let TaskKind::Call(relation, _) = task.kind { Some(relation) } else { None };
        TaskKey { premise, is_grammar: matches!(task.kind, TaskKind::Any(..)), relation }
    }
}

/// What to do with a task.
#[derive(Clone, Copy)]
pub enum Advice {
    /// Make this move first.
    Follow(Move, Coins),
    /// Draw it afresh, at this size.
    Redraw(i32),
    /// Likewise, and any call within it may take the one decision below this as its guide.
    Surround(i32),
}

#[derive(Clone, Copy)]
struct Decision {
    task: TaskKey,
    advice: Advice,
    /// How many of the decisions after it were made for the tasks that came of it.
    descendants: u32,
}

/// The decisions for one clause, each before its descendants. The first stands for the clause.
#[derive(Clone, Default)]
pub struct Trace(Vec<Decision>);

impl Trace {
    /// Starts a clause.
    pub fn restart(&mut self) {
        self.0.clear();
        self.0.push(Decision { task: TaskKey::NONE, advice: Advice::Redraw(0), descendants: 0 });
    }

    /// Adds a decision, and gives its position.
    pub fn open(&mut self, task: TaskKey, action: Move, coins: Coins) -> usize {
        self.0.push(Decision { task, advice: Advice::Follow(action, coins), descendants: 0 });
        self.0.len() - 1
    }

    /// The decision `at` has all its descendants.
    pub fn close(&mut self, at: usize) {
        self.0[at].descendants = (self.0.len() - at - 1) as u32;
    }

    /// Drops the decision `at`, and all after it.
    pub fn undo(&mut self, at: usize) {
        self.0.truncate(at);
    }

    /// How many decisions it has.
    pub fn decisions(&self) -> usize {
        self.0.len().saturating_sub(1)
    }

    /// The positions of the decision `at` and its descendants.
    fn subtree(&self, at: usize) -> Range<usize> {
        at..at + 1 + self.0[at].descendants as usize
    }

    /// The position of one of the calls of `relation` in `range`.
    fn some_call(&self, range: Range<usize>, relation: Option<RelationId>, rng: &mut Rng) -> Option<usize> {
        let calls = range.filter(|&at| self.0[at].task.relation == relation);
        calls.clone().nth(rng.usize(..calls.count().max(1)))
    }

    /// Its decisions in `range`, which is a subtree, with `new` in place of the subtree `at`.
    fn replaced(&self, range: Range<usize>, at: usize, new: &[Decision]) -> Vec<Decision> {
        let old = self.subtree(at);
        let mut decisions = [&self.0[range.start..at], new, &self.0[old.end..range.end]].concat();
        decisions[at - range.start].task = self.0[at].task;
        for around in (range.start..at).filter(|&around| self.subtree(around).contains(&at)) {
            let descendants = &mut decisions[around - range.start].descendants;
            *descendants = *descendants + new.len() as u32 - old.len() as u32;
        }
        decisions
    }

    /// A copy that is changed in one place: with parts of `donor`, or else so that it is smaller.
    pub fn varied(
        &self,
        donor: Option<&Trace>,
        is_main: impl Fn(RelationId) -> bool,
        rng: &mut Rng,
    ) -> Option<Trace> {
        let mut places: Vec<usize> = (1..self.0.len()).collect();
        if rng.f32() < IN_TYPING && places.iter().any(|&at| self.0[at].task.relation.is_some_and(&is_main)) {
            places.retain(|&at| self.0[at].task.relation.is_some_and(&is_main));
        }
        let at = rng.choice(places)?;
        let (own, decision) = (self.subtree(at), self.0[at]);
        let relation = decision.task.relation;
        let redrawn = |size| vec![Decision { advice: Advice::Redraw(size), descendants: 0, ..decision }];
        let source = donor.map(|donor| if rng.u8(..3) == 0 { self } else { donor });
        let part = source.filter(|_| relation.is_some()).and_then(|source| {
            let drawn = [(); 2].map(|()| source.some_call(1..source.0.len().max(1), relation, rng));
            Some((
                source,
                source
                    .subtree(drawn.into_iter().flatten().max_by_key(|&at| source.0[at].descendants.min(4))?),
            ))
        });
        let inner = self.some_call(at + 1..own.end, relation, rng).filter(|_| relation.is_some());
        let roll = rng.f32();
        let new = match (donor, part, inner) {
            (None, _, Some(inner)) if roll < HOISTING => self.0[self.subtree(inner)].to_vec(),
            (None, ..) => redrawn(0),
            (_, Some(_), _) if roll < SURROUNDING => {
                let advice = Advice::Surround(rng.i32(1..=SIZE));
                [&[Decision { advice, descendants: own.len() as u32, ..decision }], &self.0[own]].concat()
            }
            (_, Some((source, part)), _) if roll < SURROUNDING + SPLICING => source.0[part].to_vec(),
            (_, Some((source, part)), _) if roll < SURROUNDING + SPLICING + WRAPPING => {
                let hole = source.some_call(part.start + 1..part.end, relation, rng)?;
                source.replaced(part, hole, &self.0[own])
            }
            _ => redrawn(rng.i32(0..=SIZE)),
        };
        Some(Trace(self.replaced(0..self.0.len(), at, &new)))
    }
}

/// A trace that is being followed.
#[derive(Default)]
pub struct Guide {
    trace: Trace,
    /// Which of its decisions have been given to a task.
    is_taken: Vec<bool>,
}

impl Guide {
    /// Starts on `trace`, and gives the position that guides the clause.
    pub fn begin(&mut self, trace: Option<&Trace>) -> Option<usize> {
        self.trace.0.clone_from(&trace.filter(|trace| trace.decisions() > 0)?.0);
        self.is_taken.clear();
        self.is_taken.resize(self.trace.0.len(), false);
        Some(0)
    }

    /// The decision for `task`, which has this `size` and came of the decision `around`.
    pub fn take(
        &mut self,
        around: usize,
        task: TaskKey,
        size: i32,
        rng: &mut Rng,
    ) -> Option<(usize, Advice)> {
        let below = around + 1..self.trace.subtree(around).end;
        let at = if let Advice::Surround(_) = self.trace.0[around].advice {
            let chance = if size <= 0 { REUSE } else { REUSE / 2.0 };
            (task.relation == self.trace.0[below.start].task.relation && rng.f32() < chance)
                .then_some(below.start)?
        } else {
            let is_free = |at: &usize| !self.is_taken[*at] && self.trace.0[*at].task == task;
            let next = |at: &usize| Some(self.trace.subtree(*at).end).filter(|next| below.contains(next));
            let mut children = std::iter::successors(below.clone().next(), next);
            // What was a choice may now have been made by propagation.
            children.find(is_free).or_else(|| below.clone().find(is_free))?
        };
        self.is_taken[self.trace.subtree(at)].fill(false);
        self.is_taken[at] = true;
        Some((at, self.trace.0[at].advice))
    }
}
