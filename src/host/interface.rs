//! What a host provides.

use super::process::{Exit, Invocation};
use crate::source::Diagnostic;
use std::ffi::OsString;
use std::io;
use std::panic::RefUnwindSafe;
use std::path::{Path, PathBuf};
use std::time::Instant;

/// What a path leads to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    /// Anything that is read as bytes, which may be a pipe or a device.
    File,
    /// A folder.
    Folder,
}

/// The surroundings in which a calculus is loaded and used.
pub trait Host: Send + Sync + RefUnwindSafe {
    /// The bytes of the file at `path`, cut off after `limit` of them.
    fn read(&self, path: &Path, limit: u64) -> io::Result<Vec<u8>>;

    /// What is at `path`, if anything is. Links are followed.
    fn kind(&self, path: &Path) -> Option<FileKind>;

    /// The names of what is in `folder`, in any order; none if it cannot be listed.
    fn entries(&self, folder: &Path) -> Vec<OsString>;

    /// The absolute path, with no links or dots, of what is at `path`, if anything is.
    fn canonical(&self, path: &Path) -> Option<PathBuf>;

    /// The present time.
    fn now(&self) -> Instant;

    /// Whether the user has asked for an end. Every solver then counts as out of time.
    fn is_interrupted(&self) -> bool;

    /// How many threads can work at once.
    fn cores(&self) -> usize;

    /// Calls `work` on the calling thread and on up to `threads - 1` others, and waits for them all. A host may
    /// give fewer threads, so each call must take tasks until none is left.
    fn in_parallel(&self, threads: usize, work: &(dyn Fn() + Sync));

    /// The value of an environment variable.
    fn variable(&self, name: &str) -> Option<OsString>;

    /// Runs another program until it ends, or until `must_stop` says so, which gives `None`.
    fn run(&self, invocation: &Invocation, must_stop: &dyn Fn() -> bool) -> io::Result<Option<Exit>>;

    /// Takes a warning that no result can carry: one about rules that are loaded in the course of other work.
    fn warn(&self, warning: &Diagnostic);
}
