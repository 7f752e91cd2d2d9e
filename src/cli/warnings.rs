//! The warnings of a command, and `--deny-warnings`.

use super::output::{host, warn};
use crate::check::Properties;
use crate::export::typeset::Typesetting;
use crate::load::Calculus;
use crate::source::{Diagnostic, counted};
use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

static ARE_DENIED: AtomicBool = AtomicBool::new(false);
static GIVEN: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());

#[derive(clap::Args)]
pub struct Strictness {
    /// Exit with status 2 if there is any warning
    #[arg(long, global = true)]
    deny_warnings: bool,
}

impl Strictness {
    pub fn apply(&self) {
        ARE_DENIED.store(self.deny_warnings, Ordering::Relaxed);
    }
}

/// Records `warning`, and says whether it is new.
pub fn note(warning: &Diagnostic) -> bool {
    GIVEN.lock().unwrap_or_else(PoisonError::into_inner).insert(warning.to_string())
}

/// Fails if there has been a warning, and warnings are denied.
pub fn check_allowed() -> Result<(), Diagnostic> {
    let count = GIVEN.lock().unwrap_or_else(PoisonError::into_inner).len();
    if count > 0 && ARE_DENIED.load(Ordering::Relaxed) {
        return Err(Diagnostic::new(format!("{} under `--deny-warnings`", counted(count, "warning"))));
    }
    Ok(())
}

/// Loads a calculus and shows its warnings.
pub fn load(name: &str) -> Result<Calculus, Diagnostic> {
    shown(crate::api::loader(host()).load(name)?)
}

/// Shows the warnings of `calculus`. Those of the rules that it names with `against` show when these are
/// loaded, which is at once if warnings are denied, so that no work is begun.
pub fn shown(calculus: Calculus) -> Result<Calculus, Diagnostic> {
    calculus.warnings().iter().for_each(warn);
    if ARE_DENIED.load(Ordering::Relaxed) {
        calculus.part::<Typesetting>().unknown_tables(&calculus).for_each(|warning| warn(&warning));
        calculus
            .part::<Properties>()
            .visitors
            .iter()
            .try_for_each(|visitor| visitor.load(&calculus).map(drop))?;
    }
    check_allowed().map(|()| calculus)
}
