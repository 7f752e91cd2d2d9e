//! Where files are: bundled in the program, or with a host.

use crate::host::{FileKind, Host};
use crate::source::{Diagnostic, Source};
use include_dir::{Dir, include_dir};
use std::ffi::OsString;
use std::hash::{Hash, Hasher};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

static RULES: Dir = include_dir!("$CARGO_MANIFEST_DIR/rules");
static PROPERTIES: Dir = include_dir!("$CARGO_MANIFEST_DIR/properties");

/// The stem of the file of each kind that is read first, and whose imports set the order of the rest.
const MAIN: &str = "main";

/// The names of the bundled calculi.
pub fn bundled_names() -> Vec<String> {
    let folders = Location::in_bundle("rules").children();
    folders.iter().filter(|folder| folder.is_folder()).map(Location::stem).collect()
}

/// The names, such as `greff/NAME`, of the variants and other parts of a bundled calculus.
pub fn bundled_parts(calculus: &str) -> Vec<String> {
    let variants = Location::in_bundle(Path::new("rules").join(calculus).join("variants")).children();
    let folders = Location::in_bundle(Path::new("properties").join(calculus)).children();
    // A folder with no main file only holds pieces for others to import.
    let stands_alone = |folder: &&Location| folder.children().iter().any(|file| file.stem() == MAIN);
    let parts = variants.iter().chain(folders.iter().filter(stands_alone));
    parts.map(|part| format!("{calculus}/{}", part.stem())).collect()
}

/// The variants of the calculus `name`, each as a command takes it.
pub fn variants(host: &dyn Host, name: &str) -> Vec<String> {
    if bundled_names().iter().any(|bundled| bundled == name) {
        return bundled_parts(name);
    }
    let entries = host.entries(&Path::new(name).join("variants"));
    let files = entries.iter().map(Path::new).filter(|file| file.extension() == Some("rules".as_ref()));
    let mut names: Vec<String> =
        files.filter_map(|file| Some(format!("{name}+{}", file.file_stem()?.to_str()?))).collect();
    names.sort();
    names
}

/// A file or folder.
#[derive(Clone)]
pub struct Location {
    store: Store,
    path: PathBuf,
}

#[derive(Clone)]
enum Store {
    /// The files in the program, whose paths start with `rules` or `properties`.
    Bundle,
    Host(Arc<dyn Host>),
}

/// One load has one host, so hosts are not compared.
impl PartialEq for Location {
    fn eq(&self, other: &Location) -> bool {
        self.is_bundled() == other.is_bundled() && self.path == other.path
    }
}

impl Eq for Location {}

impl Hash for Location {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.path.hash(state);
    }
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
    fn in_bundle(path: impl Into<PathBuf>) -> Location {
        Location { store: Store::Bundle, path: path.into() }
    }

    pub(crate) fn on(host: &Arc<dyn Host>, path: impl Into<PathBuf>) -> Location {
        Location { store: Store::Host(host.clone()), path: path.into() }
    }

    pub(crate) fn is_bundled(&self) -> bool {
        matches!(self.store, Store::Bundle)
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    fn with_path(&self, path: PathBuf) -> Location {
        Location { store: self.store.clone(), path }
    }

    pub(crate) fn stem(&self) -> String {
        self.path().file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub(crate) fn has_extension(&self, extension: &str) -> bool {
        self.path().extension().is_some_and(|found| found == extension) && !self.stem().starts_with('.')
    }

    pub(crate) fn is_folder(&self) -> bool {
        match &self.store {
            Store::Bundle => bundled_folder(&self.path).is_some(),
            Store::Host(host) => host.kind(&self.path) == Some(FileKind::Folder),
        }
    }

    pub(crate) fn exists(&self) -> bool {
        match &self.store {
            Store::Bundle => bundle(&self.path).is_some_and(|(top, inner)| top.contains(inner)),
            Store::Host(host) => host.kind(&self.path).is_some(),
        }
    }

    fn children(&self) -> Vec<Location> {
        let mut names: Vec<OsString> = match &self.store {
            Store::Bundle => {
                let entries = bundled_folder(&self.path).into_iter().flat_map(Dir::entries);
                entries.filter_map(|entry| Some(entry.path().file_name()?.to_owned())).collect()
            }
            Store::Host(host) => host.entries(&self.path),
        };
        names.sort_by_key(|name| (Path::new(name).file_stem().is_none_or(|stem| stem != MAIN), name.clone()));
        names.into_iter().map(|name| self.with_path(self.path().join(name))).collect()
    }

    /// `relative`, from the folder of this file.
    pub(crate) fn sibling(&self, relative: &str) -> Location {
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

    /// What `relative` may name in this file: from where the file was found, and else from where a link to it
    /// leads. Those that have no rules are left out.
    pub(crate) fn imports(&self, relative: &str) -> Vec<Location> {
        let mut found = vec![self.sibling(relative), self.identity().sibling(relative)];
        found.dedup_by_key(|location| location.identity());
        found.retain(|location| {
            if location.is_folder() {
                !location.rule_files().is_empty()
            } else {
                location.exists() && location.identity() != self.identity()
            }
        });
        found
    }

    /// The same for every way of naming one file.
    pub(crate) fn identity(&self) -> Location {
        if let Store::Host(host) = &self.store
            && let Some(path) = host.canonical(&self.path)
        {
            return self.with_path(path);
        }
        self.clone()
    }

    /// For a folder `rules/NAME`, the folder `properties/NAME`.
    pub(crate) fn property_folder(&self) -> Option<Location> {
        let mirror = |path: &Path| {
            let parent = path.parent().filter(|parent| parent.ends_with("rules"))?;
            Some(self.with_path(parent.with_file_name("properties").join(path.file_name()?)))
        };
        mirror(self.path()).or_else(|| mirror(self.identity().path()))
    }

    /// For a file anywhere below `TOP/NAME`, the folder `rules/NAME`.
    fn home(&self, top: &str) -> Option<Location> {
        let home = |path: &Path| {
            let folder =
                path.ancestors().skip(1).find(|up| up.parent().is_some_and(|up| up.ends_with(top)))?;
            Some(self.with_path(folder.parent()?.with_file_name("rules").join(folder.file_name()?)))
        };
        home(self.path()).or_else(|| home(self.identity().path())).filter(Location::is_folder)
    }

    /// The variant `name` of the calculus that this file is part of.
    pub(crate) fn variant(&self, name: &str) -> Option<Location> {
        let file = format!("variants/{name}.rules");
        let homes = ["rules", "properties"].into_iter().filter_map(|top| self.home(top));
        let near = |from: &Location| [from.sibling(&file), from.sibling(&format!("../{file}"))];
        near(self)
            .into_iter()
            .chain(homes.map(|home| self.with_path(home.path().join(&file))))
            .chain(near(&self.identity()))
            .find(Location::exists)
    }

    /// The calculus `name`, if this file is among its properties. So a copy of a bundled calculus tests itself.
    pub(crate) fn owner(&self, name: &str) -> Option<Location> {
        self.home("properties").filter(|home| home.path().ends_with(name))
    }

    /// What is in this folder, and in its folder of properties.
    pub(crate) fn contents(&self) -> Vec<Location> {
        let mut children = self.children();
        children.extend(self.property_folder().iter().flat_map(Location::children));
        children
    }

    /// The files that this folder is read as, in order.
    pub(crate) fn rule_files(&self) -> Vec<Location> {
        let children = self.contents();
        let of_kind = |extension| {
            children.iter().filter(move |child| child.has_extension(extension) && !child.is_folder())
        };
        of_kind("rules").chain(of_kind("props")).cloned().collect()
    }

    pub(crate) fn read(&self) -> Result<Arc<Source>, Diagnostic> {
        if let Store::Host(host) = &self.store {
            return host.source(&self.path);
        }
        let text = bundle(&self.path).and_then(|(top, inner)| top.get_file(inner)?.contents_utf8());
        let name = self.path.to_string_lossy().replace('\\', "/");
        let text = text.ok_or_else(|| Diagnostic::new(format!("no file {name} is bundled")))?;
        Ok(Source::new(name, text))
    }
}

/// The bundled calculus or part of one called `name`.
pub(crate) fn bundled(name: &str) -> Option<Location> {
    let Some((calculus, part)) = name.split_once('/') else {
        return bundled_names()
            .iter()
            .any(|known| known == name)
            .then(|| Location::in_bundle(Path::new("rules").join(name)));
    };
    let candidates = [
        format!("rules/{calculus}/variants/{part}.rules"),
        format!("properties/{calculus}/{part}"),
        format!("properties/{calculus}/{part}.props"),
    ];
    candidates.into_iter().map(Location::in_bundle).find(|found| !part.is_empty() && found.exists())
}
