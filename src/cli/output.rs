//! Exit statuses, and writing that neither panics nor leaves a file half written.

use super::warnings;
use crate::check::CheckVerdict;
use crate::host::{Host, System};
use crate::source::{Diagnostic, Encoding};
use signal_hook::consts::SIGINT;
use signal_hook::flag;
use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::path::Path;
use std::process::ExitCode;
use std::sync::{Arc, LazyLock};

static SYSTEM: LazyLock<Arc<System>> = LazyLock::new(|| Arc::new(System::warning_to(warn)));

/// The host of the command.
pub fn host() -> Arc<dyn Host> {
    SYSTEM.clone()
}

/// How a command went. Of several results, the greatest counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    AsClaimed,
    Undecided,
    Refuted,
    Unusable,
}

impl Status {
    /// That of a property with this verdict.
    pub fn of(verdict: CheckVerdict, expected: CheckVerdict) -> Status {
        match verdict {
            _ if verdict == expected => Status::AsClaimed,
            CheckVerdict::Undecided => Status::Undecided,
            _ => Status::Refuted,
        }
    }

    /// That of a write whose failure should not keep the other results from being shown.
    pub fn of_write(written: Result<(), Diagnostic>) -> Status {
        written.inspect_err(warn).map_or(Status::Unusable, |()| Status::AsClaimed)
    }
}

pub fn finish(result: super::Finished) -> ExitCode {
    let result = result.and_then(|status| warnings::check_allowed().map(|()| status));
    ExitCode::from(match result.inspect_err(warn) {
        Ok(Status::AsClaimed) => 0,
        Ok(Status::Refuted) => 1,
        Ok(Status::Unusable) | Err(_) => 2,
        Ok(Status::Undecided) => 3,
    })
}

/// Writes a line to standard output. If the reader has gone, as under `head`, the program ends.
pub fn say(line: impl Display) {
    if let Err(error) = writeln!(std::io::stdout(), "{line}") {
        if error.kind() != ErrorKind::BrokenPipe {
            warn(&Diagnostic::new(format!("cannot write to standard output: {error}")));
        }
        std::process::exit(2);
    }
}

/// Writes a diagnostic to standard error. Several calculi may share a file, so a warning is shown only once.
pub fn warn(diagnostic: &Diagnostic) {
    if !diagnostic.is_warning() || warnings::note(diagnostic) {
        let _ = writeln!(std::io::stderr(), "{diagnostic}");
    }
}

/// Lets Ctrl-C end the work in progress, so that what is known can be printed. A second one ends the program.
pub fn catch_interrupts() {
    const KILLED_BY_INTERRUPT: i32 = 130;
    // If this fails, Ctrl-C just ends the program.
    let _ = flag::register_conditional_shutdown(SIGINT, KILLED_BY_INTERRUPT, SYSTEM.interrupt_flag())
        .and_then(|_| flag::register(SIGINT, SYSTEM.interrupt_flag()));
}

/// Refuses `path` as a place for output if the command has read that file, by whatever name.
pub fn check_not_input(path: &Path) -> Result<(), Diagnostic> {
    if !SYSTEM.has_read(path) {
        return Ok(());
    }
    Err(Diagnostic::new(format!("cannot write {}: it is an input of this command", path.display()))
        .note("no input is overwritten; choose another path"))
}

/// Replaces the file at `path` all at once, or leaves it as it was. An input is never replaced.
pub fn write_file(path: &Path, text: impl AsRef<[u8]>) -> Result<(), Diagnostic> {
    check_not_input(path)?;
    replace_file(path, text.as_ref())
}

fn replace_file(path: &Path, text: &[u8]) -> Result<(), Diagnostic> {
    let write = || -> std::io::Result<()> {
        // A device or pipe cannot be replaced, and a link should keep pointing where it does.
        let existing = std::fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
            return std::fs::write(path, text);
        }
        let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let folder =
            target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        std::fs::create_dir_all(folder)?;
        let mut file = tempfile::Builder::new().make_in(folder, |path| std::fs::File::create_new(path))?;
        file.write_all(text)?;
        existing.map_or(Ok(()), |existing| file.as_file().set_permissions(existing.permissions()))?;
        file.persist(&target).map(drop).map_err(|failure| failure.error)
    };
    write().map_err(|error| Diagnostic::new(format!("cannot write {}: {error}", path.display())))
}

/// Adds `block` to the file at `path` after a blank line, unless the file has it already. The bytes that are
/// there stay, whatever they encode, and the new ones follow their style.
pub fn append_once(path: &Path, block: &str) -> Result<(), Diagnostic> {
    let bytes = match std::fs::read(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Vec::new(),
        read => read.map_err(|error| Diagnostic::new(format!("cannot read {}: {error}", path.display())))?,
    };
    let encoding = Encoding::of(&bytes);
    let earlier = encoding.decode(&bytes);
    let newline = if earlier.contains("\r\n") { "\r\n" } else { "\n" };
    let block = block.replace('\n', newline);
    if (earlier.clone() + newline).contains(&block) {
        return Ok(());
    }
    let gap = (0..2).find(|&more| earlier.is_empty() || earlier.ends_with(&newline.repeat(2 - more)));
    replace_file(path, &[bytes, encoding.encode(&(newline.repeat(gap.unwrap_or(2)) + &block))].concat())
}
