//! Spellings that papers use.

use super::{conclusions, judge};
use crate::support::{assert_contains, greff, greff_on, path_of};

#[test]
fn a_frame_is_one_level() {
    let steps = conclusions(judge("frames", "(lam a. a) ((lam b. b) (lam c. c)) --> _"));
    assert_eq!(steps, ["(lam a. a) ((lam b. b) (lam c. c)) --> (lam a. a) (lam c. c)"]);
}

#[test]
fn the_hole_of_a_frame_may_have_another_sort() {
    let rules = "syntax\n  Value v ::= a | b\n  Term M ::= ret v | pair(v, v')\n  \
                 Frame F <: Term ::= ret hole | pair(v, hole)\n\n\
                 judgment step: M --> M'\n  output M'\n\n  F[a] --> F[b]\n";
    assert_eq!(conclusions(greff_on(rules, "judge", &["pair(a, a) --> _"])), ["pair(a, a) --> pair(a, b)"]);
}

#[test]
fn unicode_is_read_as_it_is_typed_and_typeset_as_what_it_is() {
    judge("unicode", "∅ ⊢ (Λβ. λy:β. y) ⟨𝔹⟩ : 𝔹 → 𝔹").expect(0);
    let file = path_of("tests/notation/files/unicode.rules");
    let latex = greff(&["tables", &file, "--format", "latex", "--deny-warnings"]).expect(0).stdout;
    assert_contains(&latex, &[r"\mathbb{B}", "_{1}"]);
}

#[test]
fn a_form_that_reaches_to_the_right_may_be_a_last_operand() {
    let typed = conclusions(judge("unicode", "∅ ⊢ (λf:𝔹 → 𝔹. f) λy:𝔹. y : _"));
    assert_eq!(typed, ["∅ ⊢ (λf:𝔹 → 𝔹. f) (λy:𝔹. y) : 𝔹 → 𝔹"]);
    judge("unicode", "∅ ⊢ λy:𝔹. Λβ. y : 𝔹 → ∀β. 𝔹").expect(0);
    assert_eq!(conclusions(judge("list-tail-call", "[3]* 1, 2")), ["[3]* 1, 2 = 3, 3"]);
}

#[test]
fn that_reading_is_only_for_text_that_has_no_other() {
    let rules = "syntax\n  Term M, N ::= a | - M | M - N   left 40 | M N   left 90\n\n\
                 judgment difference: M is difference\n\n  M - N is difference\n";
    greff_on(rules, "judge", &["a - a is difference"]).expect(0);
}

#[test]
fn a_bar_is_three_dashes_of_any_kind() {
    judge("em-dash-bar", "top -> bool <: bool -> top").expect(0);
    let rules = "syntax\n  Term M ::= a | f M\n\njudgment ok: M ok\n\n  a ok\n\n  M ok\n  ==== F\n  f M ok\n";
    assert_contains(&greff_on(rules, "judge", &["f a ok"]).expect(0).stdout, &["[F]"]);
}

#[test]
fn the_name_of_a_rule_may_have_spaces_or_look_like_a_metavariable() {
    let rules = "syntax\n  Term M ::= a | b | f M\n\njudgment ok: M ok\n\n  M1: a ok\n  Plain b: b ok\n\n  \
                 M ok\n  ---- Under f\n  f M ok\n\n\
                 property all\n  for all M ok\n  then M ok\n  cover \"f\" at least 5% using Under-f\n";
    assert_contains(&greff_on(rules, "judge", &["f a ok"]).expect(0).stdout, &["[Under f]", "[M1]"]);
    assert_contains(&greff_on(rules, "judge", &["b ok"]).expect(0).stdout, &["[Plain b]"]);
    greff_on(rules, "check", &[]).expect(0);
}

#[test]
fn a_sub_sort_with_a_hole_that_no_frame_can_reach_is_no_context() {
    let rules = "syntax\n  Var x ::= <name>\n  Term M ::= x | f M | lam x. M   bind x in M\n  \
                 Evaluation E <: Term ::= hole | f E\n  Under U <: Term ::= lam x. hole\n";
    greff_on(rules, "list", &[]).expect(0);
}

#[test]
fn substitutions_are_simultaneous() {
    assert_eq!(conclusions(judge("closing", "close(a b, a = b, b = a)")), ["close(a b, a = b, b = a) = b a"]);
    let rules = "syntax\n  Name x, y ::= <name>\n  Process P ::= 0 | x<y>.P | new x. P   bind x in P\n\n\
                 function renamed: rename(P, x, y) = P'\n\n  rename(P, x, y) = P[y/x]\n\n\
                 function swapped: swap(P, x, y) = P'\n\n  swap(P, x, y) = P[y/x, x/y]\n";
    greff_on(rules, "judge", &["rename(new b. a<b>.0, a, b) = new c. b<c>.0"]).expect(0);
    greff_on(rules, "judge", &["swap(a<b>.0, a, b) = b<a>.0"]).expect(0);
}
