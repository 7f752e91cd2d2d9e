//! Cases grow from earlier ones, led by the rules that fire or by `cover` clauses; and `like` may restate the claim.

use crate::support::{Scratch, assert_contains, check_with, greff, load_error, load_text};
use greff::{CheckOptions, CheckVerdict, Report};

/// A lock that opens to seven keys in order, which a fresh draw meets once in 16,384 at best.
const LOCK: &str = r#"
syntax
  Keys K ::= end | a K | b K | c K | d K
  Depth n ::= one | two | three | four | five | six

judgment keys: K is pressed

  End: end is pressed
  A: a K is pressed   where K is pressed
  B: b K is pressed   where K is pressed
  C: c K is pressed   where K is pressed
  D: d K is pressed   where K is pressed

judgment depth: K reaches n
  output n

  One: c _ reaches one
  Two: c a _ reaches two
  Three: c a d _ reaches three
  Four: c a d b _ reaches four
  Five: c a d b b _ reaches five
  Six: c a d b b d _ reaches six

property shut
  for all K is pressed
  then not K = c a d b b d a _
  cover "reaches some depth" when K reaches n
  size 8
  cases 2000
  explore 1

property explored
  like shut
  explore 1000

property harmless
  like explored
  then K is pressed
  cover "reaches the last" at least 1% when K reaches six
  explore 500
"#;

fn check(property: &str, adjust: impl FnOnce(&mut CheckOptions)) -> Report {
    check_with(&load_text(LOCK), property, adjust)
}

#[test]
fn exploring_finds_and_shrinks_what_fresh_draws_miss() {
    assert_eq!(check("shut", |_| {}).verdict, CheckVerdict::Passed);
    for seed in 0..5 {
        let report = check("explored", |options| options.seed = seed);
        assert_eq!(report.counterexample.as_ref().map(|found| found.size), Some(8), "{report}");
    }
}

#[test]
fn a_failure_is_replayed_from_its_number() {
    let found = check("explored", |options| options.shrinks = false).counterexample.unwrap();
    let again = check("explored", |options| {
        options.shrinks = false;
        options.only_case = found.case;
    });
    assert_eq!((again.cases, again.counterexample.unwrap().values), (1, found.values));
}

#[test]
fn threads_and_shards_test_the_same_cases() {
    let run = |jobs, shard| {
        check("harmless", |options| {
            options.cases = Some(1700);
            options.jobs = jobs;
            options.shard = shard;
        })
    };
    let counts = |report: Report| [report.cases, report.discards, report.covers[1].cases];
    let whole = run(1, (1, 1));
    assert_eq!(whole.verdict, CheckVerdict::Passed, "{whole}");
    let whole = counts(whole);
    assert_eq!(counts(run(3, (1, 1))), whole);
    // Two shards take whole stretches, and five take single cases.
    for shards in [2, 5] {
        let mut sums = [0; 3];
        for shard in 1..=shards {
            let part = counts(run(CheckOptions::default().jobs, (shard, shards)));
            for (sum, count) in sums.iter_mut().zip(part) {
                *sum += count;
            }
        }
        assert_eq!(sums, whole);
    }
}

#[test]
fn one_block_stands_for_each_property_of_other_rules() {
    let scratch = Scratch::new();
    scratch.write("lock.rules", LOCK);
    let all = scratch.write("all.props", "property lock\n  against \"lock.rules\"\n  like each property\n");
    let lines = greff(&["check", &all, "--json"]).expect(1).lines();
    let results: Vec<_> =
        lines.iter().map(|line| format!("{} {}", line["property"], line["verdict"])).collect();
    assert_eq!(
        results.join(" ").replace('"', ""),
        "lock-shut passed lock-explored failed lock-harmless passed"
    );
    let bad = scratch
        .write("bad.props", "property lock\n  against \"lock.rules\"\n  like each property\n  cases 3\n");
    assert!(greff(&["check", &bad]).expect(2).stderr.contains("bad.props:3"));
}

#[test]
fn exploring_needs_a_free_root() {
    for (clauses, message) in [
        ("for all K is pressed   by each rule\n  then K = K\n  cover \"a\" using A\n  explore 10", "`by`"),
        ("like shut\n  explore 0", "test.rules:"),
        ("like shut\n  given K = end", "test.rules:"),
    ] {
        let text = format!("{LOCK}\nproperty bad\n  {clauses}\n");
        let error = load_error(&text).to_string();
        assert_contains(&error, &[message]);
    }
}

/// The same lock, which judges the keys one by one and has no `cover`.
const UNAIDED: &str = "
judgment dial: K turns n
  output n

  Turn-1: c K turns one
  Turn-2: a K turns two   where K turns one
  Turn-3: d K turns three   where K turns two
  Turn-4: b K turns four   where K turns three
  Turn-5: b K turns five   where K turns four
  Turn-6: d K turns six   where K turns five

judgment opening: K opens

  Here: c a K opens   where K turns six
  Later-A: a K opens   where K opens
  Later-B: b K opens   where K opens
  Later-C: c K opens   where K opens
  Later-D: d K opens   where K opens

property unaided
  for all K is pressed
  then not K opens
  size 10
  cases 6000

property blind
  like unaided
  explore 1
";

#[test]
fn the_rules_that_fire_lead_the_search_with_no_cover() {
    let calculus = load_text(&format!("{LOCK}{UNAIDED}"));
    let finds = |property| {
        let fails = |seed: &u64| {
            let report =
                check_with(&calculus, property, |options| (options.seed, options.shrinks) = (*seed, false));
            report.verdict == CheckVerdict::Failed
        };
        (0..4).filter(fails).count()
    };
    let (led, blind) = (finds("unaided"), finds("blind"));
    assert!(led == 4 && blind <= 1, "{led} and {blind} of 4 seeds");
}

#[test]
fn the_last_number_has_a_case() {
    assert_eq!(check("harmless", |options| options.only_case = Some(u64::MAX)).cases, 1);
}
