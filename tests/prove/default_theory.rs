//! Proving and refuting from the axioms alone.

use crate::support::goals::{all_proved, all_refuted};
use crate::support::{Finished, Scratch, assert_contains, greff, path_of, prove};

fn example(name: &str) -> String {
    format!("examples/theories/{name}")
}

/// Attempts `goals` with the example `rules` and `more` after them.
fn attempt(rules: &str, more: &str, goals: &str, flags: &[&str]) -> Finished {
    let scratch = Scratch::new();
    let rules = scratch.write("more.rules", format!("import {:?}\n\n{more}", path_of(&example(rules))));
    prove(&[&["--calculus", &rules, &scratch.write("test.goals", goals)], flags].concat())
}

#[test]
fn a_cast_calculus_proves_its_laws() {
    for (goals, count) in [("casts.goals", 8), ("casts-abstract.goals", 7), ("casts-open.goals", 5)] {
        all_proved(&example("casts.rules"), &example(goals), count);
    }
}

#[test]
fn a_cast_calculus_refutes_by_its_typing_and_its_run_block() {
    let endings = all_refuted(&example("casts.rules"), &example("casts-false.goals"), 4);
    assert!(endings.iter().all(|pair| pair.contains(&"error".to_owned())), "{endings:?}");
}

#[test]
fn algebras_and_lambda_calculi_prove_their_laws() {
    for (name, count) in
        [("groups", 5), ("rings", 9), ("lattice", 5), ("stlc", 9), ("lambda", 5), ("kleene", 7)]
    {
        all_proved(&example(&format!("{name}.rules")), &example(&format!("{name}.goals")), count);
    }
}

#[test]
fn values_and_computations_may_be_two_sorts() {
    all_proved(&example("exceptions.rules"), &example("exceptions.goals"), 12);
    let scratch = Scratch::new();
    let goals = crate::support::read(example("exceptions-false.goals"))
        + "goal within . |- ret (fun x : bool. ret x) <= ret (fun x : bool. ret true) : bool -> bool;
           abstract N[x], V;
           assume x : bool |- N[x] : bool;
           assume . |-v V : bool;
           goal open . |- N[V] == N[true] : bool;";
    let file = scratch.write("false.goals", goals);
    let finished = prove(&["--calculus", &example("exceptions.rules"), &file, "--json", "--timeout", "120"]);
    assert_eq!(finished.expect(1).column("verdict"), ["refuted"; 5]);
}

#[test]
fn an_equation_that_does_not_follow_is_unknown() {
    attempt("groups.rules", "", "goal commute p * q == q * p;", &["--timeout", "1"]).expect(3);
    let without = ["--without", "Cancel", "--timeout", "1"];
    attempt("groups.rules", "", "goal right_unit p * 1 == p;", &without).expect(3);
}

#[test]
fn the_axioms_of_an_extension_are_used_and_its_terms_observed() {
    all_proved(&example("sums.rules"), &example("sums.goals"), 3);
    all_refuted(&example("sums.rules"), &example("sums-false.goals"), 1);
}

#[test]
fn an_extension_derives_the_theorems_of_its_base() {
    let properties = ["--property", "steps-are-equivalences", "--property", "elaborations-related"];
    let rules = example("sums.rules");
    let finished = greff(&[&["check", &rules, "--cases", "20", "--json"], &properties[..]].concat());
    assert_eq!(finished.expect(0).column("verdict"), ["passed"; 2]);
}

#[test]
fn the_default_searches_follow_the_written_ones() {
    all_proved("greff", "tests/prove/files/greff-abstract.goals", 3);
    all_proved("greff", "tests/prove/files/narrowing.goals", 1);
}

#[test]
fn a_theory_that_is_shown_can_be_pasted_and_edited() {
    let shown = |rules| prove(&["--calculus", &example(rules), "--show-theory"]).expect(0).stdout;
    let goals = crate::support::read(example("casts.goals"));
    let pasted = attempt("casts.rules", &shown("casts.rules"), &goals, &["--timeout", "120"]).expect(0);
    assert_eq!(pasted.stderr, "");

    let goal = "goal right_unit p * 1 == p;";
    let theory = shown("groups.rules");
    attempt("groups.rules", &theory, goal, &["--timeout", "120"]).expect(0);
    let edited = theory.replace("saturation", "earlier-goals");
    attempt("groups.rules", &edited, goal, &["--timeout", "1"]).expect(3);
}

#[test]
fn a_chain_says_which_step_is_false() {
    let goal = "goal g x : bool |- x == if x then x else x : bool via if x then true else false via true;";
    let line = attempt("casts.rules", "", goal, &["--json", "--timeout", "3"]).expect(3).first_line();
    let reason = line["reason"].as_str().unwrap();
    assert_contains(reason, &["step 2 of the chain is refuted", "step 3 of the chain is refuted"]);
    assert!(!reason.contains("step 1"), "{reason}");
}

#[test]
fn an_earlier_goal_is_used_at_values() {
    let goals = "goal general p * inv(p) == 1;\ngoal instance q * r * inv(q * r) == 1;";
    let text = attempt("groups.rules", "", goals, &[]).expect(0).stdout;
    assert_contains(&text[text.find("instance:").unwrap()..], &["general]"]);
}

#[test]
fn a_lemma_that_fails_names_the_rule_and_premise() {
    let more = "lemmas wrong

  Lift: M <= up (A => B) M
  proof by UpR

theory
  search first
    try Lift
";
    let goal = "goal g x : bool <= x : bool |- x <= up (bool => ?) x : bool <= ?;";
    let finished = attempt("casts.rules", more, goal, &[]).expect(0);
    assert_contains(&finished.stderr, &["Lift", "more.rules:6", "UpR needs `x : bool <= x : bool |- x <= x"]);
}

#[test]
fn a_goal_of_a_judgment_that_runs_is_run() {
    let scratch = Scratch::new();
    let goals = "goal yes . |- true : bool;\ngoal no . |- true : ?;";
    let finished = attempt("casts.rules", "", goals, &["--json", "--certificates", &scratch.path("")]);
    assert_eq!(finished.expect(1).column("verdict"), ["proved", "refuted"]);
    greff(&["verify", "--calculus", &example("casts.rules"), &scratch.path("yes.json")]).expect(0);
}

#[test]
fn the_type_of_an_open_term_is_assumed_only_at_arguments_of_the_right_types() {
    let goals = "abstract N[x];
        assume x : bool |- N[x] : bool;
        goal g y : bool -> bool |- N[y] == N[y] : bool;";
    for rules in ["casts.rules", "exceptions.rules"] {
        assert_contains(&attempt(rules, "", goals, &[]).expect(2).stderr, &["ill formed"]);
        attempt(rules, "", &goals.replace("y : bool -> bool", "y : bool"), &[]).expect(0);
    }
}

#[test]
fn a_fragment_has_no_heading_path_or_plain_terms() {
    let goals =
        crate::support::read(example("casts-false.goals")) + "goal g . |- err bool == err bool : bool;";
    let flags = ["--format", "latex", "--fragment", "--timeout", "120"];
    let text = attempt("casts.rules", "", &goals, &flags).expect(1).stdout;
    assert_contains(&text, &["\\greffderivation", "\\grefffact"]);
    for plain in ["section*", "\\section", "heading", "more.rules", "|-", "=>", "verbatim", "texttt"] {
        assert!(!text.contains(plain), "{plain}:\n{text}");
    }
}

#[test]
fn a_variant_without_a_structural_axiom_still_loads() {
    for (calculus, congruence) in [("greff", "IfCong"), ("gtt", "BindCong")] {
        for axiom in ["Antisym", "EquivL", "Trans", "ValSubst", congruence] {
            crate::support::greff_on(&format!("import {calculus}\n\nremove {axiom}\n"), "list", &[])
                .expect(0);
        }
    }
}
