//! The folders of `src/` depend one way only, in the order that the manual gives.

mod support;

use std::path::Path;
use support::root;

fn rust_files(path: &Path, found: &mut Vec<(String, String)>) {
    match std::fs::read_dir(path) {
        Ok(entries) => entries.for_each(|entry| rust_files(&entry.unwrap().path(), found)),
        Err(_) if path.extension().is_some_and(|extension| extension == "rs") => {
            found.push((path.display().to_string(), std::fs::read_to_string(path).unwrap()))
        }
        Err(_) => {}
    }
}

#[test]
fn each_folder_uses_only_those_above_it() {
    let page = std::fs::read_to_string(root().join("docs/architecture.md")).unwrap();
    let rows = page.lines().filter_map(|line| line.strip_prefix("| `")?.split(" | ").next());
    let order: Vec<&str> = rows
        .flat_map(|cell| cell.split(", "))
        .filter_map(|name| name.trim_matches('`').strip_suffix('/'))
        .collect();
    let mut uses = 0;
    for folder in support::files_in("src").into_iter().filter(|path| path.is_dir()) {
        let name = folder.file_name().unwrap().to_str().unwrap();
        let rank = order
            .iter()
            .position(|known| *known == name)
            .unwrap_or_else(|| panic!("the manual lacks {name}/"));
        let mut files = Vec::new();
        rust_files(&folder, &mut files);
        for (file, text) in &files {
            for path in text.split("crate::").skip(1) {
                let used = path.split(|c: char| !c.is_alphanumeric()).next().unwrap();
                assert!(order[..=rank].contains(&used), "{file} uses crate::{used}");
                uses += 1;
            }
        }
    }
    assert!(uses > 100);
}
