//! The conditions that could not be decided at once, and the unknowns that each waits for.

use super::arena::Arena;
use super::cell::{Address, Cell};
use super::code::Action;

/// Whether a condition holds; `None` if that is not known yet.
pub type Verdict = Option<bool>;

/// Something that must hold of the terms from an address on.
#[derive(Clone, Copy)]
pub enum Condition {
    /// A call waits like this if it rebuilds a term of which nothing is known, nor of the result.
    Premise(Action, Address),
    /// A call of this procedure, which only checks, and so waits until all else has shaped its arguments.
    Check(u32, Address),
    /// These rows hold, in this frame, of collections of which nothing is known.
    Rows(u32, Address, Address),
    /// No rival of this alternative of this procedure applies.
    FirstMatch(u32, u32, Address),
}

/// The watches of one unknown are a linked list, whose head is its [`Arena::note`]. They are numbered from one.
#[derive(Clone, Copy)]
pub struct Watch {
    unknown: Cell,
    pub condition: u32,
    pub earlier: u32,
}

/// A state to come back to.
#[derive(Clone, Copy)]
pub struct Mark {
    conditions: u32,
    watches: u32,
    taken: u32,
}

#[derive(Default)]
pub struct Pending {
    /// Each with whether it still waits.
    conditions: Vec<(Condition, bool)>,
    watches: Vec<Watch>,
    /// Those that wait no longer, in order.
    taken: Vec<u32>,
}

impl Pending {
    pub fn clear(&mut self) {
        self.conditions.clear();
        self.watches.clear();
        self.taken.clear();
    }

    #[inline]
    pub fn mark(&self) -> Mark {
        let [conditions, watches, taken] = [self.conditions.len(), self.watches.len(), self.taken.len()];
        Mark { conditions: conditions as u32, watches: watches as u32, taken: taken as u32 }
    }

    /// It must go before the undoing of `arena`.
    pub fn undo(&mut self, mark: Mark, arena: &mut Arena) {
        for watch in self.watches.drain(mark.watches as usize..).rev() {
            *arena.note(watch.unknown) = watch.earlier;
        }
        for index in self.taken.drain(mark.taken as usize..) {
            self.conditions[index as usize].1 = true;
        }
        self.conditions.truncate(mark.conditions as usize);
    }

    /// How many there have been.
    pub fn count(&self) -> u32 {
        self.conditions.len() as u32
    }

    /// Whether none waits.
    #[inline]
    pub fn is_done(&self) -> bool {
        self.conditions.len() == self.taken.len()
    }

    /// Adds one, and gives its position.
    #[inline]
    pub fn add(&mut self, condition: Condition) -> u32 {
        self.conditions.push((condition, true));
        self.count() - 1
    }

    /// The one at `index`, if it still waits.
    #[inline]
    pub fn get(&self, index: u32) -> Option<Condition> {
        let (condition, waits) = self.conditions[index as usize];
        waits.then_some(condition)
    }

    /// Whoever takes a condition sees to it that it holds, or adds it again.
    #[inline]
    pub fn take(&mut self, index: u32) -> Option<Condition> {
        let condition = self.get(index)?;
        self.conditions[index as usize].1 = false;
        self.taken.push(index);
        Some(condition)
    }

    /// Lets the one at `index` wait for `unknown`.
    #[inline]
    pub fn watch(&mut self, index: u32, unknown: Cell, arena: &mut Arena) {
        let earlier = std::mem::replace(arena.note(unknown), self.watches.len() as u32 + 1);
        self.watches.push(Watch { unknown, condition: index, earlier });
    }

    /// The watch with this `number`, unless that is zero.
    #[inline]
    pub fn watch_numbered(&self, number: u32) -> Option<Watch> {
        Some(self.watches[number.checked_sub(1)? as usize])
    }
}
