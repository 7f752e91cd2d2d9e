//! Rule files that could make a reader panic or hang, or a run fill memory.

use crate::support::{greff_on, load_error};

const SYNTAX: &str = "syntax\n  Var x, y ::= <name>\n  Term M, N ::= a | s M | M + N   left\n";

#[track_caller]
fn refused(more: &str, message: &str) {
    let error = load_error(&format!("{SYNTAX}{more}\n"));
    assert!(error.message().contains(message) && error.location().is_some(), "{error}");
}

/// Found by fuzzing.
#[test]
fn a_sub_sort_cannot_include_itself() {
    refused("  Stack E <: Term ::= hole | E", "includes itself");
    refused("  Value V <: Term ::= a | W\n  Other W <: Term ::= (V)", "includes itself");
}

/// Found by fuzzing.
#[test]
fn a_context_is_not_known_within_its_own_filling() {
    let step = "  Stack E <: Term ::= hole | s E\n\njudgment step: M --> N\n  output N\n\n";
    refused(&format!("{step}  Odd: E[M + E] --> E[M]"), "`E` is unbound");
    refused(&format!("{step}  Odd: M --> N   where M = E[N + E]"), "`E` is unbound");
}

#[test]
fn declarations_are_checked_whatever_their_order() {
    refused("  Value , <: Term ::= a", "at least one metavariable");
    refused("judgment other: M unlike N\n  primitive unlike\n  output N", "the sorts do not fit");
    refused("judgment other: M unlike N\n  primitive unlike\n  declarative", "only one of");
}

#[test]
fn ordering_nested_alternatives_ends() {
    let nested = (0..40).fold("N ok".to_owned(), |inner, _| format!("(({inner} and M ok) or M ok)"));
    refused(&format!("judgment ok: M ok\n\n  Ok: M ok   where {nested}"), "nested too deeply");
}

#[test]
fn the_rules_of_an_equality_need_no_other_declarative_judgment() {
    let rules = "judgment ok: M ok\n  declarative\n\n  Ok: M ok\n\njudgment equal: M == N\n  declarative\n\n  \
        Refl: M == M   where M ok\n  Sym: M == N   where N == M\n  Trans: M == N   where M == M'   M' == N\n\n\
        theory\n  equality equal   between M, N   by Refl, Sym, Trans";
    refused(rules, "needs `ok`");
}

#[test]
fn doubling_a_name_or_a_list_is_undecided() {
    let rules = format!(
        "{SYNTAX}  Terms Ms ::= <list> M   separator \",\"\n\nfunction q: q(x, y) = x'\n  primitive qualify\n\n\
         judgment loops: x loops\n\n  Name: x loops   where q(x, x) loops\n\n\
         judgment grows: [Ms] grows\n\n  List: [Ms] grows   where [Ms, Ms] grows\n"
    );
    for question in ["b loops", "[a] grows"] {
        assert!(greff_on(&rules, "judge", &[question]).expect(3).stdout.contains("limit on size"));
    }
}

#[test]
fn removing_a_rule_keeps_a_property_of_its_name() {
    let rules =
        format!("{SYNTAX}\njudgment ok: M ok\n\n  good: M ok\n\nproperty good\n  for all M\n  then M ok\n");
    assert!(greff_on(&rules, "mutate", &[]).expect(0).stdout.contains("1 of 1 mutants caught"));
    greff_on(&format!("{rules}\nremove good\n"), "check", &[]).expect(1);
}
