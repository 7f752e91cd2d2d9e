//! Loading a calculus, and what it says of itself.

use super::features::loader;
use crate::check::Properties;
use crate::host::{Host, System};
use crate::load::Calculus;
use crate::source::{Diagnostic, Source};
use std::path::Path;
use std::sync::Arc;

impl Calculus {
    /// Loads a bundled calculus (`greff`), a part of one (`greff/NAME`), or a file or folder. The first error
    /// holds the [further ones](Diagnostic::further).
    pub fn load(name: &str) -> Result<Calculus, Diagnostic> {
        loader(Arc::new(System::default())).load(name)
    }

    /// Loads one rule file held in memory. It may import bundled calculi.
    pub fn from_text(name: &str, text: &str) -> Result<Calculus, Diagnostic> {
        loader(Arc::new(System::default())).load_text(name, text)
    }

    /// The name or path that it was loaded by.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What loading found suspicious but could still use.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The name and title of each property.
    pub fn properties(&self) -> impl Iterator<Item = (&str, &str)> {
        self.part::<Properties>().titles()
    }
}

impl Source {
    /// Reads a file saved as UTF-8 or UTF-16.
    pub fn read(path: &Path) -> Result<Arc<Source>, Diagnostic> {
        <dyn Host>::source(&System::default(), path)
    }
}
