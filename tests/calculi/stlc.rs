//! The bugs of `examples/stlc`: search finds and shrinks each, and the correct models pass.

#[path = "../../benches/bugs/catalogue.rs"]
mod catalogue;

use crate::support::{check_with, files_in, path_of};
use catalogue::{BUGS, Bug, SLACK, size};
use greff::{Calculus, CheckVerdict, Report};
use std::collections::BTreeSet;

fn check(calculus: &Calculus, property: &str, cases: u64) -> Report {
    check_with(calculus, property, |options| options.cases = Some(cases))
}

fn model_path(model: &str) -> String {
    path_of(&format!("examples/stlc/{model}.rules"))
}

/// `term`, as a saved case, must refute the mutant and not the correct model.
fn tells_apart(bug: &Bug, term: &str) {
    let replay = |path: String| {
        let text = format!("import \"{path}\"\nregression {}\n  M = {term}\n", bug.property());
        check(&Calculus::from_text("saved.props", &text).unwrap(), bug.property(), 1).counterexample
    };
    assert!(replay(bug.path()).is_some_and(|found| found.case.is_none()), "{}: {term}", bug.name());
    assert!(replay(model_path(bug.model)).is_none(), "{}: {term}", bug.model);
}

#[test]
fn sizes_leave_out_types() {
    let sizes: Vec<usize> = BUGS.iter().map(|bug| size(bug.witness)).collect();
    assert_eq!(sizes, [3, 5, 3, 9, 7, 7, 5, 4, 4, 4, 5, 6, 5, 5, 4, 5, 6, 5]);
    assert_eq!(size("fun x : (int -> int) -> (list -> int). x (fun y : int. y)"), 5);
}

#[test]
fn the_catalogue_has_each_mutant() {
    let files = files_in("examples/stlc/mutants");
    let names: BTreeSet<String> =
        files.iter().map(|path| path.file_stem().unwrap().display().to_string()).collect();
    assert_eq!(names, BUGS.iter().map(Bug::name).collect());
}

#[test]
fn each_witness_refutes_its_mutant_alone() {
    for bug in &BUGS {
        tells_apart(bug, bug.witness);
    }
}

#[test]
fn counterexamples_that_search_found_still_refute() {
    let found = include_str!("found/stlc.txt").lines().filter(|line| !line.starts_with('#'));
    let found: Vec<&str> = found.collect();
    assert_eq!(found.len(), BUGS.len());
    for (line, bug) in found.iter().zip(&BUGS) {
        tells_apart(bug, line.strip_prefix(&bug.name()).expect(line).trim());
    }
}

#[test]
fn search_finds_and_shrinks_each_bug() {
    for bug in &BUGS {
        let report = check(&Calculus::load(&bug.path()).unwrap(), bug.property(), 20_000);
        let is_small = |term: &str| size(term) <= size(bug.witness) + SLACK;
        let found = report.counterexample.as_ref();
        assert!(found.is_some_and(|found| is_small(&found.values[0].1)), "{}: {report}", bug.path());
    }
}

#[test]
fn the_correct_models_pass() {
    for (model, property) in [("stlc", "Step"), ("stlc-sub", "Step"), ("stlc-sub", "Subst")] {
        let report = check(&Calculus::load(&model_path(model)).unwrap(), property, 2000);
        assert_eq!(report.verdict, CheckVerdict::Passed, "{model}: {report}");
    }
}
