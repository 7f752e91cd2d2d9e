//! `greff new`, and the messages for the slips that people make when they change what it writes.

use crate::support::{Finished, Scratch, assert_contains, root, run_in, run_line};
use std::path::{Path, PathBuf};

struct Started {
    scratch: Scratch,
    advice: String,
}

impl Started {
    fn new() -> Started {
        let scratch = Scratch::new();
        let advice = run_in(scratch.folder(), "greff", &["new", "my calculus"]).expect(0).stdout;
        Started { scratch, advice }
    }

    fn folder(&self) -> PathBuf {
        self.scratch.folder().join("my calculus")
    }

    /// Replaces the first `old` in `file`.
    #[track_caller]
    fn with(self, file: &str, old: &str, new: &str) -> Started {
        let path = self.folder().join(file);
        let text = std::fs::read_to_string(&path).unwrap();
        assert!(text.contains(old), "{file} lacks {old}");
        std::fs::write(path, text.replacen(old, new, 1)).unwrap();
        self
    }

    fn run(&self, command: &str) -> Finished {
        run_line(&self.folder(), command)
    }
}

fn names_in(folder: &Path) -> Vec<String> {
    let entries = std::fs::read_dir(folder).unwrap();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[test]
fn each_suggested_command_works_with_no_warning() {
    let started = Started::new();
    let commands =
        started.advice.lines().filter_map(|line| Some(line.strip_prefix("  ")?.split_once('#')?.0));
    let finished: Vec<Finished> = commands.map(|command| started.run(command).expect(0)).collect();
    for command in &finished {
        assert_eq!(command.stderr, "");
    }
    let [run, check, prove, _] = &finished[..] else { panic!("{}", started.advice) };
    assert!(run.stdout.ends_with("\ntrue\n"), "{}", run.stdout);
    assert_contains(&check.stdout, &["2 of 2 properties as expected"]);
    assert_contains(&prove.stdout, &["negation: proved"]);
    assert_contains(&prove.stdout, &["dead_branch: proved"]);
    assert_contains(&std::fs::read_to_string(started.folder().join("tables.html")).unwrap(), &["T-App"]);
    assert_eq!(names_in(started.scratch.folder()), ["my calculus"]);
    assert_eq!(names_in(&root().join("templates/new")).len() + 1, names_in(&started.folder()).len());
}

#[test]
fn the_mistake_that_a_comment_suggests_is_found() {
    let started = Started::new().with("main.rules", "G |- N : A", "G |- N : _");
    assert_contains(&started.run("greff check .").expect(1).stdout, &["preservation: failed"]);
}

#[test]
fn nothing_is_overwritten_or_left_behind() {
    let scratch = Scratch::new();
    let kept = scratch.write("file", "mine");
    std::fs::create_dir(scratch.path("empty")).unwrap();
    let too_long = "x".repeat(300);
    for (name, message) in [
        ("file", "already exists"),
        ("empty", "already exists"),
        (".", "already exists"),
        ("missing/inner", "there is no folder missing"),
        ("file/inner", "there is no folder file"),
        (&too_long, "cannot make"),
    ] {
        assert_contains(&run_in(scratch.folder(), "greff", &["new", name]).expect(2).stderr, &[message]);
    }
    assert_eq!(std::fs::read_to_string(kept).unwrap(), "mine");
    assert_eq!(names_in(scratch.folder()), ["empty", "file"]);
    assert!(names_in(&scratch.folder().join("empty")).is_empty());
}

#[test]
fn a_slip_in_a_rule_file_is_named() {
    for (old, new, advice) in [
        ("A -> B   right", "A -> B right", "come before `right`"),
        ("M N   left 90", "M N left 90", "come before `left`"),
        ("M   bind x", "M bind x", "come before `bind`"),
        ("A   separator", "A separator", "come before `separator`"),
        ("M : A\n  output A", "M : A output A", "come before `output`"),
        ("E[N]   where", "E[N] where", "come before `where`"),
        ("A -> B    G |- N", "A -> B G |- N", "separate one premise from the next"),
        ("A -> B    G |- N", "A -> B, G |- N", "separate one premise from the next"),
        ("Term L, M, N", "Term M, N", "list `L` after the name of its sort"),
        ("Type A, B", "Type A", "list `B` after the name of its sort"),
        ("output N\n\n  Beta", "output N\n  Beta", "a blank line must come"),
        ("  output A\n", "", "`typing` (./main.rules:26) has no `output` annotation"),
        ("G |- true : bool", "G |- true : A", "let the term carry it as an annotation"),
        ("::= true | false |", "::= true | ... |", "declare index letters"),
    ] {
        assert_contains(
            &Started::new().with("main.rules", old, new).run("greff list .").expect(2).stderr,
            &[advice],
        );
    }
}

#[test]
fn the_name_of_an_annotation_may_still_be_a_keyword() {
    let more = "| false\n                 | left M\n                 | pick M N \"right\"\n";
    Started::new().with("main.rules", "| false\n", more).run("greff list .").expect(0);
}

#[test]
fn a_metavariable_that_picks_out_a_production_is_not_unused() {
    let started = Started::new().with("main.rules", "where M ~> N", "where M ~> N   not M = x");
    assert_eq!(started.run("greff list .").expect(0).stderr, "");
}

#[test]
fn a_cover_is_told_that_it_shares_the_metavariables_of_the_claim() {
    let started = Started::new().with("safety.props", "when M --> _", "when not M = V");
    assert_contains(&started.run("greff list .").expect(2).stderr, &["a `cover` shares the metavariables"]);
}

#[test]
fn two_sorts_of_bare_names_are_told_apart_by_a_keyword() {
    let started = Started::new().with("main.rules", "  Type A", "  Location l ::= <name>\n  Type A").with(
        "main.rules",
        "| true\n",
        "| true | l\n",
    );
    let finished = started.run("greff run --calculus . example.term").expect(2);
    assert_contains(&finished.stderr, &["give one of the productions a keyword"]);
}

#[test]
fn entries_that_do_not_pair_up_are_the_reason_given() {
    let rule =
        "judgment within: G < G'\n\n  G < G'   where for all x : A in G with x : B in G'. A = B\n\nrun\n";
    let started = Started::new().with("main.rules", "run\n", rule);
    for query in ["b : bool < a : bool, b : bool", "a : bool < a : bool, b : bool", "a : bool < ."] {
        let finished = run_in(&started.folder(), "greff", &["judge", ".", query]).expect(1);
        assert_contains(&(finished.stdout + &finished.stderr), &["these do not pair up"]);
    }
}

#[test]
fn a_false_goal_is_refuted() {
    let started = Started::new().with("laws.goals", "true = false;", "true = true;");
    let finished = started.run("greff-prove --calculus . laws.goals").expect(1);
    assert_contains(&finished.stdout, &["negation: refuted"]);
}

#[test]
fn a_file_that_the_default_calculus_cannot_read_points_to_the_flag() {
    let started = Started::new();
    for command in ["greff run example.term", "greff-prove laws.goals"] {
        assert_contains(&started.run(command).expect(2).stderr, &["name another with `--calculus`"]);
    }
}

#[test]
fn an_unnamed_syntax_block_is_headed_syntax() {
    let started = Started::new().with("main.rules", "syntax terms \"Syntax\"", "syntax");
    assert_contains(&started.run("greff tables . --format markdown").expect(0).stdout, &["# Syntax\n"]);
}
