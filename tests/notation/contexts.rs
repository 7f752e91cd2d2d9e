//! Contexts whose hole is under a binder, in a map, or after a list.

use super::{conclusions, judge};
use crate::support::{assert_contains, greff_on};

const STRONG: &str = "
syntax
  index m, n
  Var x, y ::= <name>
  Label l ::= <name>
  Pattern p ::= x | <p, p'>
  Term M, N ::= x | M N   left 90
              | fun x. M   bind x in M
              | match p. M   bind x of p in M
              | rec x1(y1) = M1, ..., xn(yn) = Mn in N   bind x1, ..., xn in M1, ..., Mn, N   bind yn in Mn
              | {F}
              | <<S>>
  Fields F ::= <map> l = M   separator \",\"
  Stack S ::= <list> M   separator \";\"
  Context K <: Term ::= hole | K M | M K | fun x. K | match p. K | {F, l = K} | <<S; K>>
                      | rec x1(y1) = M1, ..., xn(yn) = Mn in K
                      | rec x1(y1) = M1, ..., xm(ym) = Mm, x(y) = K, x1'(y1') = N1, ..., xn'(yn') = Nn in N

judgment step: M --> N
  output N

  Beta: K[(fun x. M) N] --> K[M[N/x]]

function plug: plug(K, M) = N

  plug(K, M) = K[M]

judgment binds: K binds x
  output x

  fun x. K binds x
  fun y. K binds x   where K binds x
";

fn answers(question: &str) -> Vec<String> {
    let last = |line: &String| {
        line.rsplit_once(question.split(" _").next().unwrap()).map(|it| it.1.trim().to_owned())
    };
    conclusions(greff_on(STRONG, "judge", &[question]))
        .iter()
        .map(|line| last(line).unwrap_or(line.clone()))
        .collect()
}

#[test]
fn splitting_opens_a_binder_and_plugging_closes_it() {
    let stepped = judge("hole-under-binder", "ret delay {lam a. run delay {ret a}} --> _");
    assert_eq!(conclusions(stepped), ["ret delay {lam a. run delay {ret a}} --> ret delay {lam a. ret a}"]);
    for (before, after) in [
        ("fun a. (fun b. fun c. b) a", "fun a. fun c. a"),
        ("match <a, b>. (fun c. c a) b", "match <a, b>. b a"),
        ("rec f(a) = a, g(b) = (fun c. c b) f in g", "rec f(a) = a, g(b) = f b in g"),
        ("rec f(a) = a in (fun c. c c) f", "rec f(a) = a in f f"),
        ("{k = a, j = (fun c. c) b}", "{j = b, k = a}"),
        ("<<a; b; (fun c. c) d>>", "<<a; b; d>>"),
    ] {
        greff_on(STRONG, "judge", &[&format!("{before} --> {after}")]).expect(0);
    }
    assert_eq!(answers("fun a. (fun b. b) ((fun c. a) a) --> _").len(), 2);
}

#[test]
fn a_written_context_keeps_its_names_and_captures() {
    greff_on(STRONG, "judge", &["plug(fun a. b hole, a c) = fun z. b (z c)"]).expect(0);
    greff_on(STRONG, "judge", &["plug(fun a. hole, a) = fun z. z"]).expect(0);
    greff_on(STRONG, "judge", &["plug(fun b. hole, a) = fun z. z"]).expect(1);
    assert_eq!(answers("fun a. fun b. hole binds _"), ["a", "b"]);
}

#[test]
fn such_contexts_are_generated_enumerated_and_shrunk() {
    let properties = "
property congruence
  for all K
  for all M --> N
  then K[M] --> K[N]
  size 4
  cover \"captures\" when K binds x   x in fv(M)

property no-capture
  for all K, x
  then x in fv(K[x])
  expect failure
";
    let rules = format!("{STRONG}{properties}");
    let checked = greff_on(&rules, "check", &["--cases", "300"]).expect(0).stdout;
    assert_contains(&checked, &["K = fun ", ". hole\n"]);
    let listed =
        greff_on(&rules, "check", &["--property", "no-capture", "--exhaustive", "2"]).expect(0).stdout;
    assert_contains(&listed, &["K = fun x. hole"]);
}

#[test]
fn a_name_that_a_split_made_does_not_escape() {
    let rules =
        format!("{STRONG}\njudgment mentions: M mentions x\n  output x\n\n  Occurs: K[x] mentions x\n");
    assert_eq!(conclusions(greff_on(&rules, "judge", &["fun a. a b mentions _"])), ["fun a. a b mentions b"]);
    for term in ["fun a. a", "match <a, b>. b", "rec f(a) = a in f"] {
        let failed = greff_on(&rules, "judge", &[&format!("{term} mentions z")]).expect(1);
        assert_contains(&failed.stdout, &["escape its binder"]);
    }
}

#[test]
fn call_by_need_evaluates_the_definition_that_the_body_demands() {
    let rules = "
syntax
  Var x ::= <name>
  Term M, N ::= x | M N   left 90
              | fun x. M   bind x in M
              | let x = M in N   bind x in N
  Value V <: Term ::= fun x. M
  Evaluation E <: Term ::= hole | E M | let x = M in E | let x = E in E'[x]

judgment step: M --> N
  output N

  Beta: E[(fun x. M) N] --> E[let x = N in M]
  Need: E[let x = V in E'[x]] --> E[let x = V in E'[V]]
";
    let steps = |term: &str| greff_on(rules, "judge", &[term]);
    steps("let a = (fun b. b) c in a d --> let a = (let b = c in b) in a d").expect(0);
    steps("let a = (fun b. b) c in d a --> _").expect(1);
    steps("let a = fun b. b in let c = a in c --> let a = fun b. b in let c = fun b. b in c").expect(0);
}
