//! Coinductive judgments and functions, on equi-recursive types.

use crate::support::{Finished, assert_contains, greff_on, load_error};

const TYPES: &str = "
syntax
  Var X, Y ::= <name>
  Type A, B, C ::= top | int | X | A -> B   right | mu X. A   bind X in A

judgment subtype: A <: B
  coinductive

  Top: A <: top
  Int: int <: int
  Fun: A -> B <: A' -> B'   where A' <: A   B <: B'
  MuL: mu X. A <: B   where A[mu X. A/X] <: B
  MuR: A <: mu X. B   where A <: B[mu X. B/X]

function overlay: overlay(A, B) = C
  coinductive by mu X. A

  overlay(mu X. A, B) = overlay(A[mu X. A/X], B)
  overlay(A, mu X. B) = overlay(A, B[mu X. B/X])
  overlay(A -> B, A' -> B') = overlay(A, A') -> overlay(B, B')
  overlay(A, A) = A
  overlay(A, B) = top
";

fn judge(rules: &str, query: &str) -> Finished {
    greff_on(rules, "judge", &[query])
}

#[test]
fn a_goal_that_comes_again_holds() {
    let query = "(mu a. int -> a) <: mu b. int -> int -> b";
    assert!(judge(TYPES, query).expect(0).stdout.contains("[by coinduction]"));
    let inductive = TYPES.replace("  coinductive\n", "");
    judge(&inductive, query).expect(3);
    judge(&format!("{inductive}\ncoinductive subtype\n"), query).expect(0);
}

#[test]
fn a_fault_anywhere_in_the_unrolling_is_found_and_explained() {
    judge(TYPES, "(mu a. top -> a) <: mu b. int -> top -> b").expect(0);
    let failure = judge(TYPES, "(mu b. top -> int -> b) <: mu a. top -> a").expect(1).stdout;
    assert_contains(&failure, &["top <: int"]);
    judge(TYPES, "(mu a. a -> int) <: mu b. b -> top").expect(1);
}

#[test]
fn what_rested_on_a_failed_assumption_is_forgotten() {
    let rules = "
syntax
  Node n ::= a | b | root
judgment good: n good
  coinductive

  root good   where a good or b good
  a good   where b good   a = b
  b good   where a good
";
    judge(rules, "root good").expect(1);
    judge(&rules.replace("   a = b", ""), "root good").expect(0);
}

/// Amadio and Cardelli's algorithm, which keeps only the goals in progress, is exponential on these.
#[test]
fn goals_are_not_derived_twice() {
    let nested = |start: &str| (0..24).fold(start.to_owned(), |inner, _| format!("mu a. a -> ({inner})"));
    judge(TYPES, &format!("({}) <: {}", nested("int"), nested("mu b. int"))).expect(0);
    judge(TYPES, &format!("({}) <: {}", nested("int"), nested("top"))).expect(1);
}

#[test]
fn a_call_that_comes_again_ties_the_result() {
    judge(TYPES, "overlay(mu a. int -> a, mu b. int -> top -> b) = mu c. int -> top -> c").expect(0);
    judge(TYPES, "overlay(mu a. int -> a, int -> int) = int -> top").expect(0);
}

#[test]
fn what_can_have_no_meaning_is_refused() {
    for (more, message) in [
        ("table odd\n  int <: A   where not A <: int", "its own negation"),
        ("coinductive overlay", "needs a binder"),
        ("coinductive overlay   by A -> B", "must bind one variable"),
        ("coinductive subtype   by mu X. A", "nothing to bind"),
        ("coinductive subtypes", "did you mean `subtype`"),
        ("judgment same: A ~ B\n  declarative\n  coinductive", "with rules and modes"),
        ("judgment parts: A has B, C\n  output B, C\n  coinductive", "at most one output"),
    ] {
        let error = load_error(&format!("{TYPES}\n{more}"));
        assert!(error.to_string().contains(message) && error.location().is_some(), "{error}");
    }
}
