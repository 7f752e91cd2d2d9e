//! A weighted list of the ways in which one task can go on.

use crate::search::{Choice, TaskKind, UnknownId};
use crate::term::{FormId, Term};
use smallvec::SmallVec;

/// Once the size is used up, this many more levels of recursive rules may look for a leaf.
const OVERDRAFT: i32 = 2;
/// Once the size is used up, each recursive premise makes a rule this much less likely.
pub const RELUCTANCE: f32 = 0.02;
/// The chance that a `for all` over an unknown collection takes one more entry, by how many it has.
pub const LONGER: [f32; 5] = [0.8, 0.55, 0.3, 1e-4, 1e-4];
/// That chance is multiplied by this for each made-up entry around the collection, so that nesting ends.
pub const NESTED: f32 = 0.3;

/// One way to go on with a task.
#[derive(Clone, Copy, PartialEq)]
pub enum Move {
    /// A choice that the search carries out.
    Choose(Choice),
    /// The task is that any term will do, and the grammar gives one.
    Produce(Production),
    /// The grammar chooses this unknown, and then the task is looked at again.
    Fill(UnknownId),
    /// This argument of a call is a copy of the part that a regrown instance surrounds.
    Reuse(UnknownId),
    /// The subject of a call is an instance of the template at this position.
    Template(usize),
    /// These two arguments of a call are equal. The call is then only run.
    Equate([usize; 2]),
    /// The body of a substitution has this production, as its result does.
    Imitate(FormId),
}

/// What the grammar makes of an unknown.
#[derive(Clone, Copy, PartialEq)]
pub enum Production {
    /// This production, with unknown fields.
    Form(FormId),
    /// One of [`Options::values`].
    Value(usize),
    /// A collection with at least one entry.
    Entry,
}

#[derive(Clone, Copy)]
pub struct Weighted {
    pub action: Move,
    pub weight: f32,
    /// Whether it uses up no size.
    pub is_leaf: bool,
}

#[derive(Default)]
pub struct Options {
    /// Those that have not been ruled out.
    pub open: SmallVec<[Weighted; 16]>,
    /// They stand apart so that a move is plain data, which is much quicker to list.
    pub values: Vec<Term>,
}

/// Leaves are put off while there is size to spend.
pub fn leaf_weight(size: i32) -> f32 {
    1.0 / (1 + size.max(0)) as f32
}

/// The chance that a sequence goes on after so many entries.
pub fn chance_of_row(count: usize, size: i32) -> f32 {
    LONGER.get(count).copied().unwrap_or(0.0) * if size > 0 { 1.0 } else { NESTED.powi(1 - size) }
}

/// What is left of the `weight` of a move with so many recursive `parts` at this `size`.
#[inline]
pub fn branch_weight(weight: f32, parts: usize, size: i32) -> f32 {
    match size {
        1.. => weight,
        _ if size > -OVERDRAFT => (0..parts.min(4)).fold(weight, |weight, _| weight * RELUCTANCE),
        _ => 0.0,
    }
}

/// The position of one of `weights`, unless there are none.
#[inline]
pub fn draw_by_weight(
    mut weights: impl ExactSizeIterator<Item = f32> + Clone,
    rng: &mut fastrand::Rng,
) -> Option<usize> {
    let (mut point, last) = (rng.f32() * weights.clone().sum::<f32>(), weights.len().checked_sub(1));
    let drawn = weights.position(|weight| {
        point -= weight;
        point < 0.0
    });
    drawn.or(last)
}

impl Options {
    /// Offers a move that uses up no size.
    #[inline]
    pub fn leaf(&mut self, action: Move, weight: f32) {
        self.open.push(Weighted { action, weight, is_leaf: true });
    }

    /// Like [`Options::leaf`], for a choice of the search.
    #[inline]
    pub fn choice(&mut self, choice: Choice, weight: f32) {
        self.leaf(Move::Choose(choice), weight);
    }

    /// Offers each of `choices` with the same weight.
    pub fn equally(&mut self, choices: impl IntoIterator<Item = Choice>) {
        for choice in choices {
            self.choice(choice, 1.0);
        }
    }

    /// Offers `value` for an unknown.
    pub fn value(&mut self, value: Term, weight: f32) {
        self.leaf(Move::Produce(Production::Value(self.values.len())), weight);
        self.values.push(value);
    }

    /// Offers a move with so many recursive `parts`, if the `size` allows it.
    #[inline]
    pub fn branch(&mut self, action: Move, weight: f32, parts: usize, size: i32) {
        if size > -OVERDRAFT {
            self.open.push(Weighted { action, weight: branch_weight(weight, parts, size), is_leaf: false });
        }
    }

    /// The position of `action`, which another task like this one of `kind` has made. It is added if it was only
    /// left out by chance.
    pub fn position_for(&mut self, action: Move, kind: &TaskKind) -> Option<usize> {
        let position = self.open.iter().position(|option| option.action == action);
        if position.is_none() && matches!((action, kind), (Move::Template(_), TaskKind::Call(..))) {
            self.open.push(Weighted { action, weight: RELUCTANCE, is_leaf: false });
            return Some(self.open.len() - 1);
        }
        position
    }

    /// The sum of the weights of the open options.
    pub fn weight(&self) -> f32 {
        self.open.iter().map(|option| option.weight).sum()
    }

    /// The position of an open option, drawn by weight.
    pub fn draw(&self, rng: &mut fastrand::Rng) -> Option<usize> {
        draw_by_weight(self.open.iter().map(|option| option.weight), rng)
    }
}
