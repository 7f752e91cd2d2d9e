//! Looks for programs that tell the two sides of a goal apart.

use super::goals::Goal;
use crate::solve::Outcome;
use crate::spec::Calculus;
use crate::term::{SortId, Term};
use std::fmt;
use std::time::Instant;

/// A counterexample to a goal: its two sides in the same context, with different outcomes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Witness {
    /// The left side's program, and the right side's.
    pub sides: [Side; 2],
}

/// One program of a [`Witness`].
#[derive(Clone, Debug)]
pub struct Side {
    /// `left` or `right`.
    pub label: &'static str,
    /// Its text, which `greff run` accepts.
    pub program: String,
    /// How that text ran.
    pub outcome: Outcome,
    pub(crate) term: Term,
    pub(crate) sort: SortId,
}

impl fmt::Display for Side {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "# {}: ends with {}\n{}", self.label, self.outcome, self.program)
    }
}

impl fmt::Display for Witness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.sides.iter().try_for_each(|side| side.fmt(f))
    }
}

pub fn refute(
    _: &Calculus,
    _: &Goal,
    _: u64,
    _: std::ops::Range<u64>,
    _: Option<Instant>,
) -> Option<Witness> {
    None
}
