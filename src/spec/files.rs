//! Finds the files of a calculus, bundled or on disk, and puts imports before their importers.

use super::Calculus;
use super::layout::{File, Region};
use crate::source::{Diagnostic, Place, Source};
use include_dir::{Dir, include_dir};
use rustc_hash::FxHashSet;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

static RULES: Dir = include_dir!("$CARGO_MANIFEST_DIR/rules");
static PROPERTIES: Dir = include_dir!("$CARGO_MANIFEST_DIR/properties");

/// The stem of the file of each kind that is read first, and whose imports set the order of the rest.
const MAIN: &str = "main";

/// The names of the bundled calculi.
pub fn bundled_names() -> Vec<String> {
    let folders = Location::Bundled("rules".into()).children();
    folders.iter().filter(|folder| folder.is_folder()).map(Location::stem).collect()
}

/// The names, such as `greff/NAME`, of the variants and other parts of a bundled calculus.
pub fn bundled_parts(calculus: &str) -> Vec<String> {
    let variants = Location::Bundled(Path::new("rules").join(calculus).join("variants")).children();
    let folders = Location::Bundled(Path::new("properties").join(calculus)).children();
    let parts = variants.iter().chain(folders.iter().filter(|child| child.is_folder()));
    parts.map(|part| format!("{calculus}/{}", part.stem())).collect()
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Location {
    /// Starts with `rules` or `properties`.
    Bundled(PathBuf),
    Disk(PathBuf),
}

fn bundle(path: &Path) -> Option<(&'static Dir<'static>, &Path)> {
    [("rules", &RULES), ("properties", &PROPERTIES)]
        .into_iter()
        .find_map(|(top, dir)| Some((dir, path.strip_prefix(top).ok()?)))
}

fn bundled_folder(path: &Path) -> Option<&'static Dir<'static>> {
    let (top, inner) = bundle(path)?;
    if inner.as_os_str().is_empty() { Some(top) } else { top.get_dir(inner) }
}

impl Location {
    fn path(&self) -> &Path {
        let (Location::Bundled(path) | Location::Disk(path)) = self;
        path
    }

    fn with_path(&self, path: PathBuf) -> Location {
        match self {
            Location::Bundled(_) => Location::Bundled(path),
            Location::Disk(_) => Location::Disk(path),
        }
    }

    fn stem(&self) -> String {
        self.path().file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    fn has_extension(&self, extension: &str) -> bool {
        self.path().extension().is_some_and(|found| found == extension) && !self.stem().starts_with('.')
    }

    fn is_folder(&self) -> bool {
        match self {
            Location::Bundled(path) => bundled_folder(path).is_some(),
            Location::Disk(path) => path.is_dir(),
        }
    }

    fn exists(&self) -> bool {
        match self {
            Location::Bundled(path) => bundle(path).is_some_and(|(top, inner)| top.contains(inner)),
            Location::Disk(path) => path.exists(),
        }
    }

    fn children(&self) -> Vec<Location> {
        let mut names: Vec<std::ffi::OsString> = match self {
            Location::Bundled(path) => {
                let entries = bundled_folder(path).into_iter().flat_map(Dir::entries);
                entries.filter_map(|entry| Some(entry.path().file_name()?.to_owned())).collect()
            }
            Location::Disk(path) => std::fs::read_dir(path)
                .into_iter()
                .flatten()
                .flatten()
                .map(|entry| entry.file_name())
                .collect(),
        };
        names.sort_by_key(|name| (Path::new(name).file_stem().is_none_or(|stem| stem != MAIN), name.clone()));
        names.into_iter().map(|name| self.with_path(self.path().join(name))).collect()
    }

    /// `relative`, from the folder of this file.
    fn sibling(&self, relative: &str) -> Location {
        let mut path = self.path().parent().unwrap_or(Path::new("")).to_owned();
        for component in Path::new(relative).components() {
            match component {
                Component::ParentDir if path.file_name().is_some() => drop(path.pop()),
                Component::CurDir => {}
                other => path.push(other),
            }
        }
        self.with_path(if path.as_os_str().is_empty() { ".".into() } else { path })
    }

    /// The same for every way of naming one file.
    fn identity(&self) -> Location {
        match self {
            Location::Disk(path) => Location::Disk(path.canonicalize().unwrap_or_else(|_| path.clone())),
            bundled => bundled.clone(),
        }
    }

    /// For a folder `rules/NAME`, the folder `properties/NAME`.
    fn property_folder(&self) -> Option<Location> {
        let mirror = |path: &Path| {
            let parent = path.parent().filter(|parent| parent.ends_with("rules"))?;
            Some(self.with_path(parent.with_file_name("properties").join(path.file_name()?)))
        };
        mirror(self.path()).or_else(|| mirror(self.identity().path()))
    }

    /// What is in this folder, and in its folder of properties.
    fn contents(&self) -> Vec<Location> {
        let mut children = self.children();
        children.extend(self.property_folder().iter().flat_map(Location::children));
        children
    }

    fn read(&self) -> Result<Arc<Source>, Diagnostic> {
        Ok(match self {
            Location::Disk(path) => Source::read(path)?,
            Location::Bundled(path) => {
                let text = bundle(path).and_then(|(top, inner)| top.get_file(inner)?.contents_utf8());
                let name = path.to_string_lossy().replace('\\', "/");
                Source::new(&name, text.ok_or_else(|| Diagnostic::new(format!("no file {name} is bundled")))?)
            }
        })
    }
}

fn bundled(name: &str) -> Option<Location> {
    let Some((calculus, part)) = name.split_once('/') else {
        return bundled_names()
            .iter()
            .any(|known| known == name)
            .then(|| Location::Bundled(Path::new("rules").join(name)));
    };
    let candidates = [
        format!("rules/{calculus}/variants/{part}.rules"),
        format!("properties/{calculus}/{part}"),
        format!("properties/{calculus}/{part}.props"),
    ];
    candidates
        .into_iter()
        .map(|path| Location::Bundled(path.into()))
        .find(|found| !part.is_empty() && found.exists())
}

fn not_bundled(name: &str, what: &str) -> Diagnostic {
    let names = bundled_names();
    let all: Vec<String> = names.iter().flat_map(|name| bundled_parts(name)).chain(names.clone()).collect();
    let error = Diagnostic::new(format!("`{name}` is not {what}"))
        .note(format!("the bundled calculi are: {}", names.join(", ")));
    error.suggest(name, all.iter().map(String::as_str))
}

impl Calculus {
    /// The `.goals` files in its folders.
    pub(crate) fn goal_files(&self) -> Result<Vec<Arc<Source>>, Diagnostic> {
        let contents = named(&self.name).map(|folder| folder.contents()).unwrap_or_default();
        contents
            .iter()
            .filter(|file| file.has_extension("goals") && !file.is_folder())
            .map(Location::read)
            .collect()
    }
}

/// The files of the calculus `name`, each after those it imports. `A+B` is those of `A` and then of `B`.
pub fn gather(name: &str) -> Result<Vec<File>, Diagnostic> {
    let (mut gatherer, mut rest) = (Gatherer::default(), name);
    loop {
        // A path may have a `+` in it, so the longest name counts.
        let mut ends = rest.match_indices('+').map(|(at, _)| at).chain([rest.len()]).rev();
        let (location, end) =
            ends.find_map(|end| Some((gatherer.find(&rest[..end])?, end))).ok_or_else(|| {
                not_bundled(rest.split('+').next().unwrap_or(rest), "a bundled calculus, a file or a folder")
            })?;
        gatherer.visit(&location)?;
        let Some(more) = rest.get(end + 1..) else { return Ok(gatherer.files) };
        rest = more;
    }
}

fn named(name: &str) -> Option<Location> {
    bundled(name).or_else(|| Path::new(name).exists().then(|| Location::Disk(name.into())))
}

/// Whether `file` is what `name` stands for or is in that folder, rather than only imported.
pub fn is_named(name: &str, file: &Location) -> bool {
    let Some(location) = named(name) else { return false };
    let own = [file.identity(), file.sibling(".").identity()];
    location.property_folder().iter().chain([&location]).any(|place| own.contains(&place.identity()))
}

/// The name by which to load `target`: in double quotes a path from the file that it is in, or else itself.
pub fn name_of(target: Region) -> Result<String, Diagnostic> {
    if !target.text().starts_with('"') {
        return Ok(target.text().to_owned());
    }
    let location = locate(target)?;
    let path = location.path().display().to_string();
    if let Location::Disk(_) = location {
        return Ok(if bundled(&path).is_some() { format!("./{path}") } else { path });
    }
    let calculus = location.path().iter().nth(1).unwrap_or_default().to_string_lossy().into_owned();
    let mut names = [format!("{calculus}/{}", location.stem()), calculus].into_iter();
    let name = names.find(|name| bundled(name).as_ref() == Some(&location));
    name.ok_or_else(|| target.error("this is no bundled calculus or part of one"))
}

/// The files that `text` imports, and then `text`.
pub fn gather_text(name: &str, text: &str) -> Result<Vec<File>, Diagnostic> {
    let mut gatherer = Gatherer::default();
    gatherer.add(File::new(Source::new(name, text)), &Location::Disk(name.into()))?;
    Ok(gatherer.files)
}

#[derive(Default)]
struct Gatherer {
    /// A file is read once, however many import it; so imports may form cycles.
    seen: FxHashSet<Location>,
    files: Vec<File>,
}

impl Gatherer {
    /// A file of a `variants` folder beside one that has been read, or else a calculus.
    fn find(&self, name: &str) -> Option<Location> {
        let variant = format!("variants/{name}.rules");
        let mut variants = self.files.iter().filter_map(|file| Some(file.origin.as_ref()?.sibling(&variant)));
        variants.find(Location::exists).or_else(|| named(name))
    }

    fn visit(&mut self, location: &Location) -> Result<(), Diagnostic> {
        if !self.seen.insert(location.identity()) {
            return Ok(());
        }
        if !location.is_folder() {
            return self.add(File::new(location.read()?), location);
        }
        let children = location.contents();
        let of_kind = |extension| {
            children.iter().filter(move |child| child.has_extension(extension) && !child.is_folder())
        };
        let files: Vec<&Location> = of_kind("rules").chain(of_kind("props")).collect();
        if files.is_empty() {
            return Err(Diagnostic::new(format!(
                "{} holds no .rules or .props file",
                location.path().display()
            )));
        }
        files.into_iter().try_for_each(|file| self.visit(file))
    }

    fn add(&mut self, mut file: File, location: &Location) -> Result<(), Diagnostic> {
        file.origin = Some(location.clone());
        for block in file.blocks() {
            if let Some(at) = block.text().find(char::REPLACEMENT_CHARACTER) {
                let bytes = block.slice(at, at + char::REPLACEMENT_CHARACTER.len_utf8());
                return Err(bytes.error("this is not UTF-8 text").note("save the file as UTF-8"));
            }
        }
        for target in file.blocks().into_iter().filter_map(|block| block.after_words("import")) {
            let imported = locate(target)?;
            target.locate(crate::term::with_stack(|| self.visit(&imported)))?;
        }
        self.files.push(file);
        Ok(())
    }
}

/// What `target` names: a bundled calculus, or in double quotes a path from the file that it is in.
pub fn locate(target: Region) -> Result<Location, Diagnostic> {
    if let Some(origin) = target.origin().filter(|_| target.text().starts_with('"')) {
        return Ok(origin.sibling(target.string()?));
    }
    let error = || {
        not_bundled(target.text(), "a bundled calculus")
            .note("put the path of a file or folder in double quotes")
    };
    target.locate(bundled(target.text()).ok_or_else(error))
}

/// The files at each of `targets`, each after those it imports.
pub fn gather_all(targets: &[(Location, Place)]) -> Result<Vec<File>, Diagnostic> {
    let mut gatherer = Gatherer::default();
    for (location, place) in targets {
        gatherer.visit(location).map_err(|error| error.or_at(place.clone()))?;
    }
    Ok(gatherer.files)
}
