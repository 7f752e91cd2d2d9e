//! The files that have been read, so that none is written over.

use std::collections::BTreeSet;
use std::path::{Component, Path, PathBuf};
use std::sync::{Mutex, PoisonError};

/// What all names of one file share.
#[cfg(unix)]
type Identity = (u64, u64);
#[cfg(not(unix))]
type Identity = PathBuf;

/// `None` for a terminal or pipe, which may well be both read and written.
fn identity(path: &Path) -> Option<Identity> {
    let metadata = path.metadata().ok()?;
    #[cfg(unix)]
    let identity = {
        use std::os::unix::fs::MetadataExt;
        (metadata.dev(), metadata.ino())
    };
    #[cfg(not(unix))]
    let identity = path.canonicalize().ok()?;
    metadata.is_file().then_some(identity)
}

/// A set of files on disk, by whatever names.
#[derive(Default)]
pub(super) struct Inputs(Mutex<BTreeSet<Identity>>);

impl Inputs {
    pub fn insert(&self, path: &Path) {
        if let Some(file) = identity(path) {
            self.0.lock().unwrap_or_else(PoisonError::into_inner).insert(file);
        }
    }

    /// Whether `path` leads to one of them, or would once its missing folders were made.
    pub fn contains(&self, path: &Path) -> bool {
        let mut reached = PathBuf::new();
        for component in path.components() {
            if component == Component::ParentDir && reached.file_name().is_some() && !reached.exists() {
                reached.pop();
            } else {
                reached.push(component);
            }
        }
        let Some(file) = identity(&reached) else { return false };
        self.0.lock().unwrap_or_else(PoisonError::into_inner).contains(&file)
    }
}
