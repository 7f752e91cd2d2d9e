//! Programs, for the library.

use crate::load::Calculus;
use crate::run::Run;
use crate::source::{Diagnostic, Source};
use std::sync::Arc;

impl Calculus {
    /// Parses a program of this calculus.
    pub fn program(&self, source: &Arc<Source>) -> Result<Run<'_>, Diagnostic> {
        Run::read(self, source)
    }
}
