//! Finds a calculus again from a file that names it, such as a certificate, whichever folder a command runs in.

use super::location::{bundled_names, bundled_parts};
use crate::host::{FileKind, Host};
use std::ffi::OsString;
use std::path::{Component, Path, PathBuf};

fn is_bundled(name: &str) -> bool {
    bundled_names().iter().any(|known| known == name || bundled_parts(known).iter().any(|part| part == name))
}

/// `path` with no links or dots, if a calculus may be there.
fn rules_at(host: &dyn Host, path: &Path) -> Option<PathBuf> {
    let is_rules =
        |file: &OsString| Path::new(file).extension().is_some_and(|kind| kind == "rules" || kind == "props");
    if host.kind(path) == Some(FileKind::Folder) && !host.entries(path).iter().any(is_rules) {
        return None;
    }
    host.canonical(path)
}

/// The name `A+B` with each path replaced by what `find` gives for it; `None` if it gives nothing for any.
/// The other parts are bundled calculi and variants.
fn with_paths(name: &str, find: impl Fn(&Path) -> Option<PathBuf>) -> Option<String> {
    let pieces: Vec<&str> = name.split('+').collect();
    let (mut parts, mut start, mut has_path) = (Vec::new(), 0, false);
    while start < pieces.len() {
        // A path may have a `+` in it, so the longest one counts.
        let found = (start + 1..=pieces.len()).rev().find_map(|end| {
            let part = pieces[start..end].join("+");
            if part.is_empty() || is_bundled(&part) {
                return None;
            }
            Some((find(Path::new(&part))?.to_str()?.to_owned(), end))
        });
        has_path |= found.is_some();
        let (part, end) = found.unwrap_or((pieces[start].to_owned(), start + 1));
        parts.push(part);
        start = end;
    }
    has_path.then(|| parts.join("+"))
}

/// The way from `folder` to `target`, which are both absolute. It starts with a dot, as no bundled name does.
fn relative(folder: &Path, target: &Path) -> PathBuf {
    let shared = folder.components().zip(target.components()).take_while(|(own, other)| own == other).count();
    let up = folder.components().skip(shared).map(|_| Component::ParentDir);
    [Component::CurDir].into_iter().chain(up).chain(target.components().skip(shared)).collect()
}

/// The names by which a file in `folder` finds the calculus `name`: one for when both have been moved, and one
/// for when it has been moved alone. A bundled calculus needs none.
pub fn paths_from(host: &dyn Host, folder: &Path, name: &str) -> Vec<String> {
    let folder = host.canonical(folder);
    let near = with_paths(name, |path| Some(relative(folder.as_ref()?, &rules_at(host, path)?)));
    let absolute = with_paths(name, |path| rules_at(host, path));
    near.into_iter().chain(absolute).collect()
}

/// The names of what may be the calculus that `file` calls `name`, the likeliest first. There is at least one.
/// `paths` are what [`paths_from`] gave when the file was written.
pub fn candidates(host: &dyn Host, file: &Path, name: &str, paths: &[String]) -> Vec<String> {
    let file = host.canonical(file).unwrap_or_else(|| file.to_owned());
    let folders = || file.ancestors().skip(1);
    let from = |folder: &Path, name: &str| with_paths(name, |path| rules_at(host, &folder.join(path)));
    let here = with_paths(name, |path| rules_at(host, path));
    let mut found: Vec<String> = paths.iter().filter_map(|path| from(file.parent()?, path)).collect();
    found.extend(here.clone());
    // The name was given in some folder, which is most often one above the file.
    found.extend(folders().filter_map(|folder| from(folder, name)));
    // An absolute path is lost when its folder is moved, but its last name is not.
    for folder in folders() {
        let by_last_name =
            |path: &Path| rules_at(host, &folder.join(path.file_name().filter(|_| path.is_absolute())?));
        found.extend(with_paths(name, by_last_name));
    }
    if found.is_empty() {
        return vec![name.to_owned()];
    }
    // Results show the name as it was given, wherever that leads to the same files.
    for candidate in &mut found {
        if Some(&*candidate) == here.as_ref() {
            name.clone_into(candidate);
        }
    }
    found
}
