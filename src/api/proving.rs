//! Goal files, for the library.

use crate::load::Calculus;
use crate::prove::{NamedGoal, read_all_goals};
use crate::source::{Diagnostic, Source};
use std::sync::Arc;

impl Calculus {
    /// Reads a goal file. Each goal comes with its name, and is an error if it is ill formed; any
    /// other fault spoils the whole file.
    pub fn goals(&self, source: &Arc<Source>) -> Result<Vec<NamedGoal>, Diagnostic> {
        read_all_goals(self, source)
    }
}
