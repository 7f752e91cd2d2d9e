//! Finds the files of a calculus by its name, and puts imports before their importers.

use super::layout::{File, Region};
use super::location::{Location, bundled, bundled_names, bundled_parts};
use crate::host::Host;
use crate::source::{Diagnostic, Place, Sink, Source};
use crate::term::with_stack;
use rustc_hash::FxHashSet;
use std::sync::Arc;

fn not_bundled(name: &str, what: &str) -> Diagnostic {
    let names = bundled_names();
    let all: Vec<String> = names.iter().flat_map(|name| bundled_parts(name)).chain(names.clone()).collect();
    let error = Diagnostic::new(format!("`{name}` is not {what}"))
        .note(format!("the bundled calculi are: {}", names.join(", ")));
    error.suggest(name, all.iter().map(String::as_str))
}

/// The `.goals` files in the folders of the calculus `name`.
pub fn goal_files(host: &Arc<dyn Host>, name: &str) -> Result<Vec<Arc<Source>>, Diagnostic> {
    let contents = named(host, name).map(|folder| folder.contents()).unwrap_or_default();
    contents
        .iter()
        .filter(|file| file.has_extension("goals") && !file.is_folder())
        .map(Location::read)
        .collect()
}

/// The files of the calculus `name`, each after those it imports. `A+B` is those of `A` and then of `B`.
pub fn gather(host: &Arc<dyn Host>, name: &str) -> Result<Vec<File>, Diagnostic> {
    let (mut gatherer, mut rest) = (Gatherer::default(), name);
    loop {
        // A path may have a `+` in it, so the longest name counts.
        let mut ends = rest.match_indices('+').map(|(at, _)| at).chain([rest.len()]).rev();
        let Some((location, end)) = ends.find_map(|end| Some((gatherer.find(host, &rest[..end])?, end)))
        else {
            // A variant may belong to a file that could not be read.
            gatherer.finish()?;
            let first = rest.split('+').next().unwrap_or(rest);
            return Err(not_bundled(first, "a bundled calculus, a file or a folder"));
        };
        gatherer.visit(&location)?;
        let Some(more) = rest.get(end + 1..) else { return gatherer.finish() };
        rest = more;
    }
}

fn named(host: &Arc<dyn Host>, name: &str) -> Option<Location> {
    bundled(name).or_else(|| Some(Location::on(host, name)).filter(Location::exists))
}

/// Whether `file` is what `name` stands for or is in that folder, rather than only imported.
pub fn is_named(host: &Arc<dyn Host>, name: &str, file: &Location) -> bool {
    let Some(location) = named(host, name) else { return false };
    let own = [file.identity(), file.sibling(".").identity()];
    location.property_folder().iter().chain([&location]).any(|place| own.contains(&place.identity()))
}

/// The names by which a command loads `target`, to be joined with `+`. With `follows`, they come after other
/// rules, among whose variants a bare name is then looked for.
pub fn names_of(target: Region, follows: bool) -> Result<Vec<(String, Place)>, Diagnostic> {
    let name = |(index, part): (usize, Region)| match part.string() {
        Err(_) if follows || index > 0 => Ok((part.text().to_owned(), part.place())),
        _ => Ok((name_of(part)?, part.place())),
    };
    parts(target)?.into_iter().enumerate().map(name).collect()
}

fn name_of(target: Region) -> Result<String, Diagnostic> {
    let location = locate_part(target)?;
    let path = location.path().display().to_string();
    if !location.is_bundled() {
        return Ok(if bundled(&path).is_some() { format!("./{path}") } else { path });
    }
    let calculus = location.path().iter().nth(1).unwrap_or_default().to_string_lossy().into_owned();
    let mut names = [format!("{calculus}/{}", location.stem()), calculus].into_iter();
    let name = names.find(|name| bundled(name).as_ref() == Some(&location));
    name.ok_or_else(|| target.error("this is no bundled calculus or part of one"))
}

/// The files that `text` imports, and then `text`.
pub fn gather_text(host: &Arc<dyn Host>, name: &str, text: &str) -> Result<Vec<File>, Diagnostic> {
    let mut gatherer = Gatherer::default();
    gatherer.add(File::new(Source::new(name, text)), &Location::on(host, name));
    gatherer.finish()
}

#[derive(Default)]
struct Gatherer {
    /// A file is read once, however many import it; so imports may form cycles.
    seen: FxHashSet<Location>,
    files: Vec<File>,
    sink: Sink,
}

impl Gatherer {
    /// A variant of what has been read, or else a calculus.
    fn find(&self, host: &Arc<dyn Host>, name: &str) -> Option<Location> {
        self.files.iter().find_map(|file| file.origin.as_ref()?.variant(name)).or_else(|| named(host, name))
    }

    /// Adds the files at `location`. The errors of the files that they import are kept for the end.
    fn visit(&mut self, location: &Location) -> Result<(), Diagnostic> {
        if !self.seen.insert(location.identity()) {
            return Ok(());
        }
        if !location.is_folder() {
            self.add(File::new(location.read()?), location);
            return Ok(());
        }
        let files = location.rule_files();
        if files.is_empty() {
            return Err(Diagnostic::new(format!(
                "{} holds no .rules or .props file",
                location.path().display()
            )));
        }
        files.iter().try_for_each(|file| self.visit(file))
    }

    fn visit_all(&mut self, parts: &[(Location, Place)]) {
        for (location, place) in parts {
            if let Err(error) = self.visit(location) {
                self.sink.report(error.or_at(place.clone()));
            }
        }
    }

    fn add(&mut self, mut file: File, location: &Location) {
        file.origin = Some(location.clone());
        for block in file.blocks() {
            if let Some(at) = block.text().find(char::REPLACEMENT_CHARACTER) {
                let bytes = block.slice(at, at + char::REPLACEMENT_CHARACTER.len_utf8());
                return self
                    .sink
                    .report(bytes.error("this is not UTF-8 text").note("save the file as UTF-8"));
            }
        }
        for target in file.blocks().into_iter().filter_map(|block| block.after_words("import")) {
            if let Some(parts) = self.sink.recover(locate(target)) {
                with_stack(|| self.visit_all(&parts));
            }
        }
        self.files.push(file);
    }

    /// The files, unless one could not be read. Any error in the others might then follow from that.
    fn finish(self) -> Result<Vec<File>, Diagnostic> {
        self.sink.finish()?;
        Ok(self.files)
    }
}

/// The parts of `A+"b.rules"+C`.
pub fn parts(target: Region) -> Result<Vec<Region>, Diagnostic> {
    let (mut parts, mut rest) = (Vec::new(), target);
    loop {
        let after = rest.first_string().map_or(rest.first_word().1, |(_, after)| after);
        let part = rest.around(after).0;
        if part.is_empty() || !(after.is_empty() || after.text().starts_with('+')) {
            return Err(rest.error("expected a name, or a path in double quotes; join several with `+`"));
        }
        parts.push(part);
        if after.is_empty() {
            return Ok(parts);
        }
        rest = after.after(1);
    }
}

/// A path from the file that `part` is in, a variant of that file's calculus, or a calculus.
fn locate_part(part: Region) -> Result<Location, Diagnostic> {
    let (name, origin) = (part.text(), part.origin());
    if let (Ok(path), Some(origin)) = (part.string(), origin) {
        return Ok(origin.imports(path).into_iter().next().unwrap_or_else(|| origin.sibling(path)));
    }
    let error = || {
        not_bundled(name, "a variant of this calculus, or a bundled one")
            .note("put the path of a file or folder in double quotes")
    };
    // A variant may have the name of the bundled calculus that it imports.
    let own = origin.and_then(|origin| {
        origin
            .variant(name)
            .filter(|found| found.identity() != origin.identity())
            .or_else(|| origin.owner(name))
    });
    part.locate(own.or_else(|| bundled(name)).ok_or_else(error))
}

/// What each part of `target` names.
pub fn locate(target: Region) -> Result<Vec<(Location, Place)>, Diagnostic> {
    parts(target)?.into_iter().map(|part| Ok((locate_part(part)?, part.place()))).collect()
}

/// The files at each of `parts`, each after those it imports.
pub fn gather_all(parts: &[(Location, Place)]) -> Result<Vec<File>, Diagnostic> {
    let mut gatherer = Gatherer::default();
    gatherer.visit_all(parts);
    gatherer.finish()
}

/// The one target among `targets`, if there is any.
pub fn only<'f>(mut targets: impl Iterator<Item = Region<'f>>) -> Result<Option<Region<'f>>, Diagnostic> {
    match (targets.next(), targets.next()) {
        (_, Some(second)) => Err(second.error("the rules are named twice; join the two with `+`")),
        (first, None) => Ok(first),
    }
}
