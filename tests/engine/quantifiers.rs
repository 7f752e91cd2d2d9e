//! `for all V where Q. P`: what it refutes, what it only passes, and where it is refused.

use crate::support::{Finished, assert_contains, greff_on, load_error};
use serde_json::Value;

const NUMBERS: &str = "
syntax
  Nat n, m, k ::= z | s(n)
  Bit b ::= on | off

judgment even: even n

  Even-Zero: even z
  Even-Two: even s(s(n))   where even n

judgment below: n < m

  Below-Zero: z < s(m)
  Below-Next: s(n) < s(m)   where n < m

judgment before: n follows m
  output m

  Before-Last: s(n) follows n
  Before-Earlier: s(n) follows m   where n follows m

judgment parity: n is b
  declarative

  Parity-Zero: z is off
  Parity-Odd: s(n) is on   where n is off
  Parity-Even: s(n) is off   where n is on

judgment least: least n

  Least: least n   where for all m. n < s(m)

judgment greatest: greatest n

  Greatest: greatest n   where for all m. m < s(n)
";

fn with(more: &str, command: &str, arguments: &[&str]) -> Finished {
    greff_on(&format!("{NUMBERS}\n{more}\n"), command, arguments)
}

/// The verdict on a judgment whose one rule has `premise`, about `n`.
fn judged(premise: &str, n: &str) -> Value {
    let rules = format!("judgment asked: asked n\n\n  Asked: asked n   where {premise}");
    with(&rules, "judge", &[&format!("asked {n}"), "--json"]).first_line()["verdict"].clone()
}

fn checked(clauses: &str, status: i32) -> Value {
    with(&format!("property p\n  {clauses}\n  cases 100"), "check", &["--json"]).expect(status).first_line()
}

#[test]
fn few_values_are_all_tried() {
    for (premise, n, verdict) in [
        ("for all m where n follows m. m < n", "s(s(z))", "holds"),
        ("for all m where n follows m. even m", "s(s(z))", "fails"),
        ("for all m where m < n. m != n", "s(s(s(z)))", "holds"),
        ("for all m where m < n. even m", "s(s(z))", "fails"),
        ("for all m where m < n. m != m", "z", "holds"),
        ("for all b. n is b or s(n) is b", "s(z)", "holds"),
        ("for all b where n is b. b = on", "s(z)", "holds"),
        ("for all b where n is b. b = on", "z", "fails"),
        ("not (for all m where m < n. m != n)", "s(z)", "fails"),
    ] {
        assert_eq!(judged(premise, n), verdict, "{premise} of {n}");
    }
}

#[test]
fn samples_refute_but_never_prove() {
    for (premise, n, verdict) in [
        ("least n", "z", "passed"),
        ("least n", "s(z)", "fails"),
        ("greatest n", "s(z)", "fails"),
        ("for all m where even m. m is off or n = n", "z", "passed"),
        ("for all m where m is off. even m and n = n", "z", "passed"),
        ("for all m where m is on. even m and n = n", "z", "fails"),
        ("for all m, k where m < k. n < k", "z", "passed"),
        ("not greatest n", "z", "holds"),
        ("not least n", "z", "unknown"),
        ("not not least n", "z", "unknown"),
        ("least n and not least n", "z", "unknown"),
    ] {
        assert_eq!(judged(premise, n), verdict, "{premise} of {n}");
    }
    let passed = with("", "judge", &["least z", "--json"]).expect(0).first_line();
    assert!(passed["samples"].as_u64().unwrap() > 2, "{passed}");
}

#[test]
fn a_counterexample_must_be_known_to_be_in_range() {
    assert_eq!(judged("for all m where least m. m != n", "z"), "unknown");
    assert_eq!(judged("for all m where least m. m = n", "z"), "passed");
    assert_eq!(judged("for all m where (for all k where k < m. even k). m = n", "z"), "fails");
}

#[test]
fn no_value_is_no_pass() {
    assert_eq!(judged("for all m where even m and even s(m). m = n", "z"), "unknown");
}

#[test]
fn a_claim_passes_or_fails_on_samples() {
    assert_eq!(checked("for all n\n  then for all m where n < m. m != z", 0)["verdict"], "passed");
    assert_eq!(checked("for all n\n  then for all m where n < m. even m", 1)["counterexample"], "n = z");
    assert_eq!(checked("for all n\n  then least n", 1)["counterexample"], "n = s(z)");
}

#[test]
fn a_failure_never_rests_on_samples() {
    for clauses in [
        "for all n\n  then not least n",
        "for all least n\n  then n != z",
        "for all b\n  given least z\n  then b = on",
    ] {
        let doubts = checked(clauses, 3)["doubts"].to_string();
        assert_contains(&doubts, &["only passed on samples"]);
    }
    checked("for all least n\n  then n = z", 0);
    checked("for all n\n  given for all m where m < n. even m\n  then n = z", 1);
}

#[test]
fn an_enumeration_filters_by_samples_too() {
    let property = "property p\n  for all least n\n  for all m\n  then n < s(m)\n  exhaustive 4";
    assert_eq!(with(property, "check", &["--json"]).expect(0).first_line()["cases"], 4);
}

#[test]
fn more_tries_reach_larger_values() {
    let claim = "for all b\n  then b = b and (for all m. m < s(s(s(s(z)))))";
    checked(&format!("{claim}\n  tries 1"), 0);
    checked(&format!("{claim}\n  tries 50"), 1);
}

#[test]
fn a_deep_nest_stays_within_the_limit_on_calls() {
    let nest = "judgment deep: n deep m\n\n  Deep-Zero: z deep m\n  \
                Deep-Next: s(n) deep m   where for all k. n deep s(k) and m = m";
    let depth = format!("{}z{}", "s(".repeat(40), ")".repeat(40));
    with(&format!("{nest}\n\nproperty p\n  then {depth} deep z"), "check", &[]).expect(0);
}

#[test]
fn what_would_take_a_pass_for_a_fact_is_refused() {
    for (more, message) in [
        ("function f: f(n) = b\n\n  F: f(n) = on   where least n", "`f` is a function"),
        (
            "judgment d: d n\n  declarative\n\n  D: d n   where for all m. n < m",
            "`d` is a declarative judgment",
        ),
        (
            "judgment step: n --> m\n  output m\n\n  Step: s(n) --> n   where least n\n\n\
             judgment run: n -->! m\n  output m\n  evaluates step",
            "`run` is an evaluation",
        ),
        ("judgment j: j n\n\n  J: j n   where for all n. even n", "also stands outside"),
    ] {
        assert_contains(&load_error(&format!("{NUMBERS}\n{more}\n")).to_string(), &[message, "test.rules:"]);
    }
}

#[test]
fn it_is_typeset_and_mutated_but_not_exported_to_coq() {
    assert_contains(&with("", "export", &["--format", "markdown"]).expect(0).stdout, &["Least", "for all"]);
    assert_contains(&with("", "export", &["--format", "coq"]).expect(2).stderr, &["Least has a quantifier"]);
    with("", "judge", &["least z", "--format", "coq"]).expect(2);

    let property =
        "property p\n  for all n\n  then least n or n != z\n  then n = z or not least n\n  cases 50";
    let mutants = with(property, "mutate", &["--rule", "Least", "--json"]).expect(0);
    assert!(mutants.lines().len() > 2, "{}", mutants.stdout);
    assert!(mutants.column("verdict").iter().all(|verdict| verdict == "caught"), "{}", mutants.stdout);
}
