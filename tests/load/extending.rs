//! What an extension may do to the clauses and properties that it imports.

use crate::support::{Finished, Scratch, assert_contains, greff_on, prove};

const BASE: &str = "
syntax
  Shape A, B ::= dot | none

function mirror: mirror(A) = B

  Mirror-Dot: mirror(dot) = dot
  Mirror-Other: mirror(A) = none

property flat
  for all A
  then mirror(A) = dot or mirror(A) = none

regression flat
  A = dot

syntax
  Shape ::= ... | box(A)
";

fn with(more: &str, command: &str, arguments: &[&str]) -> Finished {
    greff_on(&format!("{BASE}\n{more}"), command, arguments)
}

const BOXES: &str = "table boxes   before Mirror-Other\n  Mirror-Box: mirror(box(A)) = box(mirror(A))\n";

#[test]
fn a_clause_can_go_before_an_imported_one() {
    with(BOXES, "judge", &["mirror(box(dot)) = box(dot)"]).expect(0);
    with(&BOXES.replace("before Mirror-Other", ""), "judge", &["mirror(box(dot)) = none"]).expect(0);
    for name in ["Mirror-Box", "Mirror-Otter", ""] {
        let stderr = with(&BOXES.replace("Mirror-Other", name), "judge", &["mirror(dot)"]).expect(2).stderr;
        assert_contains(&stderr, &["test.rules:"]);
    }
}

#[test]
fn a_removed_property_can_be_kept_as_an_expected_failure() {
    with(BOXES, "check", &[]).expect(1);
    let amended = format!("{BOXES}\nremove flat\n\nproperty not-flat\n  like flat\n  expect failure\n");
    let lines = with(&amended, "check", &["--json"]).expect(0).lines();
    assert_eq!(lines.len(), 1);
    assert_eq!((&lines[0]["property"], &lines[0]["verdict"]), (&"not-flat".into(), &"failed".into()));
    assert!(with("remove flatt", "check", &[]).expect(2).stderr.contains("did you mean `flat`"));
}

#[test]
fn a_lemma_can_be_given_more_cases() {
    let base = "
syntax
  Word u, v ::= one | a | b
  Claim Claim ::= u = v

judgment equal: u == v
  declarative

  One: one == one
  A: a == one
  B: b == one

lemmas units

  Unit: u == one
  proof by One, A

theory
  goal Claim
    means (u = v) = Claim   u == v
  search all
    try Unit
";
    let scratch = Scratch::new();
    let goals = scratch.write("words.goals", "goal first a = one;\ngoal second b = one;");
    let attempt =
        |more: &str| prove(&["--calculus", &scratch.write("words.rules", format!("{base}\n{more}")), &goals]);
    assert!(attempt("").expect(0).stderr.contains("second: Unit"));
    assert_eq!(attempt("lemmas more\n\n  Unit\n  proof by B\n").expect(0).stderr, "");
    assert!(attempt("lemmas more\n\n  A\n  proof by B\n").expect(2).stderr.contains("A is no lemma"));
}
