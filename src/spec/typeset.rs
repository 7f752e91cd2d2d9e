//! `typeset` blocks.

use super::Calculus;
use super::layout::Region;
use crate::source::Diagnostic;

/// How a calculus is typeset.
#[derive(Default)]
pub struct Typesetting {}

impl Calculus {
    pub(super) fn read_typesetting(&mut self, _: Region) -> Result<(), Diagnostic> {
        Ok(())
    }
}
