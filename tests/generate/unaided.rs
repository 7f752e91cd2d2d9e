//! Calculi with no hints, whose rules are hard to read backwards.

use crate::support::{check_with, files_in, greff, load_text, path_of, read};
use greff::{Calculus, CheckVerdict, Report};
use std::time::Duration;

fn input(name: &str) -> String {
    read(format!("tests/generate/files/{name}.rules"))
}

#[track_caller]
fn fails(calculus: &Calculus, property: &str, seed: u64) {
    let report = check_with(calculus, property, |options| {
        (options.seed, options.cases, options.shrinks) = (seed, Some(5000), false);
    });
    assert_eq!(report.verdict, CheckVerdict::Failed, "{} at seed {seed}: {report}", calculus.name());
}

#[test]
fn every_mutant_of_etna_is_found_and_the_calculi_pass() {
    for name in ["stlc", "fsub"] {
        greff(&["check", &path_of(&format!("examples/etna/{name}")), "--deny-warnings"]).expect(0);
        for mutant in files_in(&format!("examples/etna/{name}/mutants")) {
            fails(&Calculus::load(mutant.to_str().unwrap()).unwrap(), "single", 0);
        }
    }
}

#[test]
fn a_wanted_type_chooses_an_instantiation() {
    for seed in 0..5 {
        fails(&load_text(&input("schemes")), "preservation", seed);
    }
}

#[test]
fn a_type_test_breaks_the_gradual_guarantee() {
    fails(
        &Calculus::load(&path_of("tests/engine/files/gtlc/variants/typetest.rules")).unwrap(),
        "dynamic",
        0,
    );
}

#[test]
fn a_checker_that_is_a_machine_meets_its_cover() {
    let report = check_with(&load_text(&input("machine")), "varied", |options| options.cases = Some(300));
    assert_eq!(report.verdict, CheckVerdict::Passed, "{report}");
    assert!(report.covers[0].cases >= 60 && report.distinct > 200, "{report}");
}

#[test]
fn arithmetic_is_run_backwards() {
    let lines = greff(&[
        "gen",
        &path_of("tests/generate/files/integer-indices.rules"),
        ". |- M : A",
        "--cases",
        "300",
    ])
    .expect(0)
    .stdout;
    let indices: Vec<&str> = lines.split("var ").skip(1).map(|rest| &rest[..1]).collect();
    let deep = indices.iter().filter(|index| !["0", "1"].contains(index)).count();
    assert!(100 * deep > 12 * indices.len(), "{deep} of {}", indices.len());

    let sums = "syntax\n  Number m, n ::= <integer>\n\nfunction less: m - n = n'\n  primitive subtract\n\n\
                function times: m * n = n'\n  primitive multiply\n\n\
                property far\n  for all 1000 - (n * 3) = 7\n  then n = 331\n  cases 5\n\n\
                property none\n  for all n * 2 = 7\n  then n = n\n";
    let calculus = load_text(sums);
    assert_eq!(check_with(&calculus, "far", |_| {}).verdict, CheckVerdict::Passed);
    assert_eq!(check_with(&calculus, "none", |_| {}).cases, 0);
}

#[test]
fn a_clause_is_drawn_only_where_no_earlier_one_applies() {
    let rules = "syntax\n  Tree T ::= leaf | node(T, T')\n  Answer a ::= same | other | none\n\n\
                 function halves: halves(T) = a\n\n  halves(node(T, T)) = same\n  halves(node(_, _)) = other\n  halves(_) = none\n\n\
                 property differ\n  for all halves(T) = other\n  then T = node(T1, T2)   T1 != T2\n  explore 1\n  cases 300\n";
    let report = check_with(&load_text(rules), "differ", |_| {});
    assert!(report.verdict == CheckVerdict::Passed && report.discards < 10, "{report}");
}

#[test]
fn the_rules_list_sizes_that_the_grammar_cannot() {
    let calculus = Calculus::load(&path_of("examples/etna/stlc")).unwrap();
    let report = check_with(&calculus, "single", |options| options.exhaustive = Some(13));
    assert!(
        report.verdict == CheckVerdict::Passed && report.cases > 1000 && report.discards < report.cases,
        "{report}"
    );
}

#[test]
fn a_repeated_type_shrinks_with_the_terms_that_have_it() {
    let saved =
        "property never\n  for all . |- M : A\n  then not M = (fun _. var 0) ((fun _. var 0) _)\n  size 30\n";
    let calculus = load_text(&format!("{}\n{saved}", input("integer-indices")));
    for seed in 0..4 {
        let report: Report =
            check_with(&calculus, "never", |options| (options.seed, options.cases) = (seed, Some(5000)));
        assert_eq!(report.counterexample.as_ref().map(|found| found.size), Some(9), "{report}");
    }
}

#[test]
fn all_the_cases_are_printed_though_few_draws_meet_the_assumptions() {
    let example = path_of("examples/featherweight-java");
    let printed =
        greff(&["gen", &example, "--property", "preservation", "--cases", "12", "--json"]).expect(0);
    assert_eq!(printed.lines().len(), 12);
}

#[test]
fn the_faults_of_a_staged_calculus_are_found() {
    greff(&["check", &path_of("examples/lambda-circle"), "--deny-warnings"]).expect(0);
    for variant in files_in("examples/lambda-circle/variants") {
        let property =
            if variant.ends_with("splice-keeps-quote.rules") { "preservation" } else { "progress" };
        fails(&Calculus::load(variant.to_str().unwrap()).unwrap(), property, 0);
    }
}

#[test]
fn leaks_through_a_result_and_through_one_write_are_found() {
    greff(&["check", &path_of("examples/information-flow"), "--deny-warnings"]).expect(0);
    let variant = |name: &str| {
        Calculus::load(&path_of(&format!("examples/information-flow/variants/{name}.rules"))).unwrap()
    };
    fails(&variant("unprotected-branch"), "noninterference", 0);
    fails(&variant("covariant-reference"), "noninterference", 0);
    let report = check_with(&variant("implicit-flow"), "noninterference", |options| {
        (options.cases, options.shrinks) = (Some(30_000), false);
    });
    assert_eq!(report.verdict, CheckVerdict::Failed, "{report}");
}

/// The work is counted, so these figures do not depend on the machine.
#[test]
fn little_work_goes_into_premises_that_would_unfold_for_ever() {
    let calculus = path_of("examples/information-flow/main.rules");
    for clause in [
        "(x : bool @ high ; low |- skip : ref(T) @ low) or . ; low |- true : T",
        "(S <: T and T = [S - low -> S] @ low) or S <: T",
    ] {
        let rules = format!(
            "import {calculus:?}\n\nproperty either\n  for all {clause}\n  then T = T\n  explore 1\n"
        );
        let report =
            check_with(&load_text(&rules), "either", |options| options.work = Duration::from_millis(100));
        assert!(report.cases > 300 && report.discards == 0, "{clause}: {report}");
    }
}

#[test]
fn the_leaks_through_the_store_are_real() {
    for (variant, statement) in [
        ("covariant-reference", "r := h"),
        ("implicit-flow", "if h then r := false else skip"),
        ("secret-alias", "let q = new true in (if h then r else q) := false"),
        ("secret-callee", "(if h then (fun y. r := false) else (fun y. skip)) skip"),
    ] {
        let file = path_of(&format!("examples/information-flow/variants/{variant}.rules"));
        let saved = format!(
            "regression noninterference\n  x = h\n  M = let r = new true in let u = ({statement}) in ! r\n"
        );
        let report =
            check_with(&load_text(&format!("import {file:?}\n\n{saved}")), "noninterference", |_| {});
        assert!(
            report.counterexample.as_ref().is_some_and(|found| found.case.is_none()),
            "{variant}: {report}"
        );
    }
}
