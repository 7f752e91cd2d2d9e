//! Finds the calculus of a certificate, whichever folder the command runs in.

use crate::kernel::Certificate;
use crate::load::location::{bundled_names, bundled_parts};
use std::path::{Component, Path, PathBuf};

fn is_bundled(name: &str) -> bool {
    bundled_names().iter().any(|known| known == name || bundled_parts(known).iter().any(|part| part == name))
}

/// `path` with no links or dots, if a calculus may be there.
fn rules_at(path: &Path) -> Option<PathBuf> {
    let is_rules = |file: &Path| file.extension().is_some_and(|kind| kind == "rules" || kind == "props");
    let has_rules = || Some(path.read_dir().ok()?.flatten().any(|entry| is_rules(&entry.path())));
    path.canonicalize().ok().filter(|_| !path.is_dir() || has_rules() == Some(true))
}

/// The name `A+B` with each path replaced by what `find` gives for it; `None` if it gives nothing for any.
/// The other parts are bundled calculi and variants.
fn with_paths(name: &str, find: impl Fn(&Path) -> Option<PathBuf>) -> Option<String> {
    let pieces: Vec<&str> = name.split('+').collect();
    let (mut parts, mut start, mut has_path) = (Vec::new(), 0, false);
    while start < pieces.len() {
        // A path may have a `+` in it, so the longest one counts.
        let found = (start + 1..=pieces.len()).rev().find_map(|end| {
            let part =
                Some(pieces[start..end].join("+")).filter(|part| !part.is_empty() && !is_bundled(part))?;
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

/// The names by which a certificate in `folder` finds the calculus `name`: one for when both have been
/// moved, and one for when it has been moved alone. A bundled calculus needs none.
pub fn paths_from(folder: &Path, name: &str) -> Vec<String> {
    let folder = folder.canonicalize().ok();
    let near = with_paths(name, |path| Some(relative(folder.as_ref()?, &rules_at(path)?)));
    near.into_iter().chain(with_paths(name, rules_at)).collect()
}

/// The names of what may be the calculus of the `certificate` in `file`, the likeliest first. There is at least one.
pub fn candidates(file: &Path, certificate: &Certificate) -> Vec<String> {
    let (name, file) = (certificate.calculus(), file.canonicalize().unwrap_or_else(|_| file.to_owned()));
    let folders = || file.ancestors().skip(1);
    let from = |folder: &Path, name: &str| with_paths(name, |path| rules_at(&folder.join(path)));
    let here = with_paths(name, rules_at);
    let mut found: Vec<String> =
        certificate.paths().iter().filter_map(|path| from(folders().next()?, path)).collect();
    found.extend(here.clone());
    // The name was given in some folder, which is most often one above the certificate.
    found.extend(folders().filter_map(|folder| from(folder, name)));
    // An absolute path is lost when its folder is moved, but its last name is not.
    found.extend(folders().filter_map(|folder| {
        with_paths(name, |path| rules_at(&folder.join(path.file_name().filter(|_| path.is_absolute())?)))
    }));
    if found.is_empty() {
        return vec![name.to_owned()];
    }
    // Results show the name as it was given, wherever that leads to the same files.
    found
        .into_iter()
        .map(|found| if Some(&found) == here.as_ref() { name.to_owned() } else { found })
        .collect()
}
