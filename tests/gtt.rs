//! Gradual Type Theory: its programs, goals, properties, errata and rival semantics.

mod support;

use serde_json::Value;
use support::{Scratch, files_in, greff, prove};

fn attempt(calculus: &str, file: &str, flags: &[&str], status: i32) -> Vec<Value> {
    let path = format!("examples/gtt/{file}.goals");
    let finished = prove(&[&["--calculus", calculus, &path, "--json", "--timeout", "120"], flags].concat())
        .expect(status);
    assert_eq!(finished.stderr, "", "a lemma has a fault");
    finished.lines()
}

/// Proves every goal of `file`, and has the kernel accept each certificate on its own.
fn all_proved(calculus: &str, file: &str, count: usize) -> Vec<Value> {
    let scratch = Scratch::new();
    let lines = attempt(calculus, file, &["--certificates", &scratch.path("")], 0);
    assert_eq!(lines.len(), count);
    let saved: Vec<String> =
        lines.iter().map(|line| scratch.path(&format!("{}.json", line["goal"].as_str().unwrap()))).collect();
    greff(&["verify"].into_iter().chain(saved.iter().map(String::as_str)).collect::<Vec<_>>()).expect(0);
    lines
}

/// How a program ended: its value, `error` or `diverges`.
fn ending(run: &Value) -> &str {
    match run["outcome"].as_str().unwrap() {
        "value" => run["value"].as_str().unwrap(),
        "out-of-fuel" if run["diverges"] == true => "diverges",
        other => other,
    }
}

fn run(files: &[String]) -> Vec<Value> {
    let arguments =
        ["run", "--calculus", "gtt", "--json"].into_iter().chain(files.iter().map(String::as_str));
    greff(&arguments.collect::<Vec<_>>()).lines()
}

/// Refutes every goal of `file`, and runs the witnesses. Returns how each pair ended.
fn all_refuted(file: &str, count: usize) -> Vec<[String; 2]> {
    let scratch = Scratch::new();
    let lines = attempt("gtt", file, &["--witnesses", &scratch.path("")], 1);
    assert_eq!(lines.iter().filter(|line| line["verdict"] == "refuted").count(), count, "{lines:?}");
    let paths = lines.iter().flat_map(|line| {
        ["left", "right"].map(|side| scratch.path(&format!("{}.{side}", line["goal"].as_str().unwrap())))
    });
    let runs = run(&paths.collect::<Vec<_>>());
    let endings: Vec<[String; 2]> =
        runs.chunks(2).map(|pair| [0, 1].map(|side| ending(&pair[side]).to_owned())).collect();
    for pair in &endings {
        assert_ne!(pair[0], pair[1]);
        assert!(pair.iter().all(|end| ["tt", "ff", "error", "diverges"].contains(&end.as_str())), "{pair:?}");
    }
    endings
}

#[test]
fn the_examples_end_as_they_should_in_both_models() {
    let scratch = Scratch::new();
    let (mut files, mut expected) = (Vec::new(), Vec::new());
    for (index, path) in files_in("examples/gtt/programs").iter().enumerate() {
        let text = std::fs::read_to_string(path).unwrap();
        for claim in text.lines().next().unwrap().trim_start_matches("# ").split(", ") {
            let (model, result) = claim.split_once(": ").unwrap();
            files.push(scratch.write(&format!("{index}-{model}.gtt"), format!("model {model}:\n{text}")));
            expected.push(result.to_owned());
        }
    }
    assert_eq!(files.len(), 22);
    assert_eq!(run(&files).iter().map(ending).collect::<Vec<_>>(), expected);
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
    assert_eq!(run(&files).iter().map(ending).collect::<Vec<_>>(), programs.map(|(_, result)| result));
}

#[test]
fn g1_to_g36_are_proved_and_theorems_3_3_and_3_5_need_no_retraction() {
    let lines = all_proved("gtt", "casts", 38);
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
fn the_results_about_opaque_terms_are_proved() {
    all_proved("gtt", "universal", 29);
    all_proved("gtt", "ep-pairs", 27);
    all_proved("gtt", "thunkable", 9);
}

#[test]
fn theorem_4_1_is_proved() {
    all_proved("gtt", "cbv", 19);
}

#[test]
fn each_extension_proves_its_theorems() {
    all_proved("gtt/natural", "natural", 9);
    all_proved("gtt/scheme", "scheme", 10);
}

#[test]
fn n1_to_n12_are_refuted_and_three_of_them_by_divergence() {
    let endings = all_refuted("false", 12);
    assert!(endings.iter().all(|[left, _]| left != "error"), "{endings:?}");
    assert!(endings[3..6].iter().all(|[left, _]| left == "diverges"), "{endings:?}");
}

#[test]
fn goals_that_are_not_the_papers_are_decided() {
    all_proved("gtt", "more", 30);
    all_refuted("more-false", 10);
}

#[test]
fn the_properties_hold() {
    for (calculus, cases) in [("gtt", "40"), ("gtt/scheme", "15")] {
        let lines = greff(&["check", calculus, "--cases", cases, "--json"]).lines();
        assert!(lines.len() > 30);
        for line in lines.iter().filter(|line| line["expected"] == "passed") {
            assert!(line["verdict"] != "failed" && line["cases"].as_u64() > Some(0), "{line}");
        }
    }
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
    let lines = greff(&["check", "tests/errata/gtt.props", "--cases", "0", "--json"]).lines();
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
