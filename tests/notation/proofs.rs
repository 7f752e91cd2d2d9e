//! Proofs and certificates for axioms with binders of many names, and with laws.

use crate::support::{Scratch, greff, prove, read};
use serde_json::Value;

const ORDER: &str = "
syntax
  index i, n
  Var x, y ::= <name>
  Pattern p ::= x | <p, p'>
  Term M, N ::= x | low | high | M N   left 90
              | M * N   left 50   associative   commutative
              | rec x1(y1) = M1, ..., xn(yn) = Mn in N   bind x1, ..., xn in M1, ..., Mn, N   bind yn in Mn
              | match p. M   bind x of p in M
  Claim C ::= M below N

judgment order: M <= N
  declarative

  Base: low <= high
  Same: M <= M
  Apply: M N <= M' N'   where M <= M'   N <= N'
  Product: M * N <= M' * N   where M <= M'
  Match: match p. M <= match p. N   where M <= N
  Rec: rec x1(y1) = M1, ..., xn(yn) = Mn in N <= rec x1(y1) = M1', ..., xn(yn) = Mn' in N'
    where for all i. Mi <= Mi'   N <= N'

theory
  goal C
    means (M below N) = C   M <= N
  search order
    try Base, Same, Apply, Product, Match, Rec
";

const GOALS: &str = "
goal rec rec f(a) = g a low, g(b) = f b in f low below rec h(c) = k c high, k(d) = h d in h high;
goal match match <a, b>. match <c, d>. a d low below match <e, f>. match <g, h>. e h high;
goal product a * low * b below b * a * high;
goal crossed rec f(a) = a, g(b) = b in f low below rec f(a) = a, g(b) = b in g high;
goal captured match <a, b>. a low below match <c, b>. a high;
";

#[test]
fn the_kernel_checks_axioms_that_bind_many_names_and_refuses_names_that_are_not_fresh() {
    let scratch = Scratch::new();
    let (calculus, goals) = (scratch.write("order.rules", ORDER), scratch.write("a.goals", GOALS));
    let proved =
        prove(&["--calculus", &calculus, &goals, "--json", "--certificates", &scratch.path("proofs")]);
    assert_eq!(proved.expect(3).column("verdict"), ["proved", "proved", "proved", "unknown", "unknown"]);
    for goal in ["rec", "match", "product"] {
        greff(&["verify", &scratch.path(&format!("proofs/{goal}.json"))]).expect(0);
    }

    let mut certificate: Value = serde_json::from_str(&scratch.read("proofs/rec.json")).unwrap();
    let terms = certificate["terms"].as_array_mut().unwrap();
    for name in terms.iter_mut().filter(|term| term["name"][2].as_u64() > Some(0)) {
        name["name"][2] = 1.into();
    }
    let refused = greff(&["verify", &scratch.write("merged.json", certificate.to_string())]).expect(1);
    assert!(refused.stdout.contains("is not fresh"), "{}", refused.stdout);

    let stored = read("tests/kernel/files/version-1-many-binders.json");
    greff(&["verify", &scratch.write("stored.json", &stored)]).expect(0);
    let mut certificate: Value = serde_json::from_str(&stored).unwrap();
    let names = &mut certificate["lines"].as_array_mut().unwrap().last_mut().unwrap()["names"];
    names["2"] = names["1"].clone();
    let refused = greff(&["verify", &scratch.write("forged.json", certificate.to_string())]).expect(1);
    assert!(refused.stdout.contains("does not follow by Rec"), "{}", refused.stdout);
}
