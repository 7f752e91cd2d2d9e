//! Gradual Type Theory: its programs, goals, properties, errata and rival semantics.

use crate::support::goals::{all_proved, all_refuted, ending, run};
use crate::support::{Scratch, check_with, files_in, greff, prove, read, root};
use greff::{Calculus, CheckVerdict, Report};
use serde_json::Value;

/// Each file of goals, with its calculus and its number of goals. Those of a file named `false` are refuted.
const GOAL_FILES: [(&str, &str, usize); 12] = [
    ("appendix", "gtt", 7),
    ("casts", "gtt", 38),
    ("cbv", "gtt", 19),
    ("ep-pairs", "gtt", 27),
    ("false", "gtt", 12),
    ("families", "gtt", 12),
    ("more-false", "gtt", 10),
    ("more", "gtt", 30),
    ("natural", "gtt/natural", 9),
    ("scheme", "gtt/scheme", 10),
    ("thunkable", "gtt", 9),
    ("universal", "gtt", 29),
];

/// How many cases each rule at the root of a property gets.
const TURNS: u64 = 10;

fn goals(name: &str) -> String {
    format!("examples/gtt/{name}.goals")
}

#[test]
fn every_file_of_goals_is_decided() {
    let mut files = files_in("examples/gtt");
    files.retain(|path| path.is_file());
    assert_eq!(files, GOAL_FILES.map(|(name, ..)| root().join(goals(name))));
    for (name, calculus, count) in GOAL_FILES {
        if name.ends_with("false") {
            all_refuted(calculus, &goals(name), count);
        } else {
            all_proved(calculus, &goals(name), count);
        }
    }
}

#[test]
fn the_examples_end_as_they_should_in_both_models() {
    let scratch = Scratch::new();
    let (mut files, mut expected) = (Vec::new(), Vec::new());
    for (index, path) in files_in("examples/gtt/programs").iter().enumerate() {
        let text = read(path);
        for claim in text.lines().next().unwrap().trim_start_matches("# ").split(", ") {
            let (model, result) = claim.split_once(": ").unwrap();
            files.push(scratch.write(&format!("{index}-{model}.gtt"), format!("model {model}:\n{text}")));
            expected.push(result.to_owned());
        }
    }
    assert_eq!(files.len(), 22);
    assert_eq!(run("gtt", &files).iter().map(ending).collect::<Vec<_>>(), expected);
}

#[test]
fn call_by_value_programs_run_and_misused_holes_are_rejected() {
    let scratch = Scratch::new();
    let programs = [
        (r"cbv cast[?,1 + 1] (cast[1 -> 1 + 1,? -> ?] (\x:1. inl[1 + 1] x) cast[1,?] ())", "tt"),
        ("cbv cast[1 * 1,1 + 1] ((), ())", "error"),
        ("model scheme: cbv cast[1 * 1,1 + 1] ((), ())", "tt"),
        ("ret thunk @", "rejected"),
        ("ret up[?,1] box[1] ()", "rejected"),
    ];
    let files: Vec<String> = programs
        .iter()
        .enumerate()
        .map(|(index, (text, _))| scratch.write(&format!("{index}.gtt"), text))
        .collect();
    assert_eq!(run("gtt", &files).iter().map(ending).collect::<Vec<_>>(), programs.map(|(_, result)| result));
}

#[test]
fn g1_to_g36_are_proved_and_theorems_3_3_and_3_5_need_no_retraction() {
    let lines = all_proved("gtt", &goals("casts"), 38);
    let retracts = |line: &&Value| {
        line["axioms"].as_array().unwrap().iter().any(|axiom| axiom == "ValRetract" || axiom == "StkRetract")
    };
    let goals: Vec<&Value> = lines.iter().filter(retracts).map(|line| &line["goal"]).collect();
    assert_eq!(goals, ["G10", "G12"]);
}

#[test]
fn theorem_3_4_is_not_proved_without_retraction() {
    let path = "examples/gtt/casts.goals";
    let flags = ["--goal", "G10", "--without", "retraction", "--timeout", "0.5", "--json"];
    let lines = prove(&[&["--calculus", "gtt", path], &flags[..]].concat()).expect(3).lines();
    assert_eq!(lines[0]["verdict"], "unknown");
}

#[test]
fn n1_to_n12_are_refuted_and_three_of_them_by_divergence() {
    let endings = all_refuted("gtt", &goals("false"), 12);
    assert!(endings.iter().all(|[left, _]| left != "error"), "{endings:?}");
    assert!(endings[3..6].iter().all(|[left, _]| left == "diverges"), "{endings:?}");
}

/// Each property must pass on a few cases, or on enough to reach each rule that takes turns at its root.
/// One that expects a failure must find it within its own cases.
fn properties_hold(name: &str, few: u64) {
    let calculus = Calculus::load(name).unwrap();
    let check = |property: &str, cases: Option<u64>| {
        check_with(&calculus, property, |options| {
            options.cases = cases;
            options.jobs = 1;
        })
    };
    assert!(calculus.properties().count() > 30);
    for (property, _) in calculus.properties() {
        let Report { expected, roots, .. } = check(property, Some(0));
        let cases = (expected == CheckVerdict::Passed).then(|| few.max(TURNS * roots.len() as u64));
        let report = check(property, cases);
        assert_eq!(report.verdict, expected, "{report}");
    }
}

#[test]
fn the_properties_hold() {
    properties_hold("gtt", 40);
}

#[test]
fn the_properties_hold_in_the_scheme_like_extension() {
    properties_hold("gtt/scheme", 15);
}

#[test]
fn the_axioms_of_the_natural_extension_hold_in_its_model() {
    greff(&["check", "gtt/natural", "--property", "equivalence-sound", "--cases", "200"]).expect(0);
}

#[test]
fn the_errata_are_found() {
    let lines = greff(&["check", "gtt/errata", "--json"]).expect(0).lines();
    assert_eq!(lines.iter().filter(|line| line["verdict"] == "failed").count(), 6, "{lines:?}");
}

#[test]
fn saved_counterexamples_still_refute() {
    // The laws that the rivals keep have no saved case, and so are undecided here.
    let lines =
        greff(&["check", "tests/calculi/found/gtt.props", "--cases", "0", "--json"]).expect(3).lines();
    let saved: Vec<&Value> = lines.iter().filter(|line| line["expected"] == "failed").collect();
    assert_eq!(saved.len(), 11);
    assert!(saved.iter().all(|line| line["verdict"] == "failed"), "{saved:?}");
}

#[test]
fn each_rival_semantics_breaks_its_own_law_of_extensionality() {
    let lines = greff(&["check", "gtt/rivals", "--json"]).expect(0).lines();
    let broken: Vec<&Value> =
        lines.iter().filter(|line| line["verdict"] == "failed").map(|line| &line["property"]).collect();
    let expected = [
        "eager-functions-break-function",
        "lazy-pairs-break-pair",
        "eager-lazy-pairs-break-lazy-pair",
        "transient-break-pair",
        "transient-break-sum",
    ];
    assert_eq!(broken, expected);
}

#[test]
fn saved_counterexamples_refute_each_wrong_logical_relation() {
    let path = "tests/calculi/found/gtt-relations.props";
    let lines = greff(&["check", path, "--cases", "0", "--json"]).expect(0).lines();
    assert_eq!(lines.len(), 10);
    assert!(lines.iter().all(|line| line["verdict"] == "failed"), "{lines:?}");
}

#[test]
fn the_logical_relation_has_the_fundamental_property_at_data_types() {
    greff(&["check", "gtt/logical", "--property", "fundamental-at-data", "--cases", "10"]).expect(0);
}

#[test]
fn the_models_of_fragments_reject_the_casts_that_they_lack() {
    let scratch = Scratch::new();
    let programs = [
        ("gtt/cbv-model", "bind p = chk[1 * 1] box[1 * 1] ((), ()); ret tt", "tt"),
        ("gtt/cbv-model", "dn[F 2,?c] force up[U F 2,U ?c] thunk ret tt", "rejected"),
        ("gtt/cbn-model", "bind p = chk[1 * 1] box[1 * 1] ((), ()); ret tt", "rejected"),
        ("gtt/cbn-model", "dn[F 2,?c] force up[U F 2,U ?c] thunk ret tt", "tt"),
    ];
    for (index, (model, text, result)) in programs.into_iter().enumerate() {
        let files = [scratch.write(&format!("{index}.gtt"), text)];
        assert_eq!(ending(&run(model, &files)[0]), result, "{model}: {text}");
    }
}
