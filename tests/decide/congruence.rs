//! The e-graph primitives: what they prove, what they refute, and when they must not know.

use crate::support::{Finished, assert_contains, greff_on};

const WORDS: &str = "
syntax
  Letter l ::= <name>
  Word u, v, w ::= l | 1 | top | box(Box) | u * v   left
  Box Box ::= [u]

judgment equation: u == v

  Assoc: u * (v * w) == u * v * w
  Unit: u * 1 == u

judgment same: u ~ v
  primitive congruence equation

judgment part: u within v
  output u
  primitive parts equation

judgment saturation: u saturates
  primitive saturates equation
";

fn judge(equations: &str, question: &str) -> Finished {
    greff_on(&format!("{WORDS}\ntable more\n  {equations}\n"), "judge", &[question])
}

#[test]
fn a_saturated_graph_proves_and_refutes() {
    let commute = "Commute: u * v == v * u";
    judge(commute, "a * (b * c) ~ 1 * c * b * a").expect(0);
    judge(commute, "a * b saturates").expect(0);
    let refuted = judge(commute, "a * a ~ a").expect(1);
    assert_contains(&refuted.stdout, &["saturated"]);
}

#[test]
fn equations_are_used_from_right_to_left_too() {
    // Neither side of the question is the left of one of these.
    judge("Grow: box([l]) == l\n  Other: box([l]) == top * l", "a ~ top * a").expect(0);
}

#[test]
fn premises_restrict_an_equation() {
    let swap = "Swap: box([l1]) * box([l2]) == box([l2]) * box([l1])   where l1 != l2";
    judge(swap, "box([a]) * box([b]) ~ box([b]) * box([a])").expect(0);
    judge(swap, "box([a]) * box([1]) ~ box([1]) * box([a])").expect(1);
}

#[test]
fn fields_of_other_sorts_are_opaque() {
    judge("", "box([a * 1]) ~ box([a])").expect(1);
    judge("", "box([a]) * 1 ~ box([a])").expect(0);
}

#[test]
fn an_equation_that_loses_a_part_is_completed() {
    let absorb = "Absorb: top * u == top";
    judge(absorb, "top * a ~ top * b").expect(0);
    judge(absorb, "a * b ~ top").expect(1);
    assert_contains(&judge(absorb, "a * top ~ top").expect(1).stdout, &["complete"]);
    judge(absorb, "top saturates").expect(3);

    let cancel = "Cancel: u * u == 1";
    judge(cancel, "a * b ~ b * a").expect(0);
    judge(cancel, "a * b * a ~ b").expect(0);
    judge(cancel, "a * b ~ 1").expect(1);
}

#[test]
fn completion_refutes_nothing_beside_an_equation_that_it_cannot_use() {
    let both = "Absorb: top * u == top\n  Swap: l1 * l2 == l2 * l1   where l1 != l2";
    judge(both, "a * b ~ b * a").expect(0);
    judge(both, "a * top ~ top").expect(3);
}

const TAGS: &str = "
syntax
  Name n ::= <name>
  Size i ::= <integer>
  Tag t ::= n(i)
  Row r ::= none | t, r

judgment equation: r == r'

judgment same: r ~ r'
  primitive congruence equation

judgment part: r within r1 with r2
  output r
  primitive parts equation

judgment saturation: r1 saturates with r2
  primitive saturates equation
";

fn judge_rows(equations: &str, question: &str) -> Finished {
    greff_on(&format!("{TAGS}\ntable more\n  {equations}\n"), "judge", &[question])
}

#[test]
fn a_field_that_an_equation_forgets_is_filled_from_the_question() {
    let forget = "Forget: n(i), r == n(i'), r";
    judge_rows(forget, "a(1), b(2), none ~ a(3), b(4), none").expect(0);
    judge_rows(forget, "a(1), none ~ b(1), none").expect(1);
    judge_rows(forget, "a(1), none saturates with none").expect(0);

    let cancel = "Swap: t, t', r == t', t, r   where t != t'\n  Cancel: t, t, r == r";
    judge_rows(cancel, "a(1), b(1), a(1), none ~ b(1), none").expect(0);
    judge_rows(cancel, "a(1), a(2), none ~ none").expect(1);
    judge_rows(cancel, "none saturates with none").expect(0);
    assert_contains(&judge_rows(cancel, "_ within none with a(1), none").stdout, &["a(1), none within"]);
}

#[test]
fn a_premise_that_may_need_another_value_keeps_the_answer_unknown() {
    // The two are equal by way of `a(2), none`, which nothing mentions.
    let third = "Third: n(0), r == n(i), r   where i != 0   i != 1\n  Other: n(1), r == n(i), r   where i != 0   i != 1";
    judge_rows(third, "a(0), none ~ a(1), none").expect(3);
}

#[test]
fn the_congruence_goes_under_binders() {
    let binder = "Idle: 1 * 1 == 1\n\nsyntax\n  Word ::= ... | rec l. u   bind l in u";
    judge(binder, "rec a. a * 1 ~ rec b. b").expect(0);
    judge(binder, "rec a. rec b. a * 1 ~ rec a. rec b. b").expect(1);
    judge(binder, "rec a. a * 1 ~ rec b. a").expect(1);
}

#[test]
fn a_graph_that_grows_for_ever_is_unknown() {
    let nest = "Nest: box([u]) == box([box([u])])";
    judge(nest, "box([a]) ~ box([box([box([a])])])").expect(0);
    judge(nest, "box([a]) ~ box([b])").expect(3);
}

#[test]
fn premises_about_a_class_prove_but_never_refute() {
    let guarded = "Guarded: u * u == u   where u != top";
    judge(guarded, "a * a ~ a").expect(0);
    judge(guarded, "a ~ b").expect(3);
    judge("Circular: u * v == v * u   where u ~ top", "a * b ~ b * a").expect(3);
}

#[test]
fn parts_are_one_term_of_each_class() {
    let found = judge("Commute: u * v == v * u", "_ within a * b").expect(0);
    assert_eq!(found.stdout.matches("[built in]").count(), 4, "{}", found.stdout);
}

#[test]
fn equations_must_relate_two_trees_of_one_sort() {
    let misfit =
        "Idle: u == u\n\njudgment mixed: l := u\n\njudgment bad: u ~~ v\n  primitive congruence mixed";
    assert!(judge(misfit, "a ~ a").expect(2).stderr.contains("one sort of trees"));
}
