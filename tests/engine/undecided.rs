//! Premises that may be unknown, and evaluations that are shown never to end.

use crate::support::{Finished, Scratch, greff, greff_on};

const MACHINE: &str = r#"
syntax
  Number n ::= <integer>
  Labels w ::= <list> n   empty "nothing"
  Term M, N ::= done | maybe | escape | say n | count n
              | M ; N   right
              | loop M   level 90
              | grow M   level 90
              | try M   level 90
  Evaluation E <: Term ::= hole | E ; M | try E

function sum: sum(n1, n2) = n
  primitive add

judgment contraction: M ~> N & w
  output N, w

  Say: say n ~> done & n
  Next: done ; M ~> M & nothing
  Loop: loop M ~> M ; loop M & nothing
  Grow: grow M ~> M ; (grow M ; done) & nothing
  Count: count n ~> count sum(n, 1) & nothing

judgment step: M --> N & w
  output N, w
  emits w

  Step: E[M] --> E[N] & w   where M ~> N & w

judgment evaluation: M -->! N & w
  output N, w
  evaluates step

judgment steps: M -->* N & w
  output N, w
  visits step

judgment divergence: M diverges w1 then w2
  output w1, w2
  repeats step

judgment undecided: M is undecided
  primitive unknown

judgment good: M is good

  Maybe: maybe is good   where maybe is undecided
  Done: done is good
  Left: M ; N is good   where M is good
  Right: M ; N is good   where N is good
  Either: try (M ; N) is good   where M is good or N is good
  Not: loop M is good   where not M is good
  Both: grow (M ; N) is good   where M is good   N is good

judgment known: M is known
  primitive shown good

function pick: pick(M) = n

  pick(M) = 1   where M is good
  pick(M) = 2

run
  program M
  evaluate M -->! N & w
  value N when N = done
  diverges

property all-good
  for all M
  given M = maybe
  then not M is good
"#;

fn ask(command: &str, arguments: &[&str]) -> Finished {
    greff_on(MACHINE, command, arguments)
}

fn run(program: &str) -> serde_json::Value {
    let scratch = Scratch::new();
    let (calculus, program) = (scratch.write("machine.rules", MACHINE), scratch.write("program", program));
    greff(&["run", "--json", "--fuel", "5000", "--calculus", &calculus, &program]).first_line()
}

#[test]
fn an_unknown_premise_is_neither_success_nor_failure() {
    for question in [
        "maybe is good",
        "loop maybe is good",
        "maybe ; escape is good",
        "grow (done ; maybe) is good",
        "pick(maybe)",
    ] {
        assert!(ask("judge", &[question]).expect(3).stdout.contains("`undecided`"), "{question}");
    }
    let report = ask("check", &["--json", "--cases", "20"]).expect(3).first_line();
    assert!(report["cases"] == 0 && report["undecided"] != 0, "{report}");
}

#[test]
fn an_unknown_premise_hides_no_other_derivation() {
    ask("judge", &["maybe ; done is good"]).expect(0);
    ask("judge", &["try (maybe ; done) is good"]).expect(0);
    ask("judge", &["loop (maybe ; done) is good"]).expect(1);
    // `shown` records nothing, and so takes the solver's direct path.
    ask("judge", &["maybe ; done is known"]).expect(0);
    ask("judge", &["maybe is known"]).expect(1);
}

#[test]
fn a_repeated_state_or_redex_shows_divergence() {
    let line = run("say 7 ; say 2 ; loop (say 1 ; say 2 ; say 1 ; say 2)");
    assert!(line["outcome"] == "out-of-fuel" && line["diverges"] == true, "{line}");
    assert!(line["emits"] == "7" && line["then_for_ever"] == "2 1", "{line}");
    let cycle = line["cycle"].as_array().unwrap();
    assert_eq!(cycle[0]["state"], cycle[cycle.len() - 1]["state"]);
    assert!(run("try grow say 1")["reason"].as_str().unwrap().contains("inside its own result"));
    let late = format!("{}loop say 2", "say 1 ; ".repeat(700));
    assert_eq!(run(&late)["then_for_ever"], "2");
}

#[test]
fn nothing_else_does() {
    let ended = run("say 1 ; say 1 ; say 1");
    assert!(ended["outcome"] == "value" && ended["emits"] == "1 1 1", "{ended}");
    let counting = run("count 0");
    assert!(counting["outcome"] == "out-of-fuel" && counting.get("diverges").is_none(), "{counting}");
    assert!(ask("judge", &["say 1 diverges _ then _"]).expect(1).stdout.contains("the evaluation ends"));
    ask("judge", &["count 0 diverges _ then _"]).expect(3);
    ask("judge", &["loop say 1 diverges nothing then 1"]).expect(0);
}

#[test]
fn a_state_beyond_the_limits_is_not_said_to_be_out_of_reach() {
    ask("judge", &["say 1 ; say 2 -->* done & 1 2"]).expect(0);
    ask("judge", &["say 1 -->* maybe & _"]).expect(1);
    ask("judge", &["loop say 1 -->* maybe & _"]).expect(3);
    for (clauses, status) in [
        ("then M -->* count 2000 & _", 3),
        ("given not M -->* count 2000 & _\n  then M = done", 3),
        ("given M -->* N & _\n  then N != done", 0),
    ] {
        let rules = format!("{MACHINE}\nproperty far\n  given M = count 0\n  {clauses}\n");
        greff_on(&rules, "check", &["--property", "far"]).expect(status);
    }
}
