//! Replays the frozen sample of each release. README.md describes the files.

#[rustfmt::skip]
#[path = "a5aa74b/library.rs"]
mod a5aa74b;

use crate::support::{NO_SOLVER, Scratch, files_in, files_with, greff, read, relative, run_with, words};
use rayon::prelude::*;
use serde_json::Value;
use std::path::Path;

/// The folder of each release, from the root of the project.
fn releases() -> Vec<String> {
    let folders = files_in("tests/release").into_iter().filter(|path| path.is_dir());
    let releases: Vec<String> = folders.map(|path| relative(&path)).collect();
    assert!(!releases.is_empty());
    releases
}

/// Whether `found` has all that `frozen` has.
fn fits(frozen: &Value, found: &Value) -> bool {
    match (frozen, found) {
        (Value::Object(frozen), Value::Object(found)) => {
            frozen.iter().all(|(field, value)| found.get(field).is_some_and(|other| fits(value, other)))
        }
        (Value::Array(frozen), Value::Array(found)) => {
            frozen.len() == found.len() && frozen.iter().zip(found).all(|(value, other)| fits(value, other))
        }
        _ => match frozen.as_str() {
            Some("<string>") => found.is_string(),
            Some("<number>") => found.is_number(),
            Some("<boolean>") => found.is_boolean(),
            Some("<array>") => found.is_array(),
            Some("<object>") => found.is_object(),
            _ => frozen == found,
        },
    }
}

/// The `frozen` objects that the output lacks. Unless it may have others, all are unmet if one is.
fn unmet_objects(mut frozen: Vec<Value>, found: Vec<Value>, has_others: bool) -> Vec<Value> {
    if has_others {
        frozen.retain(|frozen| !found.iter().any(|object| fits(frozen, object)));
    } else if fits(&Value::from(&frozen[..]), &Value::from(found)) {
        frozen.clear();
    }
    frozen
}

/// Runs the command on the first line of `entry` in `folder`, and gives the lines after it that are not met.
fn replay(folder: &Path, entry: &str) -> Result<(), String> {
    let mut lines = entry.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    let command = lines.next().unwrap();
    let words = words(command);
    let finished = run_with(folder, words[0], &words[1..], &NO_SOLVER);
    let (mut unmet, mut objects) = (Vec::new(), Vec::new());
    let mut has_others = false;
    for line in lines {
        if line.starts_with('{') {
            objects.push(serde_json::from_str::<Value>(line).expect(line));
            continue;
        }
        if line == "among others" {
            has_others = true;
            continue;
        }
        let is_met = match line.split_once(' ') {
            Some(("status", status)) => finished.status.to_string() == status,
            Some(("prints", text)) => finished.stdout.contains(text),
            Some(("writes", path)) => folder.join(path).is_file(),
            _ => panic!("after `{command}`, this line means nothing: {line}"),
        };
        if !is_met {
            unmet.push(line.to_owned());
        }
    }
    if !objects.is_empty() {
        let found = if words.contains(&"--json") {
            finished.lines()
        } else {
            serde_json::from_str(&finished.stdout).into_iter().collect()
        };
        unmet.extend(unmet_objects(objects, found, has_others).iter().map(Value::to_string));
    }
    if unmet.is_empty() {
        return Ok(());
    }
    let (unmet, status) = (unmet.join("\n"), finished.status);
    Err(format!(
        "$ {command}\ngave\n{unmet}\nand now gives status {status}\n{}{}",
        finished.stdout, finished.stderr
    ))
}

fn replay_all(release: &str, commands: &Path) -> Vec<String> {
    let scratch = Scratch::new();
    let files = format!("{release}/files");
    scratch.copy(&files);
    let text = format!("\n{}", read(commands));
    let entries: Vec<&str> = text.split("\n$ ").skip(1).collect();
    assert!(!entries.is_empty(), "{} has no commands", commands.display());
    let failures = entries.iter().filter_map(|entry| replay(&scratch.folder().join(&files), entry).err());
    failures.map(|failure| format!("in {files}\n{failure}")).collect()
}

#[test]
fn commands_give_what_they_gave() {
    for release in releases() {
        let lists = files_with(&release, "commands");
        let failures: Vec<String> = lists.par_iter().flat_map(|path| replay_all(&release, path)).collect();
        assert!(failures.is_empty(), "{}", failures.join("\n"));
    }
}

fn items<'v>(object: &'v Value, field: &str) -> &'v [Value] {
    object[field].as_array().expect(field)
}

fn text(value: &Value) -> &str {
    value.as_str().expect("a string")
}

/// Today's names of one kind, as `list-names` writes them.
fn names(kind: &str, listed: impl Fn() -> Value, tables: &[Value]) -> Vec<String> {
    let name = |object: &Value| text(&object["name"]).to_owned();
    let parts = |field: &'static str| tables.iter().flat_map(move |table| items(table, field));
    match kind {
        "variants" | "properties" => items(&listed(), kind).iter().map(|it| text(it).to_owned()).collect(),
        "tables" => tables.iter().map(name).collect(),
        "sorts" => parts("sorts").map(name).collect(),
        "rules" => parts("rules").map(name).collect(),
        "metavariables" => parts("sorts")
            .flat_map(|sort| {
                items(sort, "metavariables").iter().map(|it| format!("{} {}", name(sort), text(&it["text"])))
            })
            .collect(),
        _ => panic!("there are no names of the kind {kind}"),
    }
}

fn lost_names(frozen: &Value) -> Vec<String> {
    let target = text(&frozen["target"]);
    let output = greff(&["tables", target, "--all", "--format", "json"]).expect(0).stdout;
    let tables: Value = serde_json::from_str(&output).unwrap();
    let listed = || greff(&["list", target, "--json"]).expect(0).first_line();
    let mut lost = Vec::new();
    for kind in frozen["names"].as_object().unwrap().keys() {
        let today = names(kind, listed, items(&tables, "tables"));
        let gone =
            items(&frozen["names"], kind).iter().map(text).filter(|name| !today.iter().any(|it| it == name));
        lost.extend(gone.map(|name| format!("{target} has lost `{name}` of its {kind}")));
    }
    lost
}

#[test]
fn the_bundled_calculi_keep_their_names() {
    for release in releases() {
        let text = read(format!("{release}/names.jsonl"));
        let targets: Vec<Value> = text.lines().map(|line| serde_json::from_str(line).expect(line)).collect();
        assert!(!targets.is_empty(), "{release} has no names");
        let lost: Vec<String> = targets.par_iter().flat_map(lost_names).collect();
        assert!(lost.is_empty(), "since {release}:\n{}", lost.join("\n"));
    }
}

#[test]
fn each_release_has_its_library_program_here() {
    for release in releases() {
        let module = format!("#[path = \"{}/library.rs\"]", release.rsplit('/').next().unwrap());
        assert!(include_str!("mod.rs").contains(&module), "mod.rs lacks {module}");
    }
}

#[test]
fn a_lost_field_or_a_changed_value_does_not_fit() {
    let frozen = serde_json::json!({ "verdict": "passed", "cases": "<number>", "from": [1] });
    let fitting = |found: &str| fits(&frozen, &serde_json::from_str(found).unwrap());
    assert!(fitting(r#"{"verdict": "passed", "cases": 7, "from": [1], "new": true}"#));
    assert!(!fitting(r#"{"verdict": "failed", "cases": 7, "from": [1]}"#));
    assert!(!fitting(r#"{"verdict": "passed", "cases": "7", "from": [1]}"#));
    assert!(!fitting(r#"{"verdict": "passed", "cases": 7, "from": [1, 2]}"#));
    assert!(!fitting(r#"{"verdict": "passed", "from": [1]}"#));
}
