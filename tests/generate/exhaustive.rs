//! Bounded exhaustive enumeration, for `greff gen` and `greff check`.

use crate::support::{Finished, Scratch, assert_contains, greff, greff_on};
use std::collections::BTreeSet;

const RULES: &str = r#"
syntax
  Var x, y ::= <name>
  Type A, B ::= o | A -> B   right
  Term M, N ::= x
              | fun x. M   bind x in M
              | M N   left 90
  Context G ::= <map> x : A   separator ","   empty "."
  Types As ::= <list> A;
  Evaluation E <: Term ::= hole | E M
  Names X ::= <set> x   separator ","   empty "."

generation
  names Var a, b

judgment scoped: X |- M

  X |- x   where x in dom(X)
  X |- fun x. M   where X, x |- M
  X |- M N   where X |- M   X |- N

property small
  for all A
  then A != (o -> o) -> o
  exhaustive 5

property ordered
  for all A
  given A != o
  for all B
  then A -> B != B -> o
  exhaustive 5
"#;

fn run(command: &str, arguments: &[&str]) -> Finished {
    greff_on(RULES, command, arguments)
}

/// How many instances there are, all of which must differ.
fn count(clause: &str, size: &str) -> usize {
    let printed = run("gen", &[clause, "--exhaustive", size]).expect(0).stdout;
    assert_eq!(printed.lines().collect::<BTreeSet<_>>().len(), printed.lines().count(), "{printed}");
    printed.lines().count()
}

#[test]
fn trees_are_counted_by_the_catalan_numbers() {
    assert_eq!(count("A", "9"), 1 + 1 + 2 + 5 + 14);
}

#[test]
fn closed_terms_are_listed_once_up_to_renaming() {
    assert_eq!(count(". |- M", "6"), 1 + 2 + 4 + 13 + 42);
}

#[test]
fn maps_ignore_order_and_lists_do_not() {
    // No entry; one name at `o` or `o -> o`; both names at `o`.
    assert_eq!(count("G", "4"), 1 + 4 + 1);
    // Up to three times `o`; `o -> o` alone, before `o` or after it; two types of size 5.
    assert_eq!(count("As", "6"), 4 + 3 + 2);
}

#[test]
fn contexts_have_one_hole() {
    assert_eq!(count("E", "3"), 1 + 2);
}

#[test]
fn a_failure_is_found_and_replayed() {
    let line = run("check", &["--property", "small", "--json"]).expect(1).first_line();
    assert_eq!(line["counterexample"], "A = (o -> o) -> o");
    let replay: Vec<&str> = line["replay"].as_str().unwrap().split(' ').skip(3).collect();
    assert!(run("check", &replay).expect(1).stdout.contains("A = (o -> o) -> o"));
    run("check", &["--property", "small", "--exhaustive", "4"]).expect(0);
}

#[test]
fn shards_share_out_the_cases_that_meet_every_clause() {
    let cases = |shard| {
        let arguments = ["--property", "ordered", "--json", "--shard", shard];
        run("check", &arguments).expect(0).lines()[0]["cases"].as_u64().unwrap()
    };
    assert_eq!((cases("1/1"), cases("1/2") + cases("2/2")), (3 * 4, 3 * 4));
}

#[test]
fn an_enumeration_that_is_cut_short_or_too_large_is_no_pass() {
    run("check", &["--property", "ordered", "--exhaustive", "15", "--time", "0"]).expect(3);
    let refused = run("check", &["--property", "ordered", "--exhaustive", "60000"]).expect(2);
    assert_contains(&refused.stderr, &["try a smaller size"]);
}

#[test]
fn lemmas_a1_and_d19_to_d21_hold_of_all_small_types() {
    let names = ["exists", "sound", "cut", "units", "decomposition"]
        .map(|name| format!("--property=derivation-{name}"));
    let mut arguments = vec!["check", "greff", "--exhaustive", "5", "--json"];
    arguments.extend(names.iter().map(String::as_str));
    let lines = greff(&arguments).expect(0).lines();
    assert!(
        lines.len() == 5
            && lines.iter().all(|line| line["exhaustive"] == 5 && line["cases"].as_u64() > Some(0))
    );
}

const SAMPLED: &str = r#"
syntax
  Name x ::= <name>
  Leaf l ::= x | deep(u)
  Tree u, v ::= leaf l | u * v   left

judgment sample: sample l
  output l

  sample deep(leaf deep(leaf x))   where fresh x

property pairs
  for all u, v
  then u = u
  samples sample
  exhaustive 6 in all

property left-is-small
  for all u
  for all v
  then u = leaf _ and not v = _ * _ * _
  samples sample
  exhaustive 8 in all
"#;

#[test]
fn a_total_size_bounds_all_values_together_and_gives_a_least_counterexample() {
    let scratch = Scratch::new();
    let lines = greff(&["check", &scratch.write("sampled.rules", SAMPLED), "--json"]).expect(1).lines();
    // Over one sample there are 1, 1 and 2 trees of sizes 1, 3 and 5.
    assert_eq!(lines[0]["cases"], 1 + 2 + (2 + 1 + 2));
    // Were `u` to vary slowest, a `v` of size 5 would fail first.
    let stars = |name: &str| lines[1]["values"][name].as_str().unwrap().matches('*').count();
    assert_eq!((stars("u"), stars("v")), (1, 0));
}

#[test]
fn samples_come_from_a_judgment_with_one_output() {
    let scratch = Scratch::new();
    let path = scratch.write("unmoded.rules", SAMPLED.replace("  output l\n", ""));
    assert!(greff(&["check", &path]).expect(2).stderr.contains("one output and no input"));
}
