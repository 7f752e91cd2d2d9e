//! Finite words, and infinite ones that end by repeating.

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

/// The shortest way to write `prefix` followed by `turn` for ever.
pub fn shortest_lasso<T: PartialEq + Clone>(prefix: &[T], turn: &[T]) -> (Vec<T>, Vec<T>) {
    let is_period =
        |&period: &usize| turn.len().is_multiple_of(period) && turn[period..] == turn[..turn.len() - period];
    let mut turn = turn[..(1..turn.len()).find(is_period).unwrap_or(turn.len())].to_vec();
    let shared = prefix.iter().rev().zip(turn.iter().rev().cycle()).take_while(|(a, b)| a == b).count();
    let shift = shared.checked_rem(turn.len()).unwrap_or(0);
    turn.rotate_right(shift);
    (prefix[..prefix.len() - shared].to_vec(), turn)
}
