//! The programs among others: signals, pipes, full disks and shells.

use crate::support::{Scratch, greff, prove};
use std::io::{BufRead, BufReader, Read};
use std::process::{Command, Stdio};

const GREFF: &str = env!("CARGO_BIN_EXE_greff");

#[test]
#[cfg(unix)]
fn ctrl_c_prints_the_results_so_far_with_their_seed() {
    let scratch = Scratch::new();
    let rules = "syntax\n  Type A ::= bool | list A\n\n\
        property first\n  for all A\n  then A = A\n  cases 10\n\n\
        property endless\n  for all A\n  then A = A\n  cases 1000000000000\n\n\
        property last\n  for all A\n  then A = A\n";
    let mut child = Command::new(GREFF)
        .args(["check", &scratch.write("a.rules", rules), "--seed", "77", "--json"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut stdout, mut text) = (BufReader::new(child.stdout.take().unwrap()), String::new());
    stdout.read_line(&mut text).unwrap();
    Command::new("sh").args(["-c", &format!("sleep 0.2; kill -INT {}", child.id())]).status().unwrap();
    stdout.read_to_string(&mut text).unwrap();
    let ended = child.wait_with_output().unwrap();
    let lines: Vec<serde_json::Value> =
        text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(lines[0]["verdict"], "passed");
    assert!(lines.len() <= 2 && lines[1..].iter().all(|line| line["verdict"] == "undecided"), "{text}");
    assert!(lines.iter().all(|line| line["seed"] == 77));
    assert!(String::from_utf8_lossy(&ended.stderr).contains("the seed was 77"));
    assert_eq!(ended.status.code(), Some(3));
}

#[test]
fn a_closed_pipe_ends_quietly() {
    for arguments in
        [&["gen", "greff", "--cases", "100000"][..], &["tables", "gtt"], &["completions", "bash"], &["list"]]
    {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let ended = Command::new(GREFF).args(arguments).stdout(writer).output().unwrap();
        assert_eq!((ended.status.code(), &ended.stderr[..]), (Some(2), &b""[..]), "{arguments:?}");
    }
}

#[test]
#[cfg(unix)]
fn a_failed_write_leaves_the_old_file_whole() {
    let scratch = Scratch::new();
    let path = scratch.write("tables.sty", "old");
    // A limit on the size of files stands in for a full disk.
    let script = "trap '' XFSZ; ulimit -f 1; exec \"$0\" tables greff --output \"$1\"";
    let ended = Command::new("sh").args(["-c", script, GREFF, &path]).output().unwrap();
    assert_eq!(ended.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&ended.stderr).contains("cannot write"));
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "old");
    assert_eq!(std::fs::read_dir(scratch.folder()).unwrap().count(), 1);
}

#[test]
fn completions_know_the_flags_of_each_program() {
    assert!(greff(&["completions", "bash"]).expect(0).stdout.contains("--shard"));
    let script = greff(&["completions", "fish", "--prove"]).expect(0).stdout;
    assert!(script.contains("complete -c greff-prove") && script.contains("certificates"));
}

#[test]
fn a_million_open_brackets_are_refused_by_every_reader() {
    let scratch = Scratch::new();
    let brackets = "(".repeat(1_000_000);
    let refused = [
        greff(&["run", &scratch.write("a.greff", format!("main {{ {brackets}"))]),
        prove(&[&scratch.write("a.goals", format!("goal a : {brackets};"))]),
        greff(&["check", &scratch.write("a.rules", format!("import greff\n\ntable more\n\n  {brackets}"))]),
    ];
    for finished in refused {
        assert!(finished.expect(2).stderr.contains("deeper than the limit"));
    }
    greff(&["verify", &scratch.write("a.json", "[".repeat(1_000_000))]).expect(2);
}

#[test]
fn a_message_does_not_quote_all_of_a_huge_word() {
    let scratch = Scratch::new();
    let refused = [
        greff(&["check", &scratch.write("a.rules", "(".repeat(100_000))]).expect(2),
        greff(&["run", &scratch.write("a.greff", format!("main {{ true }} {}", "é".repeat(100_000)))])
            .expect(2),
        greff(&["run", &scratch.write("b.greff", format!("main {{ {} }}", "x".repeat(100_000)))]).expect(1),
    ];
    for message in refused.map(|finished| finished.stderr) {
        assert!(message.contains('…') && message.len() < 2000, "{} bytes", message.len());
    }
}

#[test]
fn each_listed_variant_loads() {
    let calculi = greff(&["list", "--json"]).expect(0).lines();
    let variants = calculi.iter().flat_map(|calculus| calculus["variants"].as_array().unwrap());
    let names: Vec<&str> = variants.map(|name| name.as_str().unwrap()).collect();
    assert!(names.contains(&"greff/errata") && names.contains(&"gtt/scheme"), "{names:?}");
    for name in names {
        greff::Calculus::load(name).unwrap_or_else(|error| panic!("{name}: {error}"));
    }
}

#[test]
fn under_json_each_error_that_ends_a_command_is_an_object() {
    let scratch = Scratch::new();
    let rules = "syntax\n  Term M ::= zero\n\njudgment ok: M ok\n\n  One: one ok\n  Two: two ok\n";
    let (file, goals) = (scratch.write("a.rules", rules), scratch.write("a.goals", ""));
    for finished in [greff(&["check", &file, "--json"]), prove(&[&goals, "--calculus", &file, "--json"])] {
        let finished = finished.expect(2);
        assert_eq!(finished.column("severity"), ["error", "error"]);
        assert_eq!(finished.column("file"), [file.as_str(), &file]);
        assert_eq!(finished.column("line"), [6, 7]);
        assert_eq!(finished.column("column"), [8, 8]);
        for error in finished.lines() {
            assert!(finished.stderr.contains(error["message"].as_str().unwrap()), "{error}");
        }
    }
    assert_eq!(greff(&["check", &file]).expect(2).stdout, "");

    let placeless = greff(&["list", "nowhere", "--json"]).expect(2).first_line();
    assert!(["file", "line", "column"].iter().all(|field| placeless.get(field).unwrap().is_null()));
    assert!(placeless["notes"][0].as_str().unwrap().starts_with("the bundled calculi are"));
}
