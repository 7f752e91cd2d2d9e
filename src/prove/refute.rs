//! Looks for a program that tells the two sides of a goal apart.

use super::goals::Goal;
use crate::spec::Calculus;
use std::time::Instant;

/// A counterexample to a goal.
#[derive(Clone, Debug)]
pub struct Witness {
    pub(crate) text: String,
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
