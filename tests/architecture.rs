//! The folders of `src/` depend one way, in the order that the manual gives, and so do the files within most.

use crate::support::{files_in, root};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// The folders in which no files need each other.
const WITHOUT_CIRCLES: [&str; 4] = ["check", "generate", "notation", "prove"];

/// A file of `src/`, without its comments and unit tests.
struct File {
    /// Its module, such as `["check", "run", "report"]`.
    module: Vec<String>,
    code: String,
}

impl File {
    fn name(&self) -> String {
        self.module.join("::")
    }

    /// The paths that its `use` lines name, from the root of the crate. Those of other crates are left out.
    fn imports(&self) -> Vec<Vec<String>> {
        let mut paths = Vec::new();
        for statement in self.code.split("\nuse ").skip(1) {
            flatten(statement.split(';').next().unwrap(), &[], &mut paths);
        }
        paths.iter().filter_map(|path| self.resolve(path)).collect()
    }

    fn resolve(&self, path: &[String]) -> Option<Vec<String>> {
        let ups = path.iter().take_while(|part| *part == "super").count();
        match path[0].as_str() {
            "crate" => Some(path[1..].to_vec()),
            "super" => Some([&self.module[..self.module.len() - ups], &path[ups..]].concat()),
            _ => None,
        }
    }

    fn defines(&self, item: &str) -> bool {
        let kinds = ["struct", "enum", "trait", "type", "fn", "const", "static"];
        let mut lines = self.code.lines().filter(|line| !line.starts_with(' '));
        lines.any(|line| kinds.iter().any(|kind| words_after(line, &format!("{kind} ")).next() == Some(item)))
    }

    /// Each type that it gives methods outside a trait, with those methods.
    fn methods(&self) -> Vec<(&str, Vec<&str>)> {
        let blocks = self.code.split("\nimpl").skip(1).map(|rest| rest.split("\n}\n").next().unwrap());
        let mut found = Vec::new();
        for (heading, body) in blocks.filter_map(|block| block.split_once('{')) {
            if !heading.contains(" for ") {
                let heading = heading.trim_end();
                let name = if heading.starts_with('<') {
                    heading.rsplit_once("> ").map_or(heading, |(_, name)| name)
                } else {
                    heading
                };
                found.push((first_word(name.trim()), words_after(body, " fn ").collect()));
            }
        }
        found
    }
}

fn first_word(text: &str) -> &str {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap()
}

fn words_after<'t>(text: &'t str, mark: &str) -> impl Iterator<Item = &'t str> {
    text.match_indices(mark).map(|(at, mark)| first_word(&text[at + mark.len()..]))
}

/// Adds the paths of `a::{b, c::d}` to `paths`, each after `prefix`.
fn flatten(tree: &str, prefix: &[String], paths: &mut Vec<Vec<String>>) {
    let (head, group) = tree.split_once('{').unwrap_or((tree, ""));
    let own =
        head.split("::").map(|part| first_word(part.trim())).filter(|part| !matches!(*part, "" | "self"));
    let path: Vec<String> = prefix.iter().cloned().chain(own.map(str::to_owned)).collect();
    if group.is_empty() {
        paths.push(path);
        return;
    }
    let (mut depth, mut start) = (0, 0);
    for (at, c) in group.char_indices() {
        if depth == 0 && matches!(c, ',' | '}') {
            if !group[start..at].trim().is_empty() {
                flatten(&group[start..at], &path, paths);
            }
            start = at + 1;
        }
        depth += i32::from(c == '{') - i32::from(c == '}');
    }
}

fn add_files(path: &Path, module: Vec<String>, files: &mut Vec<File>) {
    if path.is_dir() {
        for entry in std::fs::read_dir(path).unwrap() {
            let path = entry.unwrap().path();
            match path.file_stem().unwrap().to_str().unwrap() {
                "tests" => {}
                "mod" => add_files(&path, module.clone(), files),
                name => add_files(&path, [&module[..], &[name.to_owned()]].concat(), files),
            }
        }
    } else if path.extension().is_some_and(|extension| extension == "rs") {
        let text = std::fs::read_to_string(path).unwrap();
        let lines = text.split("\nmod tests {").next().unwrap().lines();
        let code = lines.filter(|line| !line.trim_start().starts_with("//")).map(|line| format!("\n{line}"));
        files.push(File { module, code: code.collect::<String>() + "\n" });
    }
}

/// The files of each folder of `src/`, in the order of the manual.
fn folders() -> Vec<(String, Vec<File>)> {
    let page = std::fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    let cells = page.lines().filter_map(|line| line.strip_prefix("| `")?.split(" | ").next());
    let names =
        cells.flat_map(|cell| cell.split(", ")).filter_map(|name| name.trim_matches('`').strip_suffix('/'));
    let mut folders = Vec::new();
    for name in names {
        let mut files = Vec::new();
        add_files(&root().join("src").join(name), vec![name.to_owned()], &mut files);
        assert!(!files.is_empty(), "the manual has a folder {name}/, which src/ lacks");
        folders.push((name.to_owned(), files));
    }
    for folder in files_in("src").into_iter().filter(|path| path.is_dir()) {
        assert!(
            folders.iter().any(|(name, _)| folder.ends_with(name)),
            "the manual lacks {}",
            folder.display()
        );
    }
    folders
}

#[test]
fn each_folder_uses_only_those_above_it() {
    let (folders, mut uses, mut faults) = (folders(), 0, BTreeSet::new());
    for (rank, (_, files)) in folders.iter().enumerate() {
        for file in files {
            let imported = file.imports().into_iter().map(|path| path[0].clone());
            for used in words_after(&file.code, "crate::").map(str::to_owned).chain(imported) {
                if !folders[..=rank].iter().any(|(name, _)| *name == used) {
                    faults.insert(format!("{} uses {used}", file.name()));
                }
                uses += 1;
            }
        }
    }
    assert!(faults.is_empty() && uses > 100, "{faults:#?}");
}

/// A method can be called with no path to the folder that defines it, so this would hide a dependency.
#[test]
fn only_the_public_interface_adds_methods_to_the_types_of_other_folders() {
    let (mut blocks, mut faults) = (0, BTreeSet::new());
    for (_, files) in folders().iter().filter(|(name, _)| name != "api") {
        for file in files {
            for (name, _) in file.methods() {
                if name != "dyn" && !files.iter().any(|other| other.defines(name)) {
                    faults.insert(format!("{} adds to {name}", file.name()));
                }
                blocks += 1;
            }
        }
    }
    assert!(faults.is_empty() && blocks > 100, "{faults:#?}");
}

#[test]
fn only_the_hosts_touch_the_operating_system() {
    let marks =
        ["std::fs", "std::process", "std::env", "std::thread", "Instant::now", ".elapsed()", "println!"];
    let mut faults = BTreeSet::new();
    for (_, files) in folders().iter().filter(|(name, _)| !["host", "cli", "bin"].contains(&name.as_str())) {
        for file in files {
            let found = marks.iter().filter(|mark| file.code.contains(**mark));
            faults.extend(found.map(|mark| format!("{} has {mark}", file.name())));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

/// The file that `path` leads to: its module, or the file that defines what a `mod.rs` passes on.
fn file_at(files: &[File], path: &[String]) -> Option<usize> {
    let inside = (0..files.len()).filter(|&index| path.starts_with(&files[index].module));
    let nearest = inside.max_by_key(|&index| files[index].module.len())?;
    let module = &files[nearest].module;
    let Some(item) = path.get(module.len()).filter(|item| !files[nearest].defines(item)) else {
        return Some(nearest);
    };
    files.iter().position(|file| file.module.starts_with(module) && file.defines(item))
}

/// For each file, those that it imports from, and those that add a method which it calls on `self`.
fn needs(files: &[File]) -> BTreeMap<usize, BTreeSet<usize>> {
    let methods: Vec<_> = files.iter().map(File::methods).collect();
    let mut needs = BTreeMap::new();
    for (index, file) in files.iter().enumerate() {
        let mut needed: BTreeSet<usize> =
            file.imports().iter().filter_map(|path| file_at(files, path)).collect();
        let is_own = |name: &str| methods[index].iter().any(|(_, own)| own.contains(&name));
        let is_called = |name: &&str| !is_own(name) && file.code.contains(&format!("self.{name}("));
        for (other, blocks) in methods.iter().enumerate() {
            let mut shared =
                blocks.iter().filter(|(name, _)| methods[index].iter().any(|(own, _)| own == name));
            if shared.any(|(_, added)| added.iter().any(is_called)) {
                needed.insert(other);
            }
        }
        needed.remove(&index);
        needs.insert(index, needed);
    }
    needs
}

#[test]
fn the_files_of_a_folder_have_no_circle() {
    let mut faults = Vec::new();
    for (name, files) in folders().iter().filter(|(name, _)| WITHOUT_CIRCLES.contains(&name.as_str())) {
        let mut left = needs(files);
        assert!(left.values().any(|needed| !needed.is_empty()), "no file of {name}/ needs another");
        // A file is in no circle if it needs none of those left, or none of them needs it.
        while let Some(&file) = left.keys().find(|&file| {
            !left[file].iter().any(|needed| left.contains_key(needed))
                || !left.values().any(|it| it.contains(file))
        }) {
            left.remove(&file);
        }
        for (file, needed) in &left {
            let needed = needed.iter().filter(|needed| left.contains_key(needed));
            faults.extend(
                needed.map(|&needed| format!("{} needs {}", files[*file].name(), files[needed].name())),
            );
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn the_kernel_uses_only_terms_and_the_calculus() {
    let folders = folders();
    let files = |name: &str| &folders.iter().find(|(own, _)| own == name).unwrap().1;
    let mut used = BTreeSet::new();
    for file in files("kernel") {
        used.extend(words_after(&file.code, "crate::"));
        used.extend(words_after(&file.code, "\nuse "));
    }
    assert_eq!(Vec::from_iter(used), ["calculus", "crate", "rustc_hash", "std", "super", "term"]);
}

#[test]
fn the_manual_lists_each_file_of_the_kernel_with_its_size() {
    let page = std::fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    for path in files_in("src/kernel") {
        let (name, size) = (
            path.file_name().unwrap().to_str().unwrap(),
            std::fs::read_to_string(&path).unwrap().lines().count(),
        );
        let row = page
            .lines()
            .find_map(|line| line.strip_prefix(&format!("| [`{name}`](../src/kernel/{name}) | ")));
        let listed: usize =
            first_word(row.unwrap_or_else(|| panic!("the manual lacks {name}"))).parse().unwrap();
        assert!(listed.abs_diff(size) <= size / 10, "{name} has {size} lines, and the manual says {listed}");
    }
}
