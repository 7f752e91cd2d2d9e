//! The warnings of a command, and `--deny-warnings`.

use super::output::complain;
use crate::source::{Diagnostic, counted};
use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

#[derive(clap::Args)]
pub struct Strictness {
    /// Exit with status 2 if there is any warning
    #[arg(long, global = true)]
    deny_warnings: bool,
}

/// Those that have been shown.
pub struct Warnings {
    pub are_denied: bool,
    shown: Mutex<BTreeSet<String>>,
}

impl Warnings {
    pub fn new(strictness: &Strictness) -> Warnings {
        Warnings { are_denied: strictness.deny_warnings, shown: Mutex::default() }
    }

    /// Writes a diagnostic to standard error. Several calculi may share a file, so a warning is shown only once.
    pub fn show(&self, diagnostic: &Diagnostic) {
        let is_new =
            || self.shown.lock().unwrap_or_else(PoisonError::into_inner).insert(diagnostic.to_string());
        if !diagnostic.is_warning() || is_new() {
            complain(diagnostic);
        }
    }

    /// Fails if there has been a warning, and warnings are denied.
    pub fn check_allowed(&self) -> Result<(), Diagnostic> {
        let count = self.shown.lock().unwrap_or_else(PoisonError::into_inner).len();
        if count > 0 && self.are_denied {
            return Err(Diagnostic::new(format!("{} under `--deny-warnings`", counted(count, "warning"))));
        }
        Ok(())
    }
}
