//! `greff check`: verdicts, shrinking, replay, regressions and the command line.

use crate::support::{Finished, Scratch, assert_contains, greff, greff_on};
use serde_json::{Value, json};

const NUMBERS: &str = "
syntax
  Nat n, m ::= z | s(n)

judgment even: even n

  Even-Zero: even z
  Even-Two: even s(s(n))   where even n

judgment below: n < m

  Below-Zero: z < s(m)
  Below-Next: s(n) < s(m)   where n < m

judgment impossible: impossible n

  Never: impossible n   where n != n

judgment next: n --> m
  output m

  Next: n --> s(n)

judgment forever: n -->! m
  output m
  evaluates next
";

const SMALL: &str = "property small\n  for all even n\n  then n < s(s(s(s(s(z)))))\n";
const TRUE: &str = "property true\n  for all n < m\n  then n != m\n";

fn check(properties: &str, flags: &[&str]) -> Finished {
    greff_on(&format!("{NUMBERS}\n{properties}"), "check", flags)
}

/// The one line of a run, without what depends on the clock or the folder.
fn report(properties: &str, flags: &[&str], status: i32) -> Value {
    let mut line = check(properties, &[flags, &["--json"]].concat()).expect(status).first_line();
    for field in ["seconds", "calculus", "replay", "reasons"] {
        line.as_object_mut().unwrap().remove(field);
    }
    line
}

#[test]
fn a_failure_is_shrunk_to_the_least_case_that_meets_the_assumptions() {
    for seed in ["0", "1", "2"] {
        let line = report(SMALL, &["--seed", seed], 1);
        assert_eq!((&line["verdict"], &line["expected"]), (&json!("failed"), &json!("passed")));
        assert_eq!(line["counterexample"], "n = s(s(s(s(s(s(z))))))");
    }
}

#[test]
fn related_values_shrink_together() {
    let line = report("property p\n  for all n < m\n  then n < s(s(z))\n", &[], 1);
    assert_eq!(line["values"], json!({ "n": "s(s(z))", "m": "s(s(s(z)))" }));
}

#[test]
fn results_do_not_depend_on_the_number_of_threads() {
    for (property, status) in [(SMALL, 1), (TRUE, 0)] {
        assert_eq!(report(property, &["--jobs", "1"], status), report(property, &["--jobs", "5"], status));
    }
}

#[test]
fn shards_add_up_to_the_whole_run() {
    let fired = |shard| report(TRUE, &["--shard", shard], 0)["rules"]["Below-Next"].as_u64().unwrap();
    assert_eq!(fired("1/3") + fired("2/3") + fired("3/3"), fired("1/1"));
}

#[test]
fn a_failure_is_replayed_from_its_seed_and_number() {
    let found = report(SMALL, &["--seed", "7"], 1);
    let replayed = report(SMALL, &["--seed", "7", "--case", &found["case"].to_string()], 1);
    assert_eq!((&replayed["cases"], &replayed["counterexample"]), (&json!(1), &found["counterexample"]));
}

#[test]
fn a_saved_failure_is_tested_again_and_saved_once() {
    let scratch = Scratch::new();
    scratch.write("main.rules", format!("{NUMBERS}\n{SMALL}"));
    let (folder, saved) = (scratch.path(""), scratch.path("saved.props"));
    for _ in 0..2 {
        greff(&["check", &folder, "--save", &saved]).expect(1);
    }
    assert_eq!(std::fs::read_to_string(&saved).unwrap(), "regression small\n  n = s(s(s(s(s(s(z))))))\n");
    let line = greff(&["check", &folder, "--cases", "0", "--json"]).expect(1).first_line();
    assert_eq!((&line["regressions"], &line["case"]), (&json!(1), &Value::Null));
}

#[test]
fn a_saved_case_that_misses_the_assumptions_is_undecided() {
    let output =
        check("property p\n  for all even n\n  then n = n\nregression p\n  n = s(z)\n", &[]).expect(3);
    assert_contains(&output.stdout, &["no longer meets the assumptions"]);
}

#[test]
fn an_expected_failure_must_be_found() {
    assert_eq!(report(&format!("{SMALL}  expect failure\n"), &[], 0)["expected"], "failed");
    assert_eq!(report(&format!("{TRUE}  expect failure\n"), &[], 1)["verdict"], "passed");
}

#[test]
fn a_run_that_tests_too_little_is_undecided() {
    for (clauses, doubt) in [
        ("for all impossible n\n  then n = z", "rule Never"),
        ("for all even n\n  given even s(n)\n  then n = z", "`given`"),
        ("for all n\n  then n -->! z", "no case was tested"),
        ("for all even n\n  then n = n\n  cover \"odd\" at least 1% when even s(n)", "holds of 0 of 1000"),
        ("for all even n    n != z   by each rule\n  then n = n", "no case was tested for Even-Zero"),
    ] {
        let line = report(&format!("property p\n  {clauses}\n"), &[], 3);
        assert_eq!(line["verdict"], "undecided");
        assert!(line["doubts"].to_string().contains(doubt), "{line}");
    }
    assert_eq!(report(TRUE, &["--cases", "0"], 3)["verdict"], "undecided");
}

#[test]
fn a_declarative_premise_is_not_trusted_for_every_solution_of_another() {
    let rules = "judgment small: small n\n  output n\n\n  None: small z\n  One: small s(z)\n\n\
                 judgment double: n twice m\n  declarative\n\n  \
                 Twice-Zero: z twice z\n  Twice-Next: s(n) twice s(s(m))   where n twice m\n\n";
    for assumptions in ["for all small n    n twice m", "given small n\n  for all n twice m"] {
        let property =
            |claim: &str| format!("{rules}property p\n  {assumptions}\n  then {claim}\n  cases 50\n");
        report(&property("n = z and m = z or n < m"), &[], 0);
        assert_eq!(report(&property("n = m"), &[], 1)["counterexample"], "m = s(s(z))");
    }
}

#[test]
fn an_enumeration_with_no_instance_holds_vacuously() {
    let empty = "property p\n  for all even n\n  given even s(n)\n  then n != n\n  exhaustive 5\n";
    assert_eq!(report(empty, &[], 0)["vacuous"], true);
    assert_contains(&check(empty, &[]).stdout, &["holds vacuously up to size 5"]);
    let matrix = greff_on(&format!("{NUMBERS}\n{empty}"), "matrix", &[]).expect(0);
    assert_contains(&matrix.stdout, &["passed 0 [1]", "holds vacuously up to size 5"]);
    assert_eq!(report(TRUE, &["--exhaustive", "3"], 0)["vacuous"], false);

    // None of these shows that there is no instance.
    assert_eq!(report(empty, &["--shard", "1/2"], 3)["vacuous"], false);
    assert_eq!(report(empty, &["--cases", "50"], 3)["vacuous"], false);
    let unended = "property p\n  for all n\n  given n -->! z\n  then n != n\n  exhaustive 2\n";
    assert_eq!(report(unended, &[], 3)["vacuous"], false);
}

#[test]
fn a_failure_names_the_rule_at_its_root() {
    assert_eq!(
        report("property p\n  for all n < m   by each rule\n  then n = z\n", &[], 1)["rule"],
        "Below-Next"
    );
    assert_eq!(
        report("property p\n  for all n < m   by Below-Zero\n  then n = z\n  cases 100\n", &[], 0)["cases"],
        100
    );
}

#[test]
fn a_declarative_claim_goes_to_the_prover() {
    let scratch = Scratch::new();
    let text = "property p\n  against greff\n  for all signature Sig\n  for all Sig | . |-[] M <= bool\n  \
                then Sig | . <= . |- error <= M : [] ! bool <= [] ! bool\n  size 3\n  cases 10\n";
    let line = greff(&["check", &scratch.write("p.props", text), "--json"]).expect(0).first_line();
    assert_eq!(line["cases"], 10);
}

#[test]
fn a_claim_that_nothing_decides_is_undecided() {
    let rules = "judgment odd: odd n\n  declarative\n\n  Odd-Down: odd n   where odd s(s(n))\n\n";
    let line = report(&format!("{rules}property p\n  for all n\n  then odd n\n  cases 5\n"), &[], 3);
    assert_eq!(line["undecided"], 5);
}

#[test]
fn bad_input_is_refused_with_a_reason() {
    for (properties, flags, message) in [
        (TRUE, &["--property", "ture"][..], "did you mean `true`"),
        (TRUE, &["--shard", "0/2"], "I from 1 to N"),
        (TRUE, &["--time=-1"], "number of seconds"),
        ("", &[], "no properties"),
        ("property p\n  for all n\n", &[], "needs a `then`"),
        ("property p\n  for all n\n  then n < m\n", &[], "`m` is unbound"),
        ("property p\n  for all even n   by Next\n  then n = n\n", &[], "no judgment that these rules"),
        ("property p\n  like p\n", &[], "no property `p` comes before"),
        ("property p\n  against \"missing.rules\"\n  like q\n", &[], "cannot read"),
        ("property p\n  for all n < m\n  then n = n\nregression p\n  n = z\n", &[], "no value to `m`"),
        ("regression p\n  n = z\n", &[], "has no property `p`"),
    ] {
        let stderr = check(properties, flags).expect(2).stderr;
        assert_contains(&stderr, &[message]);
    }
}

#[test]
fn a_run_that_discards_everything_shows_the_premise_in_the_way() {
    let printed =
        check("property never\n  for all n\n  given s(n) < n\n  then n = n\n", &[]).expect(3).stdout;
    assert_contains(&printed, &["one of them needs  s(n) < n"]);
}

#[test]
fn like_can_take_back_an_expected_failure() {
    let claims = format!("{SMALL}  expect failure\n\nproperty hopeful\n  like small\n  expect success\n");
    check(&claims, &["--property", "small"]).expect(0);
    check(&claims, &["--property", "hopeful"]).expect(1);
}

#[test]
fn a_case_that_cannot_be_saved_is_still_shown() {
    let scratch = Scratch::new();
    let finished = check(&format!("{SMALL}\n{TRUE}"), &["--save", &scratch.path("")]).expect(2);
    assert!(finished.stderr.contains("cannot read") && finished.stdout.contains("true: passed"));
}
