//! The operating system as a host.

use super::inputs::Inputs;
use super::interface::{FileKind, Host};
use super::process::{self, Exit, Invocation};
use crate::source::Diagnostic;
use std::ffi::OsString;
use std::io::{self, Read};
use std::panic::RefUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

type Listener = dyn Fn(&Diagnostic) + Send + Sync + RefUnwindSafe;

/// The operating system. By default nothing interrupts it, and it drops warnings.
#[derive(Default)]
pub struct System {
    inputs: Inputs,
    interrupted: Arc<AtomicBool>,
    listener: Option<Box<Listener>>,
}

impl System {
    /// One that hands each warning to `listener`.
    pub fn warning_to(listener: impl Fn(&Diagnostic) + Send + Sync + RefUnwindSafe + 'static) -> System {
        System { listener: Some(Box::new(listener)), ..System::default() }
    }

    /// The flag to set, as from a signal handler, to interrupt all work on this host.
    pub fn interrupt_flag(&self) -> Arc<AtomicBool> {
        self.interrupted.clone()
    }

    /// Whether `path` leads to a file that this host has read, or would once its missing folders were made.
    pub fn has_read(&self, path: &Path) -> bool {
        self.inputs.contains(path)
    }
}

impl Host for System {
    fn read(&self, path: &Path, limit: u64) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        std::fs::File::open(path)?.take(limit).read_to_end(&mut bytes)?;
        self.inputs.insert(path);
        Ok(bytes)
    }

    fn kind(&self, path: &Path) -> Option<FileKind> {
        let metadata = path.metadata().ok()?;
        Some(if metadata.is_dir() { FileKind::Folder } else { FileKind::File })
    }

    fn entries(&self, folder: &Path) -> Vec<OsString> {
        let Ok(entries) = folder.read_dir() else { return Vec::new() };
        entries.flatten().map(|entry| entry.file_name()).collect()
    }

    fn canonical(&self, path: &Path) -> Option<PathBuf> {
        path.canonicalize().ok()
    }

    fn now(&self) -> Instant {
        Instant::now()
    }

    fn is_interrupted(&self) -> bool {
        self.interrupted.load(Relaxed)
    }

    fn cores(&self) -> usize {
        std::thread::available_parallelism().map_or(1, usize::from)
    }

    fn in_parallel(&self, threads: usize, work: &(dyn Fn() + Sync)) {
        // If the system refuses threads, fewer do the same work.
        let mut others = threads.saturating_sub(1);
        while others > 0 {
            if let Ok(pool) = rayon::ThreadPoolBuilder::new().num_threads(others).build() {
                return pool.in_place_scope(|scope| {
                    scope.spawn_broadcast(|_, _| work());
                    work();
                });
            }
            others /= 2;
        }
        work();
    }

    fn variable(&self, name: &str) -> Option<OsString> {
        std::env::var_os(name)
    }

    fn run(&self, invocation: &Invocation, must_stop: &dyn Fn() -> bool) -> io::Result<Option<Exit>> {
        process::run(invocation, must_stop)
    }

    fn warn(&self, warning: &Diagnostic) {
        if let Some(listener) = &self.listener {
            listener(warning);
        }
    }
}
