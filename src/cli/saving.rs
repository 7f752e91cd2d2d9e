//! Writing that never leaves a file half written.

use crate::host::Host;
use crate::source::{Diagnostic, Encoding};
use std::io::{self, ErrorKind, Write};
use std::path::Path;

/// The folder that `path` is in.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Replaces the file at `path` all at once, or leaves it as it was.
pub fn replace_file(path: &Path, bytes: &[u8]) -> Result<(), Diagnostic> {
    write_aside_and_move(path, bytes)
        .map_err(|error| Diagnostic::new(format!("cannot write {}: {error}", path.display())))
}

fn write_aside_and_move(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // A device or pipe cannot be replaced, and a link should keep pointing where it does.
    let existing = std::fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
        return std::fs::write(path, bytes);
    }
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder = folder_of(&target);
    std::fs::create_dir_all(folder)?;
    let mut file = tempfile::Builder::new().make_in(folder, |path| std::fs::File::create_new(path))?;
    file.write_all(bytes)?;
    if let Some(existing) = existing {
        file.as_file().set_permissions(existing.permissions())?;
    }
    file.persist(&target)?;
    Ok(())
}

/// Adds `block` to the file at `path` after a blank line, unless the file has it already. The bytes that are
/// there stay, whatever they encode, and the new ones follow their style.
pub fn append_once(host: &dyn Host, path: &Path, block: &str) -> Result<(), Diagnostic> {
    let mut bytes = match host.read(path, u64::MAX) {
        Ok(bytes) => bytes,
        Err(error) if error.kind() == ErrorKind::NotFound => Vec::new(),
        Err(error) => return Err(Diagnostic::new(format!("cannot read {}: {error}", path.display()))),
    };
    let encoding = Encoding::of(&bytes);
    let earlier = encoding.decode(&bytes);
    let newline = if earlier.contains("\r\n") { "\r\n" } else { "\n" };
    let block = block.replace('\n', newline);
    if (earlier.clone() + newline).contains(&block) {
        return Ok(());
    }
    let missing_newlines = if earlier.is_empty() || earlier.ends_with(&newline.repeat(2)) {
        0
    } else if earlier.ends_with(newline) {
        1
    } else {
        2
    };
    bytes.extend(encoding.encode(&(newline.repeat(missing_newlines) + &block)));
    replace_file(path, &bytes)
}
