//! The files that have been read, so that none is written over.

use std::collections::BTreeSet;
use std::path::{Component, Path, PathBuf};
use std::sync::{Mutex, PoisonError};

/// What all names of one file share.
#[cfg(unix)]
type Identity = (u64, u64);
#[cfg(not(unix))]
type Identity = PathBuf;

static READ: Mutex<BTreeSet<Identity>> = Mutex::new(BTreeSet::new());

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

pub(super) fn note(path: &Path) {
    READ.lock().unwrap_or_else(PoisonError::into_inner).extend(identity(path));
}

/// Whether `path` leads to a file that has been read, or would once its missing folders were made.
pub fn was_read(path: &Path) -> bool {
    let mut reached = PathBuf::new();
    for component in path.components() {
        if component == Component::ParentDir && reached.file_name().is_some() && !reached.exists() {
            reached.pop();
        } else {
            reached.push(component);
        }
    }
    identity(&reached).is_some_and(|file| READ.lock().unwrap_or_else(PoisonError::into_inner).contains(&file))
}
