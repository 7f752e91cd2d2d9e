//! Goals with hypotheses, and with axioms switched off.

use crate::support::{Finished, Scratch, assert_contains, greff, prove};
use serde_json::Value;

const UNIQUE: &str = "abstract A, A';\nassume A <= A';\n\
    hypothesis bound x : A |- x <= g[A,A'] x;\n\
    goal below x : A |- up[A,A'] x <= g[A,A'] x;\n";

fn attempt(scratch: &Scratch, goals: &str, flags: &[&str]) -> Finished {
    let file = scratch.write("test.goals", goals);
    prove(&[&["--calculus", "gtt", &file, "--timeout", "0.5"], flags].concat())
}

#[test]
fn a_forgotten_hypothesis_serves_no_goal_even_through_an_earlier_one() {
    let goals = format!("{UNIQUE}forget;\ngoal again x : A |- up[A,A'] x <= g[A,A'] x;\n");
    assert_eq!(
        attempt(&Scratch::new(), &goals, &["--json"]).expect(3).column("verdict"),
        ["proved", "unknown"]
    );
}

#[test]
fn a_certificate_states_its_hypotheses_and_is_rejected_without_them() {
    let scratch = Scratch::new();
    attempt(&scratch, UNIQUE, &["--certificates", &scratch.path("")]).expect(0);
    let path = scratch.path("below.json");
    assert!(greff(&["verify", &path]).expect(0).stdout.contains("x <= g[A,A'] x"));
    let mut certificate: Value = serde_json::from_str(&std::fs::read_to_string(&path).unwrap()).unwrap();
    certificate["hypotheses"] = Value::Array(Vec::new());
    let forged = greff(&["verify", &scratch.write("forged.json", certificate.to_string())]).expect(1);
    assert!((forged.stdout + &forged.stderr).contains("not a hypothesis"));
}

#[test]
fn a_goal_with_hypotheses_is_never_refuted() {
    let goals = "hypothesis unit |- () == ();\ngoal wrong |- ret tt <= ret ff;\n";
    assert_eq!(attempt(&Scratch::new(), goals, &["--json"]).expect(3).column("verdict"), ["unknown"]);
}

#[test]
fn an_axiom_that_is_off_is_not_used_through_an_earlier_goal() {
    let claim = "x : 1 |- dn[F 1,F ?] ret up[1,?] x == ret x;\n";
    let goals =
        format!("goal first {claim}without ValRetract;\ngoal second {claim}forget;\ngoal third {claim}");
    let finished = attempt(&Scratch::new(), &goals, &["--json"]).expect(3);
    assert_eq!(finished.column("verdict"), ["proved", "unknown", "proved"]);
}

#[test]
fn a_misspelt_axiom_gets_its_place_and_a_suggestion() {
    let error = attempt(&Scratch::new(), "without ValRetrakt;\n", &[]).expect(2).stderr;
    assert_contains(&error, &["test.goals:1:9", "ValRetract"]);
}

#[test]
fn the_kernel_concludes_nothing_from_the_spelling_of_abstract_terms() {
    let scratch = Scratch::new();
    let rules = "syntax\n  Type A, B ::= unit | A * B   left\n  Claim Claim ::= A apart B\n\n\
        judgment likeness: A unlike B\n  primitive unlike\n\n\
        judgment formation: A type\n\n  Any: A type\n\n\
        judgment apartness: |- A apart B\n  declarative\n\n  Apart: |- A apart B   where A unlike B\n\n\
        theory\n  abstract A   where A type\n  goal Claim\n    means (A apart B) = Claim   |- A apart B\n  \
        search all\n    always Apart\n";
    let goals = "abstract A, B;\ngoal closed unit apart unit * unit;\ngoal open A apart B;\n";
    let (rules, goals) = (scratch.write("apart.rules", rules), scratch.write("apart.goals", goals));
    let finished = prove(&["--calculus", &rules, &goals, "--json"]).expect(3);
    assert_eq!(finished.column("verdict"), ["proved", "unknown"]);
}
