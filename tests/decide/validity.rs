//! The primitives `valid` and `true`. The tests named `with_solver` need z3 and cvc5.

use crate::support::{Finished, Scratch, assert_contains, greff, greff_solving, read, root, run_with};

const AGREEMENT: &str = "tests/decide/files/agreement.props";
const NEEDS_SOLVER: &str = "|= forall x : int. x < x + 1 via _";

/// The logic alone, which loads faster than its calculus.
fn logic(scratch: &Scratch) -> String {
    let syntax = read("rules/temporal-effects/logic.rules");
    let judgment =
        "syntax\n  Method m ::= <name>\n\njudgment valid: |= phi via m\n  output m\n  primitive valid\n";
    scratch.write("logic.rules", format!("{syntax}\n{judgment}"))
}

/// Judges each formula of the table, or with a solver, those that need one.
fn formulas(solver: Option<&str>) {
    let scratch = Scratch::new();
    let mut count = 0;
    let calculus = logic(&scratch);
    for line in
        include_str!("files/formulas.txt").lines().filter(|line| !line.is_empty() && !line.starts_with('#'))
    {
        let (expected, formula) = line.split_once(" | ").expect(line);
        let needs_solver = ["arithmetic", "induction"].contains(&expected) || expected.ends_with("solver");
        if solver.is_some() && !needs_solver {
            continue;
        }
        let (status, said) = match expected.trim_end_matches(", with a solver") {
            _ if needs_solver && solver.is_none() => (3, "install z3 or cvc5".to_owned()),
            method if !method.contains(' ') => (0, format!("via {method}")),
            reason if reason.starts_with("unknown") => (3, reason.to_owned()),
            witness => (1, witness.to_owned()),
        };
        let judged = greff_solving(solver, &["judge", &calculus, &format!("|= {formula} via _")]);
        assert!(
            judged.status == status && judged.stdout.contains(&said),
            "{line}\n{}{}",
            judged.stdout,
            judged.stderr
        );
        count += 1;
    }
    assert!(count >= 20);
}

#[test]
fn formulas_are_decided_or_ask_for_a_solver() {
    formulas(None);
}

#[test]
#[ignore = "needs z3"]
fn formulas_with_solver_z3() {
    formulas(Some("z3"));
}

#[test]
#[ignore = "needs cvc5"]
fn formulas_with_solver_cvc5() {
    formulas(Some("cvc5"));
}

fn agrees(solver: Option<&str>, property: &str, cases: &str) {
    greff_solving(solver, &["check", AGREEMENT, "--property", property, "--cases", cases]).expect(0);
}

#[test]
fn automata_agree_with_evaluation() {
    agrees(None, "automata-agree", "150");
    agrees(None, "inclusions-hold", "60");
}

#[test]
fn evaluation_agrees_with_rules() {
    agrees(None, "evaluation-agrees", "1000");
}

#[test]
#[ignore = "needs z3"]
fn proofs_with_solver_agree_with_evaluation() {
    agrees(Some("z3"), "counting-sound", "40");
}

#[cfg(unix)]
fn with_mock(script: &str, seconds: &str) -> Finished {
    let scratch = Scratch::new();
    let mock = scratch.write_script("mock", script);
    let variables = [("GREFF_SMT", &mock[..]), ("GREFF_SMT_SECONDS", seconds)];
    run_with(root(), "greff", &["judge", &logic(&scratch), NEEDS_SOLVER], &variables)
}

#[test]
#[cfg(unix)]
fn a_solver_that_fails_gives_unknown_and_the_reason() {
    with_mock("grep -q check-sat && echo unsat", "60").expect(0);
    for (script, seconds, reason) in [
        ("exec sleep 600", "0.2", "was stopped at the limit of 0.2 s"),
        ("echo unsat; kill -KILL $$", "60", "crashed (signal: 9"),
        ("exit 7", "60", "crashed (exit status: 7)"),
        ("true", "60", "ended without an answer"),
        ("echo '(error \"no\")'; echo unsat", "60", "answered `(error"),
        ("echo unsatisfactory", "60", "answered `unsatisfactory`"),
        ("echo unknown", "60", "could not decide"),
        // A model that is wrong is no witness.
        ("echo sat; echo '((v0 5))'", "60", "no witness was found"),
        ("echo unsat", "soon", "GREFF_SMT_SECONDS is not a positive number"),
    ] {
        let output = with_mock(script, seconds).expect(3).stdout;
        assert!(output.contains(reason) && output.contains("the open obligation is"), "{script}\n{output}");
    }
    let scratch = Scratch::new();
    let missing = greff_solving(Some(&scratch.path("none")), &["judge", &logic(&scratch), NEEDS_SOLVER]);
    assert!(missing.expect(3).stdout.contains("could not be run"));
}

#[test]
fn meanings_are_checked() {
    let scratch = Scratch::new();
    let judge = |production: &str, formula: &str| {
        let text = format!(
            "syntax\n  Formula P ::= yes   means true\n    | {production}\n\njudgment valid: |= P\n  primitive valid\n"
        );
        greff(&["judge", &scratch.write("logic.rules", text), formula])
    };
    judge("never P   means not", "|= never never yes").expect(0);
    judge("never P   means not", "|= never yes").expect(1);
    assert!(judge("never P", "|= never yes").expect(3).stdout.contains("has no `means` annotation"));
    let error = judge("never P   means and", "|= yes").expect(2).stderr;
    assert_contains(&error, &["logic.rules:3:23", "has two fields"]);
    assert!(judge("never P   means nto", "|= yes").expect(2).stderr.contains("expected one of"));
}

#[test]
fn a_deep_formula_is_no_danger() {
    let scratch = Scratch::new();
    let language = format!("{}a{}", "(b ".repeat(3_000), ")*".repeat(3_000));
    let judged = greff_solving(
        None,
        &[
            "judge",
            &logic(&scratch),
            &format!("|= forall x : finite. x in {language} ==> x in (a + b)* via _"),
        ],
    );
    judged.expect(3);
}
