//! Exit statuses, and printing that does not panic.

use crate::check::CheckVerdict;
use crate::source::Diagnostic;
use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::process::ExitCode;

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
        let Err(error) = written else { return Status::AsClaimed };
        complain(&error);
        Status::Unusable
    }

    pub fn exit_code(self) -> ExitCode {
        ExitCode::from(match self {
            Status::AsClaimed => 0,
            Status::Refuted => 1,
            Status::Unusable => 2,
            Status::Undecided => 3,
        })
    }
}

/// Writes a line to standard output. If the reader has gone, as under `head`, the program ends.
pub fn say(line: impl Display) {
    if let Err(error) = writeln!(std::io::stdout(), "{line}") {
        if error.kind() != ErrorKind::BrokenPipe {
            complain(&Diagnostic::new(format!("cannot write to standard output: {error}")));
        }
        std::process::exit(2);
    }
}

/// Writes an error to standard error. A warning must go through the console, which counts it.
pub fn complain(error: &Diagnostic) {
    let _ = writeln!(std::io::stderr(), "{error}");
}
