//! The two textbook systems under `examples/`, which use only what the manual describes.

use crate::support::greff;
use serde_json::Value;

const F_SUB: &str = "examples/system-f-sub";
const BLAME: &str = "examples/blame";

fn run(calculus: &str, program: &str, status: i32) -> Value {
    let file = format!("{calculus}/programs/{program}");
    greff(&["run", "--calculus", calculus, "--json", &file]).expect(status).first_line()
}

/// The names of the properties, which must all pass with their covers.
fn passing(calculus: &str, flags: &[&str]) -> Vec<String> {
    let reports = greff(&[&["check", calculus, "--json"], flags].concat()).expect(0).lines();
    for report in &reports {
        assert_eq!(report["verdict"], "passed", "{report}");
    }
    reports.iter().map(|report| report["property"].as_str().unwrap().to_owned()).collect()
}

fn counterexample(calculus: &str, property: &str) -> String {
    let variant = format!("{calculus}+covariant");
    let finished = greff(&["check", &variant, "--property", property, "--cases", "2000", "--json"]).expect(1);
    finished.lines()[0]["counterexample"].as_str().unwrap().to_owned()
}

#[test]
fn a_bounded_quantifier_keeps_the_fields_that_subsumption_forgets() {
    assert_eq!(run(F_SUB, "twice.fsub", 0)["value"], "42");
    assert_eq!(run(F_SUB, "church.fsub", 0)["value"], "42");
    let rejected = run(F_SUB, "forgetful.fsub", 1);
    assert!(rejected["reason"].as_str().unwrap().contains("T-Proj"), "{rejected}");
}

#[test]
fn system_f_sub_is_type_safe() {
    let all = ["preservation", "progress", "transitivity", "narrowing", "type-substitution"];
    assert_eq!(passing(F_SUB, &["--cases", "200"]), all);
}

#[test]
fn search_refutes_covariant_arguments() {
    assert!(counterexample(F_SUB, "narrowing").contains("->"));
}

#[test]
fn a_failed_cast_blames_the_side_at_fault() {
    assert_eq!(run(BLAME, "counter.blame", 0)["value"], "42");
    assert_eq!(run(BLAME, "bad-result.blame", 1)["error"], "p");
    assert_eq!(run(BLAME, "bad-write.blame", 1)["error"], "~p");
}

#[test]
fn the_blame_calculus_is_type_safe_and_has_the_blame_theorem() {
    assert_eq!(passing(BLAME, &[]), ["blame-theorem", "preservation", "progress"]);
}

#[test]
fn search_refutes_covariant_references() {
    assert!(counterexample(BLAME, "blame-theorem").contains("ref"));
}

#[test]
fn both_are_typeset_in_their_own_notation() {
    for (calculus, notation) in [(F_SUB, r"\Lambda"), (BLAME, r"\Longrightarrow")] {
        let finished = greff(&["tables", calculus, "--standalone"]).expect(0);
        assert!(finished.stdout.contains(notation), "{calculus}");
        assert_eq!(finished.stderr, "", "{calculus}");
    }
}

#[test]
fn list_shows_the_variants_and_properties_of_a_folder() {
    let line = greff(&["list", BLAME, "--json"]).expect(0).first_line();
    assert_eq!(line["variants"], serde_json::json!(["examples/blame+covariant"]));
    assert_eq!(line["properties"][0], "blame-theorem");
}
