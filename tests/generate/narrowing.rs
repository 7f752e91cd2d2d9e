//! Unknowns with few values are chosen once all their uses are known, and hints say what waits.

use crate::support::load_text;
use greff::{CheckOptions, CheckVerdict, Report};

const LEVELS: &str = r#"
syntax
  Var a ::= <name>
  Level l ::= low | mid | high | a
  Scope D ::= <set> a   separator ","   empty "."
  Tree T ::= leaf | node(T, T)

judgment order: D |- l1 < l2

  Low: D |- low < mid
  Mid: D |- mid < high
  Far: D |- low < high
  Var: D |- a < high   where a in D

judgment other: l is not low

  Other: l is not low   where l != low

judgment plain: T is plain

  Leaf: leaf is plain
  Any: T is plain

judgment shaped: T is shaped

  Bare: leaf is shaped
  Fork: node(leaf, leaf) is shaped
  Left: node(node(_, _), leaf) is shaped
  Right: node(leaf, node(_, _)) is shaped
"#;

fn passes(text: &str) -> Report {
    let calculus = load_text(&format!("{LEVELS}\n{text}"));
    let report = calculus.check("claim", &CheckOptions::default()).unwrap();
    assert_eq!(report.verdict, CheckVerdict::Passed, "{report}");
    report
}

#[test]
fn a_chain_of_conditions_needs_no_second_draw() {
    let report = passes(
        "property claim\n  for all . |- l1 < l2   . |- l2 < l3\n  then l1 = low   l2 = mid   l3 = high\n",
    );
    assert_eq!(report.discards, 0, "{report}");
}

#[test]
fn variables_stay_among_the_values() {
    let covered = "then l != low\n  cover \"a variable\" at least 5% when l = a\n";
    passes(&format!("property claim\n  for all D\n  for all D |- l < high   l is not low\n  {covered}"));
    passes(&format!("property claim\n  for all l is not low\n  {covered}"));
}

#[test]
fn a_judgment_that_waits_is_decided_by_the_others() {
    let claim = "property claim\n  for all T is plain   T is shaped\n  then T is shaped\n  \
                 cover \"leaf\" when T = leaf\n  explore 1\n  cases 1000\n";
    assert!(passes(claim).covers[0].cases > 450);
    for timing in ["after", "last"] {
        assert!(passes(&format!("generation\n  {timing} plain\n\n{claim}")).covers[0].cases < 350);
    }
}
