//! Finite words, and infinite ones that end by repeating.

use crate::engine::shortest_lasso;

/// An event, by its position in the alphabet of one question.
pub type Letter = u32;

/// Stands for the events that a formula does not mention. There is always one.
pub const OTHER: Letter = 0;

/// `stem`, and then `turn` for ever. It is finite if `turn` is empty.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Trace {
    pub stem: Vec<Letter>,
    pub turn: Vec<Letter>,
}

impl Trace {
    pub fn word(letters: Vec<Letter>) -> Trace {
        Trace { stem: letters, turn: Vec::new() }
    }

    /// In its shortest form, so that equal traces are equal values.
    pub fn lasso(stem: &[Letter], turn: &[Letter]) -> Trace {
        let (stem, turn) = shortest_lasso(stem, turn);
        Trace { stem, turn }
    }

    pub fn is_finite(&self) -> bool {
        self.turn.is_empty()
    }

    pub fn letters(&self) -> impl Iterator<Item = Letter> + '_ {
        self.stem.iter().chain(&self.turn).copied()
    }
}
