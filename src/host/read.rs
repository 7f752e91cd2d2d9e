//! The one way from a path to a [`Source`].

use super::interface::Host;
use crate::source::{Diagnostic, Encoding, Source};
use std::path::Path;
use std::sync::Arc;

/// Larger files are refused, which also lets a span use 32-bit offsets.
const MAX_FILE_BYTES: u64 = 16 << 20;

impl dyn Host + '_ {
    /// The text of a file saved as UTF-8 or UTF-16.
    pub fn source(&self, path: &Path) -> Result<Arc<Source>, Diagnostic> {
        self.source_up_to(path, MAX_FILE_BYTES)
    }

    /// The same, with another limit on the size of the file.
    pub fn source_up_to(&self, path: &Path, max_bytes: u64) -> Result<Arc<Source>, Diagnostic> {
        let name = path.display().to_string();
        let bytes = self
            .read(path, max_bytes + 1)
            .map_err(|error| Diagnostic::new(format!("cannot read {name}: {error}")))?;
        if bytes.len() as u64 > max_bytes {
            let limit = max_bytes >> 20;
            return Err(Diagnostic::new(format!("{name} is larger than the limit of {limit} MiB")));
        }
        Ok(Source::new(name, &Encoding::of(&bytes).decode(&bytes)))
    }
}
