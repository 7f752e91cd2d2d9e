//! A host that touches nothing outside: files in memory, a clock that ticks when it is read, and one thread.

use super::interface::{FileKind, Host};
use super::process::{Exit, Invocation};
use crate::source::Diagnostic;
use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// Paths are taken as written, so they should be absolute and have no dots.
pub struct MemoryHost {
    files: Mutex<BTreeMap<PathBuf, String>>,
    start: Instant,
    /// How far each reading moves the clock on.
    tick: Duration,
    readings: AtomicU32,
    interrupted: AtomicBool,
    warnings: Mutex<Vec<Diagnostic>>,
}

impl MemoryHost {
    /// One with no files, whose clock moves on by `tick` each time it is read.
    pub fn new(tick: Duration) -> MemoryHost {
        MemoryHost {
            files: Mutex::default(),
            start: Instant::now(),
            tick,
            readings: AtomicU32::default(),
            interrupted: AtomicBool::default(),
            warnings: Mutex::default(),
        }
    }

    /// Makes or replaces a file.
    pub fn write(&self, path: &str, text: &str) {
        self.files.lock().unwrap().insert(path.into(), text.to_owned());
    }

    /// Asks for an end of all work.
    pub fn interrupt(&self) {
        self.interrupted.store(true, Relaxed);
    }

    /// The warnings that it was given.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        self.warnings.lock().unwrap().clone()
    }
}

impl Host for MemoryHost {
    fn read(&self, path: &Path, limit: u64) -> io::Result<Vec<u8>> {
        let files = self.files.lock().unwrap();
        let text = files.get(path).ok_or(io::ErrorKind::NotFound)?;
        Ok(text.bytes().take(limit as usize).collect())
    }

    fn kind(&self, path: &Path) -> Option<FileKind> {
        let files = self.files.lock().unwrap();
        let file = files.keys().find(|file| file.starts_with(path))?;
        Some(if file == path { FileKind::File } else { FileKind::Folder })
    }

    fn entries(&self, folder: &Path) -> Vec<OsString> {
        let files = self.files.lock().unwrap();
        let names: BTreeSet<_> =
            files.keys().filter_map(|file| file.strip_prefix(folder).ok()?.iter().next()).collect();
        names.into_iter().map(OsString::from).collect()
    }

    fn canonical(&self, path: &Path) -> Option<PathBuf> {
        self.kind(path).map(|_| path.to_owned())
    }

    fn now(&self) -> Instant {
        self.start + self.tick * self.readings.fetch_add(1, Relaxed)
    }

    fn is_interrupted(&self) -> bool {
        self.interrupted.load(Relaxed)
    }

    fn cores(&self) -> usize {
        1
    }

    fn in_parallel(&self, _threads: usize, work: &(dyn Fn() + Sync)) {
        work();
    }

    fn variable(&self, _name: &str) -> Option<OsString> {
        None
    }

    fn run(&self, _: &Invocation, _: &dyn Fn() -> bool) -> io::Result<Option<Exit>> {
        Err(io::ErrorKind::NotFound.into())
    }

    fn warn(&self, warning: &Diagnostic) {
        self.warnings.lock().unwrap().push(warning.clone());
    }
}
