//! Properties of declarative systems: verdicts, shrinking, suspects and agreement.

use super::file;
use crate::support::{assert_contains, check_with, greff, load_error, load_text, path_of, read};
use greff::{Calculus, CheckVerdict, Report};

fn check(name: &str, property: &str) -> Report {
    check_with(&Calculus::load(&file(name)).unwrap(), property, |options| options.cases = Some(1000))
}

fn extended(name: &str, more: &str) -> Calculus {
    load_text(&format!("{}\n{more}", read(format!("tests/derive/files/{name}.rules"))))
}

#[test]
fn preservation_is_decided() {
    for name in ["curry", "subsumption"] {
        let report = check(name, "preservation");
        assert!(
            report.verdict == CheckVerdict::Passed && report.cases == 1000 && report.mean_size >= 15.0,
            "{report}"
        );
    }
    assert_eq!(check("subsumption", "progress").verdict, CheckVerdict::Passed);
    assert_eq!(check("ml-value-restriction", "soundness").verdict, CheckVerdict::Passed);
}

#[test]
fn a_wrong_rule_gives_a_small_counterexample() {
    for name in ["curry-wrong-arm", "subsumption-covariant"] {
        let report = check(name, "preservation");
        assert!(report.counterexample.as_ref().is_some_and(|found| found.size <= 25), "{report}");
        assert_contains(&report.to_string(), &["no derivation exists; in the best attempt, rule"]);
    }
}

#[test]
fn a_saved_program_that_uses_a_reference_at_two_types_is_unsound() {
    let saved = "regression soundness\n  e = let r = ref (\\x. x) in (\\u. !r ()) (r := (\\x. if x then x else x))\n  t = unit\n";
    let report = check_with(&extended("ml", saved), "soundness", |options| options.cases = Some(1));
    assert!(report.counterexample.as_ref().is_some_and(|found| found.case.is_none()), "{report}");
}

#[test]
fn hindley_milner_is_safe_and_its_wrong_rules_leave_suspects() {
    let folder = path_of("examples/hindley-milner");
    greff(&["check", &folder, "--cases", "200", "--deny-warnings"]).expect(0);
    greff(&["check", &format!("{folder}/variants/unrestricted.rules"), "--property", "progress"]).expect(1);
    let wrong = format!("{folder}/variants/unchecked-assignment.rules");
    let undecided = greff(&["check", &wrong, "--property", "preservation", "--cases", "1000"]).expect(3);
    assert_contains(&undecided.stdout, &["suspect (from case", ":="]);
}

#[test]
fn bundled_calculi_keep_their_types_by_their_declarative_rules() {
    for calculus in ["greff/declarative", "effect-algebras/declarative"] {
        greff(&["check", calculus, "--cases", "60"]).expect(0);
    }
}

const ALGORITHM: &str = "judgment algorithm: S <= T\n\n  A-Top: S <= top\n  A-Bool: bool <= bool\n  \
    A-Arrow: S1 -> S2 <= T1 -> T2   where T1 <= S1   S2 <= T2\n\nproperty same\n  agree S <= T\n  with S <: T\n  size 6\n  cases 300\n";

#[test]
fn agreement_is_claimed_both_ways() {
    let verdict = |rules: &str| check_with(&extended("subsumption", rules), "same", |_| {}).verdict;
    assert_eq!(verdict(ALGORITHM), CheckVerdict::Passed);
    assert_eq!(verdict(&ALGORITHM.replace("  A-Bool: bool <= bool\n", "")), CheckVerdict::Failed);
    assert_eq!(verdict(&ALGORITHM.replace("bool <= bool", "S <= bool")), CheckVerdict::Failed);
    let wrong =
        check_with(&extended("subsumption", &ALGORITHM.replace("bool <= bool", "S <= bool")), "same", |_| {});
    assert_eq!(wrong.counterexample.unwrap().to_string(), "S = top\nT = bool");
    let alone = load_error(&format!(
        "{}\nproperty half\n  agree S <: T\n",
        read("tests/derive/files/subsumption.rules")
    ));
    assert_contains(&alone.to_string(), &["a `with` clause must follow"]);
}

#[test]
fn given_cover_and_then_may_leave_a_term_to_the_search() {
    let calculus = extended(
        "curry",
        "property typed\n  for all . |- M : _\n  given . |- M : _\n  given M --> N\n  then . |- N : B\n  then . |- M : B\n  \
         cover \"a function\" at least 1% when . |- M : A -> C\n  cases 40\n  size 6\n\n\
         property units\n  for all . |- M : A\n  then . |- M : B\n  then B = unit\n",
    );
    let typed = check_with(&calculus, "typed", |_| {});
    assert_eq!(typed.verdict, CheckVerdict::Passed, "{typed}");
    assert_eq!(check_with(&calculus, "units", |_| {}).verdict, CheckVerdict::Failed);
}

#[test]
fn two_declarative_systems_may_be_compared() {
    let more = "judgment strict: S < T\n  declarative\n\n  Only: bool < top\n\nproperty same\n  agree S < T\n  with S <: T\n";
    let report = check_with(&extended("subsumption", more), "same", |_| {});
    assert_eq!(report.counterexample.unwrap().to_string(), "S = top\nT = top");
}

#[test]
fn a_given_clause_whose_values_are_cut_off_is_no_pass() {
    let more = "property endless\n  for all S\n  given T <: top\n  then T = T\n  cases 2\n";
    let report = check_with(&extended("subsumption", more), "endless", |options| options.shrinks = false);
    assert_eq!(report.verdict, CheckVerdict::Undecided, "{report}");
}

#[test]
fn a_typing_algorithm_is_compared_up_to_subtyping() {
    let more = "judgment synthesis: t => T\n  output T\n\n  Of-True: true => bool\n\n\
                judgment constant: t has T\n  declarative\n\n  Has-True: true has bool\n  \
                Has-Sub: t has T   where t has S   S <: T\n\n\
                property same\n  agree t => S   S <: T\n  with t has T\n  cases 100\n";
    let verdict = |rules: &str| check_with(&extended("subsumption", rules), "same", |_| {}).verdict;
    assert_eq!(verdict(more), CheckVerdict::Passed);
    assert_eq!(verdict(&more.replace("true => bool", "true => top")), CheckVerdict::Failed);
}
