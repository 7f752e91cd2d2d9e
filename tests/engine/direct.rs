//! Rules that never backtrack are compiled, and `greff judge` searches them instead. Both must agree.

use crate::support::{Scratch, greff};

const RULES: &str = r#"
syntax
  Var x, y ::= <name>
  Term M, N, P ::= x | a | b | pair(M, N) | fun x. M   bind x in M
  Context G ::= <map> x := M   separator ","   empty "."
  Value V <: Term ::= a | b | fun x. M

function apply: apply(M, N) = P

  Apply: apply(fun x. M, V) = M[V/x]
  Twice: apply(fun x. M, pair(N, P)) = pair(M[N/x], M[P/x])

function keep: keep(M, N) = P

  Keep: keep(fun x. M, N) = pair(M[N/x], fun x. M)

function body: body(M) = N

  Body: body(fun x. M) = M
  Otherwise: body(M) = b

function zip: zip(M, N) = P

  Zip: zip(fun x. M, fun x. N) = fun x. pair(M, N)

function pick: pick(M, N) = P

  First: pick(M, N) = pair(M, P)   where P = body(N)   not P = pair(_, _)   P != M
  Second: pick(M, N) = pair(P, N)   where P = body(M)   not body(N) = pair(a, _)
  Last: pick(M, N) = a

function beside: beside(M) = N

  Beside: beside(pair(fun x. fun y. M, N)) = N
  Named: beside(pair(fun x. M, N)) = a   where x in fv(M)
  Unnamed: beside(pair(fun x. M, N)) = b

function stored: stored(M) = N

  Stored: stored(M) = N   where fresh x   fresh y   G = x := M, y := b   x := N in G   y in dom(G)
"#;

/// Calls, and what they give.
const CALLS: [(&str, &str); 15] = [
    ("apply(fun x. pair(x, fun y. pair(y, x)), a)", "pair(a, fun y. pair(y, a))"),
    ("apply(fun x. fun y. x, fun y. y)", "fun y. fun x. x"),
    ("apply(fun x. b, a)", "b"),
    ("apply(fun x. pair(x, b), pair(a, b))", "pair(pair(a, b), pair(b, b))"),
    ("keep(fun x. x, a)", "pair(a, fun x. x)"),
    ("body(fun x. a)", "a"),
    ("body(fun x. pair(a, x))", "b"),
    ("zip(fun x. x, fun y. pair(y, a))", "fun x. pair(x, pair(x, a))"),
    ("pick(a, fun x. b)", "pair(a, b)"),
    ("pick(fun x. a, fun x. pair(b, b))", "pair(a, fun x. pair(b, b))"),
    ("pick(b, fun x. pair(a, b))", "a"),
    ("beside(pair(fun x. fun y. x, pair(a, b)))", "pair(a, b)"),
    ("beside(pair(fun x. pair(x, b), b))", "a"),
    ("beside(pair(fun x. a, a))", "b"),
    ("stored(pair(a, a))", "pair(a, a)"),
];

fn both_give(rules: &str, calls: &[(&str, &str)]) {
    let claims: String = calls.iter().map(|(call, result)| format!("  then {call} = {result}\n")).collect();
    let scratch = Scratch::new();
    let path = scratch.write(
        "direct.rules",
        format!("{RULES}{rules}\nproperty results\n  for all x, y\n  given x != y\n{claims}"),
    );
    greff(&["check", &path, "--cases", "5"]).expect(0);
    for (call, result) in calls {
        greff(&["judge", &path, &format!("{call} = {result}")]).expect(0);
    }
}

#[test]
fn binders_negations_and_maps() {
    both_give("", &CALLS);
}

#[test]
fn rules_with_few_and_with_many_parts() {
    for count in [3, 6, 12, 25, 40] {
        let nest = |part: &dyn Fn(usize) -> String| {
            (0..count).fold("a".to_owned(), |rest, index| format!("pair({}, {rest})", part(index)))
        };
        let (pattern, calls) = (nest(&|index| format!("M{index}")), nest(&|index| format!("body(M{index})")));
        let rules = format!("\nfunction wide: wide(M) = N\n\n  Wide: wide({pattern}) = {calls}\n");

        let constant = |index: usize| ["a", "b", "b"][index % 3].to_owned();
        let argument = nest(&|index| format!("fun x. {}", constant(index)));
        both_give(&rules, &[(&format!("wide({argument})"), &nest(&constant))]);
    }
}
