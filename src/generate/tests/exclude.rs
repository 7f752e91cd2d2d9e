//! Instances that a negation in a later clause is sure to discard.

use super::Subject;
use crate::generate::generator::{Generator, Request};

const RULES: &str = "
syntax
  Var x ::= <name>
  Term M, N ::= z | s(M) | p(M, N) | lam(x. M)   bind x in M
  Value V <: Term ::= z | lam(x. M)

judgment built: M is built

  z is built
  s(M) is built   where M is built
  p(z, M) is built   where M is built
  lam(x. M) is built   where M is built
";

/// How many of some instances of `clauses` are given up as sure to be discarded. No other may fail.
#[track_caller]
fn given_up(clauses: &[&str]) -> usize {
    let subject = Subject::new(RULES, clauses).unwrap();
    let mut generator = Generator::new(&subject.calculus);
    let mut count = 0;
    for seed in 0..100 {
        match generator.instance(&subject.property, Request { seed, size: 3, rule: None, known: &[] }) {
            Ok(_) => {}
            Err(None) => count += 1,
            Err(Some(obstacle)) => panic!("{clauses:?} fails at {obstacle:?}"),
        }
    }
    count
}

#[test]
fn any_negation_of_patterns_and_sub_sorts_is_foreseen() {
    for negation in ["not V = M", "not M = V", "not M = s(_)", "not M = lam(_. _)", "not M = p(V, _)"] {
        assert!((1..100).contains(&given_up(&["M is built", negation])), "{negation}");
    }
}

#[test]
fn a_negation_that_may_hold_gives_nothing_up() {
    assert_eq!(given_up(&["M is built", "not M = p(s(_), _)"]), 0);
}

#[test]
fn one_in_the_same_clause_is_met_by_backtracking() {
    assert_eq!(given_up(&["M is built   not M = z"]), 0);
}
