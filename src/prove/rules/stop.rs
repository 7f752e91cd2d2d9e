//! Why a search ends without an answer.

use crate::engine::Halt;

/// The limit that a search reached.
#[derive(Clone, Debug)]
pub enum Stop {
    /// It used up its share of work.
    Budget,
    /// The expansion to axioms has too many lines.
    TooLarge,
    /// The engine reached a limit of its own, such as the deadline.
    Halt(Halt),
}

impl From<Halt> for Stop {
    fn from(halt: Halt) -> Stop {
        Stop::Halt(halt)
    }
}
