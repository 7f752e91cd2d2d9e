//! The files of the project. A path here starts at its root.

use std::path::{Path, PathBuf};

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The absolute path of a file, as text.
pub fn path_of(file: &str) -> String {
    root().join(file).display().to_string()
}

/// The way from the root to an absolute path.
pub fn relative(path: &Path) -> String {
    path.strip_prefix(root()).expect("it is in the project").display().to_string()
}

pub fn read(file: impl AsRef<Path>) -> String {
    let path = root().join(file);
    std::fs::read_to_string(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// What is in a folder, in order.
pub fn files_in(folder: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(root().join(folder)).expect(folder);
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.expect(folder).path()).collect();
    paths.sort();
    paths
}

/// The files of a folder that have this extension, in order. There must be some.
pub fn files_with(folder: &str, extension: &str) -> Vec<PathBuf> {
    let mut paths = files_in(folder);
    paths.retain(|path| path.extension() == Some(extension.as_ref()));
    assert!(!paths.is_empty(), "{folder} has no .{extension} file");
    paths
}
