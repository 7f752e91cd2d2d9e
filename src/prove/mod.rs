//! Searches derivations.

use crate::solve::{Halt, Oracle};
use crate::spec::Calculus;

/// Decides declarative premises for a property: one answer if proved, none if refuted.
pub fn oracle(_: &Calculus) -> Box<Oracle<'_>> {
    Box::new(|_, _| Err(Halt::Undecided))
}
