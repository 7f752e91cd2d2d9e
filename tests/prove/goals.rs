//! `greff-prove` on GrEff.

use crate::support::goals::{all_proved, all_refuted};
use crate::support::{Finished, Scratch, assert_contains, greff, prove};
use serde_json::Value;

const HEADER: &str = "effect e : bool ~> bool;\ntype E = bool -[e]> bool;\ntype Dyn = bool -[?]> bool;\n";

fn attempt(goals: &str, flags: &[&str], status: i32) -> Finished {
    let scratch = Scratch::new();
    prove(&[&[scratch.write("test.goals", format!("{HEADER}{goals}")).as_str()], flags].concat())
        .expect(status)
}

#[test]
fn the_true_goals_are_proved() {
    all_proved("greff", "examples/greff/true.goals", 44);
}

#[test]
fn goals_over_another_signature_are_proved() {
    all_proved("greff", "examples/greff/more.goals", 62);
    all_proved("greff", "examples/greff/unseen.goals", 32);
}

#[test]
fn figure_17_and_lemmas_b1_c2_d50_to_d65_hold_of_abstract_types() {
    all_proved("greff", "properties/greff/abstract.goals", 28);
}

#[test]
fn congruences_hold_at_two_typings() {
    all_proved("greff", "properties/greff/congruence.goals", 7);
}

#[test]
fn the_false_goals_are_refuted() {
    all_refuted("greff", "examples/greff/false.goals", 16);
    all_refuted("greff", "examples/greff/unseen-false.goals", 14);
}

#[test]
fn a_false_goal_over_abstract_types_is_refuted_at_an_instance() {
    let goals =
        "abstract A, B; assume A <= B; goal section (x : B) : x <= up (A => B) down (B => A) x at [] ! B;";
    assert_eq!(attempt(goals, &["--json"], 1).lines()[0]["verdict"], "refuted");
}

#[test]
fn derivations_are_shown_as_trees_and_chains() {
    let goals = ["retraction", "projection", "up_monotone", "if_commute"].map(|goal| ["--goal", goal]);
    insta::assert_snapshot!(
        prove(&[&["examples/greff/true.goals"], goals.as_flattened()].concat()).expect(0).stdout
    );
}

#[test]
fn expanding_leaves_only_axioms() {
    insta::assert_snapshot!(
        prove(&["examples/greff/true.goals", "--goal", "retraction", "--expand"]).expect(0).stdout
    );
}

#[test]
fn a_goal_uses_one_proved_before_it() {
    let goals = "goal twice (m : E) : if m true then (if m false then true else false) else (if m false then true else false)
                   == let x = m true in m false at [e] ! bool;
                 goal again (f : E) (g : E) :
                   g (if f true then (if f false then true else false) else (if f false then true else false))
                   == g (let x = f true in f false) at [e] ! bool;";
    let text = attempt(goals, &[], 0).stdout;
    assert!(text.split_once("again: proved").unwrap().1.contains("[twice]"), "{text}");
}

#[test]
fn unknown_names_its_limit_and_the_open_subgoals() {
    // This holds, but no axiom moves a handler over a call.
    let goal = "goal spread (m : E) : let x = up ([e] => [?]) m true in up ([e] => [?]) m x
                  <= up ([e] => [?]) let x = m true in m x at [?] ! bool;";
    let line = attempt(goal, &["--json", "--timeout", "1"], 3).first_line();
    assert_eq!(
        (&line["verdict"], &line["reason"]),
        (&Value::from("unknown"), &Value::from("the time limit of 1 s was reached"))
    );
    assert!(!line["subgoals"].as_array().unwrap().is_empty());
}

#[test]
fn a_loop_is_neither_proved_nor_refuted_against_a_value() {
    let goal = "effect self : bool ~> Dyn;
                goal loop : let again = fun (x : bool) [?] => raise self(x) x in
                  handle again true from [?] to [?] ! bool { ret x => x | self(x, k) => k again } == true at [?] ! bool;";
    assert_eq!(attempt(goal, &["--json", "--timeout", "1"], 3).lines()[0]["verdict"], "unknown");
}

#[test]
fn an_ill_formed_goal_is_reported_and_the_others_are_attempted() {
    let finished = attempt(
        "goal bad (f : E) :\n  f f == true at [e] ! bool;\ngoal good : true == true at [] ! bool;",
        &["--json"],
        2,
    );
    assert_contains(&finished.stderr, &["test.goals:5:3", "rule A-App"]);
    assert_eq!(finished.lines()[0]["goal"], "good");
}

#[test]
fn faults_of_a_goal_file_have_a_place() {
    for (text, message) in [
        ("gaol a : true == true at [] ! bool;", "did you mean `goal`?"),
        ("goal a : true == true at [] ! bool", "no `;`"),
        ("goal a : true == true at [d] ! bool;", "`d` is not declared"),
        ("goal a : true == true at [] ! Dynn;", "did you mean `Dyn`?"),
        ("goal a : y == y at [] ! bool;", "x : A in G"),
        ("goal a (f : Dyn <= E) : f <= f at [] ! Dyn;", "ill formed"),
        ("goal a (f : E <= Dyn) : f == f at [] ! E;", "G = G'"),
        ("goal a : true == true at [] ! bool; goal a : true == true at [] ! bool;", "already a goal a"),
        ("effect e : bool ~> bool;", "already declared"),
        ("effect h : E ~> bool;", "untracked A"),
        ("type E = bool;", "already defined"),
        ("abstract Q;", "expected a metavariable"),
        ("assume A <= B;", "not been declared `abstract`"),
    ] {
        let error = attempt(text, &[], 2).stderr;
        assert!(error.contains(message) && error.contains("test.goals:4:"), "{text}\n{error}");
    }
    assert!(
        prove(&["examples/greff/true.goals", "--goal", "retracton"])
            .expect(2)
            .stderr
            .contains("`retraction`")
    );
}

#[test]
fn a_lemma_whose_proof_is_wrong_proves_nothing() {
    let scratch = Scratch::new();
    let rules = "import greff\nlemmas wishful\n\n  Wish: true == false\n  proof by Refl\n\ntheory\n  search wishes\n    try Wish\n";
    let rules = scratch.write("wishful.props", rules);
    let finished =
        attempt("goal consistency : true == false at [] ! bool;", &["--json", "--calculus", &rules], 1);
    assert_eq!(finished.lines()[0]["verdict"], "refuted");
}

#[test]
fn the_sub_axioms_as_printed_prove_true_equal_to_false() {
    let scratch = Scratch::new();
    let flags = ["--calculus", "examples/greff/inconsistency.props", "--certificates", &scratch.path("")];
    attempt("goal consistency : true == false at [] ! bool;", &flags, 0);
    let certificate = scratch.path("consistency.json");
    let accepted = greff(&["verify", "--calculus", "greff/sub-unconditional", &certificate]).expect(0).stdout;
    assert_contains(&accepted, &["|- true == false : [] ! bool"]);
    let rejected = greff(&["verify", "--calculus", "greff", &certificate]).expect(1).stdout;
    assert_contains(&rejected, &["does not follow by EffDnSub"]);
}
