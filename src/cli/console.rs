//! What one command has in common with the operating system: its inputs, its warnings and Ctrl-C.

use super::output::{Status, complain, say};
use super::warnings::{Strictness, Warnings};
use super::{Finished, json, saving};
use crate::api::loader;
use crate::check::Properties;
use crate::export::typeset::Typesetting;
use crate::host::{Host, System};
use crate::load::Calculus;
use crate::source::Diagnostic;
use signal_hook::consts::SIGINT;
use signal_hook::flag;
use std::path::Path;
use std::process::ExitCode;
use std::sync::Arc;

/// The surroundings of one command.
pub struct Console {
    system: Arc<System>,
    warnings: Arc<Warnings>,
}

impl Console {
    pub fn new(strictness: &Strictness) -> Console {
        let warnings = Arc::new(Warnings::new(strictness));
        let listener = warnings.clone();
        Console { system: Arc::new(System::warning_to(move |warning| listener.show(warning))), warnings }
    }

    /// Inputs are read through this, so that none is written over.
    pub fn host(&self) -> &dyn Host {
        &*self.system
    }

    /// Loads a calculus and shows its warnings.
    pub fn load(&self, name: &str) -> Result<Calculus, Diagnostic> {
        self.with_warnings_shown(loader(self.system.clone()).load(name)?)
    }

    /// The same for the calculus that the variant `name` starts from.
    pub fn load_base(&self, name: &str) -> Result<Calculus, Diagnostic> {
        self.with_warnings_shown(loader(self.system.clone()).load_base(name)?)
    }

    /// The warnings of the rules that it names with `against` show when these are loaded, which is at once if
    /// warnings are denied, so that no work is begun.
    fn with_warnings_shown(&self, calculus: Calculus) -> Result<Calculus, Diagnostic> {
        for warning in calculus.warnings() {
            self.warn(warning);
        }
        if self.warnings.are_denied {
            self.warn_of_unknown_tables(&calculus);
            for visitor in &calculus.part::<Properties>().visitors {
                visitor.load(&calculus)?;
            }
        }
        self.check_warnings()?;
        Ok(calculus)
    }

    /// Warns of each table that a `typeset` block names and `calculus` lacks.
    pub fn warn_of_unknown_tables(&self, calculus: &Calculus) {
        for warning in calculus.part::<Typesetting>().unknown_tables(calculus) {
            self.warn(&warning);
        }
    }

    /// Writes an error, or a warning that is new, to standard error.
    pub fn warn(&self, diagnostic: &Diagnostic) {
        self.warnings.show(diagnostic);
    }

    /// Fails if there has been a warning, and warnings are denied.
    pub fn check_warnings(&self) -> Result<(), Diagnostic> {
        self.warnings.check_allowed()
    }

    /// Lets Ctrl-C end the work in progress, so that what is known can be printed. A second one ends the program.
    pub fn catch_interrupts(&self) {
        const KILLED_BY_INTERRUPT: i32 = 130;
        // If this fails, Ctrl-C just ends the program.
        let _ =
            flag::register_conditional_shutdown(SIGINT, KILLED_BY_INTERRUPT, self.system.interrupt_flag())
                .and_then(|_| flag::register(SIGINT, self.system.interrupt_flag()));
    }

    /// Refuses `path` as a place for output if the command has read that file, by whatever name.
    pub fn check_not_input(&self, path: &Path) -> Result<(), Diagnostic> {
        if !self.system.has_read(path) {
            return Ok(());
        }
        Err(Diagnostic::new(format!("cannot write {}: it is an input of this command", path.display()))
            .note("no input is overwritten; choose another path"))
    }

    /// Replaces the file at `path` all at once, or leaves it as it was. An input is never replaced.
    pub fn write_file(&self, path: &Path, text: impl AsRef<[u8]>) -> Result<(), Diagnostic> {
        self.check_not_input(path)?;
        saving::replace_file(path, text.as_ref())
    }

    /// Shows the errors that ended the command, if any did, and gives its exit status.
    pub fn finish(&self, result: Finished, as_json: bool) -> ExitCode {
        let result = result.and_then(|status| self.check_warnings().map(|()| status));
        let status = result.unwrap_or_else(|first| {
            complain(&first);
            if as_json {
                for error in std::iter::once(&first).chain(first.further()) {
                    say(json::error(error));
                }
            }
            Status::Unusable
        });
        status.exit_code()
    }
}
