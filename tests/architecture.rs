//! The folders of `src/` depend one way only, in the order that the manual gives.

use crate::support::root;
use std::path::Path;

fn rust_files(path: &Path, found: &mut Vec<(String, String)>) {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.for_each(|entry| rust_files(&entry.unwrap().path(), found)),
        Err(_) if path.extension().is_some_and(|extension| extension == "rs") => {
            found.push((path.display().to_string(), std::fs::read_to_string(path).unwrap()))
        }
        Err(_) => {}
    }
}

/// The files of each folder of `src/`, in the order of the manual.
fn folders() -> Vec<(String, Vec<(String, String)>)> {
    let page = std::fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    let rows = page.lines().filter_map(|line| line.strip_prefix("| `")?.split(" | ").next());
    let order: Vec<&str> = rows
        .flat_map(|cell| cell.split(", "))
        .filter_map(|name| name.trim_matches('`').strip_suffix('/'))
        .collect();
    for folder in crate::support::files_in("src").into_iter().filter(|path| path.is_dir()) {
        assert!(order.iter().any(|name| folder.ends_with(name)), "the manual lacks {}", folder.display());
    }
    let with_files = |name: &str| {
        let mut files = Vec::new();
        rust_files(&root().join("src").join(name), &mut files);
        (name.to_owned(), files)
    };
    order.into_iter().map(with_files).collect()
}

fn first_word(text: &str) -> &str {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap()
}

#[test]
fn each_folder_uses_only_those_above_it() {
    let (folders, mut uses) = (folders(), 0);
    for (rank, (_, files)) in folders.iter().enumerate() {
        for (file, text) in files {
            for used in text.split("crate::").skip(1).map(first_word) {
                assert!(folders[..=rank].iter().any(|(name, _)| name == used), "{file} uses crate::{used}");
                uses += 1;
            }
        }
    }
    assert!(uses > 100);
}

/// A method can be called with no path to the folder that defines it.
#[test]
fn none_calls_a_method_that_a_later_one_adds_to_a_calculus() {
    let (folders, mut methods) = (folders(), 0);
    let blocks = |text: &str| -> Vec<String> {
        let starts = text.split("\nimpl Calculus {").skip(1);
        starts.map(|rest| rest.split("\n}\n").next().unwrap().to_owned()).collect()
    };
    for (rank, (folder, files)) in folders.iter().enumerate() {
        for block in files.iter().flat_map(|(_, text)| blocks(text)) {
            for method in block.split(" fn ").skip(1).map(first_word) {
                for (file, text) in folders[..rank].iter().flat_map(|(_, files)| files) {
                    let calls = text.contains(&format!("calculus.{method}("))
                        || blocks(text).iter().any(|block| block.contains(&format!("self.{method}(")));
                    assert!(!calls, "{file} calls {method}, of {folder}/");
                }
                methods += 1;
            }
        }
    }
    assert!(methods > 50);
}
