//! `theory` and `lemmas` blocks.

use super::Calculus;
use super::layout::Region;
use crate::source::Diagnostic;

/// What the prover knows of a calculus.
#[derive(Default)]
pub struct Theory {}

impl Calculus {
    pub(super) fn read_theory(&mut self, _: &[Region], _: &[&str]) -> Result<(), Diagnostic> {
        Ok(())
    }
}
