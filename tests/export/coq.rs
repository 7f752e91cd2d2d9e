//! What is written for Coq. The tests that have Coq check it are ignored, and `.ci/run` runs them.

use crate::support::{
    Scratch, assert_contains, fenced_blocks, files_in, files_with, greff, greff_on, path_of, prove, read,
    relative, run_in,
};
use rayon::prelude::*;
use serde_json::Value;
use std::process::Command;

const BUNDLED: [&str; 5] = ["greff", "gtt", "effect-algebras", "substructural-control", "temporal-effects"];
const CORNERS: &str = "tests/export/files/corners.rules";

/// What Coq prints for `text`, as the file `name` in `scratch`; or else its error.
fn coq_in(scratch: &Scratch, name: &str, text: &str) -> Result<String, String> {
    scratch.write(name, text);
    let output =
        Command::new("coqc").arg(name).current_dir(scratch.folder()).output().expect("coqc is installed");
    let errors = String::from_utf8_lossy(&output.stderr).into_owned();
    if output.status.success() && errors.is_empty() {
        Ok(String::from_utf8(output.stdout).unwrap())
    } else {
        Err(errors)
    }
}

fn coq(text: &str) -> Result<String, String> {
    coq_in(&Scratch::new(), "checked.v", text)
}

fn definitions(calculus: &str) -> String {
    greff(&["tables", calculus, "--format", "coq"]).expect(0).stdout
}

/// The second word of each line of `text` that starts with one of `keywords`.
fn declared<'t>(text: &'t str, keywords: &[&str]) -> Vec<&'t str> {
    let lines = text.lines().filter_map(|line| line.split_once(' '));
    lines
        .filter(|(first, _)| keywords.contains(first))
        .map(|(_, rest)| rest.split(' ').next().unwrap())
        .collect()
}

/// Has Coq check that each of the `count` goals of `file` is a theorem that rests on nothing.
fn assert_proved(calculus: &str, file: &str, count: usize) {
    let text = prove(&["--calculus", calculus, file, "--format", "coq"]).expect(0).stdout;
    let goals = read(file);
    let asked: String =
        declared(&goals, &["goal"]).iter().map(|goal| format!("Print Assumptions {goal}.\n")).collect();
    let printed = coq(&(text + &asked)).unwrap_or_else(|error| panic!("{file}: {error}"));
    assert_eq!(printed, "Closed under the global context\n".repeat(count), "{file}");
}

#[test]
#[ignore = "needs Coq"]
fn coq_accepts_the_definitions_of_every_bundled_calculus_and_example() {
    let folders = [files_in("examples"), files_in("examples/etna"), files_in("examples/scheduler")].concat();
    let whole = folders.into_iter().filter(|folder| folder.join("main.rules").exists());
    let single = files_with("examples/theories", "rules");
    let examples = Vec::from_iter(whole.chain(single).map(|path| relative(&path)));
    let others = [
        "templates/new",
        "examples/stlc/stlc.rules",
        "examples/stlc/stlc-sub.rules",
        "examples/substructural-control/choice.rules",
        "effect-algebras+examples/effect-algebras/strings.rules",
        "effect-algebras/escpr+examples/effect-algebras/sequencing.rules",
        CORNERS,
    ];
    let all = Vec::from_iter(BUNDLED.into_iter().chain(examples.iter().map(String::as_str)).chain(others));
    assert!(all.len() > 30);
    all.par_iter().for_each(|calculus| {
        let text = definitions(calculus);
        coq(&text).unwrap_or_else(|error| panic!("{calculus}: {error}"));
        let axioms = declared(&text, &["Axiom", "Parameter", "Conjecture", "Hypothesis", "Variable"]);
        assert!(
            axioms.iter().all(|axiom| ["valid", "congruence"].contains(axiom)) && !text.contains("Admitted")
        );
    });
}

#[test]
#[ignore = "needs Coq"]
fn coq_accepts_the_proofs_of_greff() {
    assert_proved("greff", "examples/greff/true.goals", 44);
    assert_proved("greff", "properties/greff/abstract.goals", 28);
}

#[test]
#[ignore = "needs Coq"]
fn coq_accepts_the_proofs_of_gtt_and_of_theories_with_no_tactics() {
    assert_proved("gtt", "examples/gtt/casts.goals", 38);
    for (theory, count) in [("casts", 8), ("groups", 5), ("stlc", 9)] {
        assert_proved(
            &format!("examples/theories/{theory}.rules"),
            &format!("examples/theories/{theory}.goals"),
            count,
        );
    }
    assert_proved(CORNERS, "tests/export/files/corners.goals", 9);
}

#[test]
#[ignore = "needs Coq"]
fn coq_rejects_damaged_certificates() {
    let scratch = Scratch::new();
    prove(&["examples/greff/true.goals", "--goal", "let_assoc", "--certificates", &scratch.path("")])
        .expect(0);
    let whole: Value = serde_json::from_str(&scratch.read("let_assoc.json")).unwrap();
    let lines = whole["lines"].as_array().unwrap();
    let last_by = |rule: &str| lines.iter().rposition(|line| line["rule"] == rule).unwrap();
    let (transitive, binding, call) = (last_by("Trans"), last_by("LetCong"), last_by("A-App"));
    let variable = whole["terms"].as_array().unwrap().iter().position(|term| term["name"][1] == "f").unwrap();
    let at = |pointer: &str| whole.pointer(pointer).unwrap().clone();
    let damages = [
        (format!("/lines/{transitive}/premises/0"), at(&format!("/lines/{transitive}/premises/1"))),
        (format!("/lines/{transitive}/values/M2"), at(&format!("/lines/{transitive}/values/M1"))),
        (format!("/lines/{binding}/values/x"), variable.into()),
        (format!("/lines/{call}/values/C"), at(&format!("/lines/{call}/values/A"))),
        (format!("/lines/{}/rule", last_by("EquivL")), "EquivR".into()),
        ("/statement/arguments/3".to_owned(), at("/statement/arguments/2")),
    ];
    let written = |name: &str, certificate: &Value, status| {
        greff(&["verify", &scratch.write(name, certificate.to_string()), "--format", "coq"])
            .expect(status)
            .stdout
    };
    coq(&written("whole.json", &whole, 0)).unwrap();
    for (pointer, value) in damages {
        let mut damaged = whole.clone();
        *damaged.pointer_mut(&pointer).unwrap() = value;
        let text = written("damaged.json", &damaged, 1);
        assert!(text.contains("Theorem let_assoc") && coq(&text).is_err(), "{pointer}");
    }
}

#[test]
#[ignore = "needs Coq"]
fn coq_accepts_that_true_is_false_only_from_the_printed_axioms() {
    const THEOREMS: &str = "(** * Theorems *)";
    let scratch = Scratch::new();
    let goals = scratch
        .write("collapse.goals", "effect e : bool ~> bool;\ngoal collapse : true == false at [] ! bool;\n");
    let printed = prove(&["--calculus", "examples/greff/inconsistency.props", &goals, "--format", "coq"])
        .expect(0)
        .stdout;
    coq(&printed).unwrap();
    let goals = scratch.write("same.goals", "goal collapse : true == true at [] ! bool;\n");
    let repaired = prove(&[&goals, "--format", "coq"]).expect(0).stdout;
    let mixed = repaired.split(THEOREMS).next().unwrap().to_owned() + printed.split(THEOREMS).nth(1).unwrap();
    let error = coq(&mixed).unwrap_err();
    let line: usize = error.split("line ").nth(1).unwrap().split(',').next().unwrap().parse().unwrap();
    assert_contains(mixed.lines().nth(line - 1).unwrap(), &["refine (EffDnSub "]);
}

#[test]
#[ignore = "needs Coq"]
fn progress_is_proved_of_the_calculus_of_the_tutorial_once_that_is_repaired() {
    let (scratch, tutorial) = (Scratch::new(), read("docs/tutorial.md"));
    for (name, body) in
        fenced_blocks(&tutorial).filter_map(|(heading, body)| Some((heading.split_once("file=")?.1, body)))
    {
        scratch.write(name, body);
    }
    let progress = |calculus: &str| {
        let text =
            run_in(scratch.folder(), "greff", &["tables", calculus, "--format", "coq"]).expect(0).stdout;
        coq_in(&scratch, "Calculus.v", &text).unwrap();
        coq_in(&scratch, "progress.v", &read("examples/coq/progress.v"))
    };
    for calculus in ["fixed.rules", &path_of("templates/new")] {
        assert_eq!(progress(calculus).unwrap(), "Closed under the global context\n");
    }
    assert_contains(&progress("safety.props").unwrap_err(), &["condition"]);
}

#[test]
fn a_property_is_a_statement_and_one_about_other_rules_is_named() {
    assert_contains(&definitions("greff"), &["Definition preservation_statement : Prop"]);
    assert_contains(&definitions("greff/errata"), &["(* G2 is left out: it is about other rules."]);
}

#[test]
fn a_map_that_an_equation_names_may_replace_an_entry() {
    let text = greff(&["judge", CORNERS, "a := 1 resets a", "--format", "coq"]).expect(0).stdout;
    assert_contains(&text, &["= insert key_Store"]);
}

#[test]
fn what_cannot_be_written_is_refused_by_name() {
    let rules = "syntax\n  Term M ::= a | b\n\njudgment cut-off: M is not searched\n  primitive unknown\n\n\
                 judgment plain: M plain\n\n  Plain: M plain   where not M is not searched\n";
    let refused = greff_on(rules, "tables", &["--format", "coq"]).expect(2);
    assert_contains(&refused.stderr, &["Coq cannot be given `cut-off`", ":4:"]);
    assert_eq!(refused.stdout, "");
    assert_contains(
        &greff(&["tables", "greff", "--format", "coq", "--table", "typing"]).expect(2).stderr,
        &["the whole calculus"],
    );

    let open = prove(&[
        "--calculus",
        "examples/theories/casts.rules",
        "examples/theories/casts-open.goals",
        "--format",
        "coq",
    ]);
    let open = open.expect(2);
    assert_contains(&open.stderr, &["the proof of beta cannot be given to Coq: its abstract term N is open"]);
    assert_contains(&open.stdout, &["(* Left out: the proof of beta", "Theorem "]);
}

#[test]
fn only_what_holds_gets_a_theorem() {
    let failed = greff(&["judge", "templates/new", ". |- true false : _", "--format", "coq"]).expect(1);
    assert_eq!(failed.stdout, "");
    let goals = prove(&[
        "--calculus",
        "examples/theories/casts.rules",
        "examples/theories/casts-false.goals",
        "--format",
        "coq",
    ]);
    let goals = goals.expect(1);
    assert!(goals.stderr.contains("is refuted, and gets no theorem") && !goals.stdout.contains("\nTheorem "));
}

#[test]
#[ignore = "needs Coq"]
fn coq_accepts_evaluations_with_sequences_and_binders_of_many_names() {
    let (scratch, page) = (Scratch::new(), read("docs/sequences.md"));
    let (_, rules) = fenced_blocks(&page).next().unwrap();
    let rules = scratch.write(
        "records.rules",
        format!("{rules}\njudgment evaluation: M -->! N\n  output N\n  evaluates step\n"),
    );
    for program in ["let a = 1, b = {c = 2, d = 3}.d in {e = b, f = a}", "{c = 2}.d"] {
        coq(&greff(&["judge", &rules, &format!("{program} -->! _"), "--format", "coq"]).expect(0).stdout)
            .unwrap();
    }
}
