//! How much a property gets that has no number of cases, and what the report says of its cases.

use crate::support::{Scratch, assert_contains, check_with, greff, load_text, path_of, run_with};
use greff::{Calculus, CheckOptions, CheckVerdict, Report};
use std::time::Duration;

const TREES: &str = "
syntax
  Tree T ::= leaf | node(T, T')

judgment tree: T is a tree

  Leaf: leaf is a tree
  Node: node(T, T') is a tree   where T is a tree   T' is a tree

judgment stunted: T is stunted

  Stump: leaf is stunted
  Never: node(T, T') is stunted   where T is stunted   T != T

judgment grafted: T is grafted

  Graft: node(T, T') is grafted   where T is a tree   T' is stunted   T' != leaf

property any
  for all T is a tree
  then T = T

property stunted
  for all T is stunted
  then T = T

property grafted
  for all T is grafted
  then T = T
";

fn check(property: &str, adjust: impl FnOnce(&mut CheckOptions)) -> Report {
    check_with(&load_text(TREES), property, adjust)
}

#[test]
fn more_work_gives_more_cases() {
    let cases =
        |milliseconds| check("any", |options| options.work = Duration::from_millis(milliseconds)).cases;
    assert!((100..110).contains(&cases(0)));
    assert!(cases(80) > 3 * cases(20));
}

#[test]
fn threads_and_shards_have_the_same_work_and_cases() {
    let calculus = Calculus::load(&path_of("examples/etna/fsub")).unwrap();
    let run = |jobs, shard| {
        check_with(&calculus, "single", |options| (options.jobs, options.shard) = (jobs, shard))
    };
    let (alone, together) = (run(1, (1, 1)), run(5, (1, 1)));
    let counts = |report: &Report| (report.cases, report.distinct, report.discards, report.rules.clone());
    assert_eq!(counts(&alone), counts(&together));
    assert_eq!(run(2, (1, 2)).cases + run(1, (2, 2)).cases, alone.cases);
}

#[test]
fn repeats_are_skipped() {
    let report = check("any", |options| options.cases = Some(1000));
    assert!(report.distinct > 950 && report.warnings.is_empty(), "{report}");
}

#[test]
fn a_run_of_repeats_ends_early_with_warnings() {
    let report = check("stunted", |options| options.work = Duration::from_secs(1000));
    assert_eq!((report.verdict, report.cases, report.distinct), (CheckVerdict::Passed, 1000, 1), "{report}");
    assert_contains(
        &report.to_string(),
        &["0% distinct", "warning: only 1 of 1000 cases differ", "are tiny"],
    );
}

#[test]
fn a_profile_shows_the_dead_ends_and_changes_no_case() {
    let profiled = check("stunted", |options| options.profiles = true);
    let of = |name| profiled.profile.iter().find(|rule| rule.rule.as_deref() == Some(name)).unwrap();
    assert!(of("Never").tries > 0 && of("Never").dead_ends == of("Never").tries, "{profiled}");
    let (plain, profiled) = (check("any", |_| {}), check("any", |options| options.profiles = true));
    assert!(
        plain.profile.is_empty() && profiled.profile.iter().all(|rule| rule.dead_ends == 0),
        "{profiled}"
    );
    assert_eq!((plain.cases, plain.mean_size), (profiled.cases, profiled.mean_size));
}

#[test]
fn no_instance_names_the_premise_that_cannot_hold() {
    let report = check("grafted", |_| {});
    assert_contains(&report.to_string(), &["undecided", "gets stuck in rule Never", "T != T"]);
}

#[test]
fn the_work_comes_from_the_flag_and_then_the_variable() {
    let scratch = Scratch::new();
    let file = scratch.write("trees.rules", TREES);
    let arguments = ["check", &file, "--property", "any", "--json"];
    let with = |work, flags: &[&str]| {
        run_with(scratch.folder(), "greff", &[&arguments, flags].concat(), &[("GREFF_WORK", work)])
    };
    let cases = |work, flags| with(work, flags).expect(0).first_line()["cases"].as_u64().unwrap();
    assert!(cases("0.05", &[]) > cases("0.01", &[]));
    assert_eq!(cases("0.05", &["--work", "0.01"]), cases("0.01", &[]));
    assert_contains(&with("much", &[]).expect(2).stderr, &["GREFF_WORK"]);
    greff(&["check", &file, "--work", "1", "--cases", "5"]).expect(2);
}
