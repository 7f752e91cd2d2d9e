//! Sorts of strings.

use crate::support::{Finished, Scratch, assert_contains, greff};

const WORDS: &str = r#"
syntax
  Text w ::= <string>
  Term M, N ::= w | M ++ N   left

function concatenation: concat(w1, w2) = w
  primitive concatenate

judgment step: M --> N
  output N

  Join: w1 ++ w2 --> concat(w1, w2)
  Left: M ++ N --> M' ++ N   where M --> M'
  Right: w ++ N --> w ++ N'   where N --> N'

judgment evaluation: M -->! N
  output N
  evaluates step

judgment greeting: w greets

  Hello: "hello, #1" greets

run
  program M
  evaluate M -->! N
  value w when N = w

property associative
  for all w1, w2, w3
  then concat(concat(w1, w2), w3) = concat(w1, concat(w2, w3))

property commutative
  for all w1, w2
  then concat(w1, w2) = concat(w2, w1)
  expect failure
"#;

fn run(program: &str) -> Finished {
    let scratch = Scratch::new();
    greff(&["run", "--calculus", &scratch.write("words.rules", WORDS), &scratch.write("p", program)])
}

#[test]
fn a_string_prints_as_it_is_read() {
    let literal = r#""é # \"(\\ \n\t\u{7}""#;
    assert_eq!(run(&format!(r#""" ++ {literal} ++ "" # a comment"#)).expect(0).stdout.trim_end(), literal);
    assert_eq!(run(r#""\u{41}" ++ ("b" ++ "c")"#).expect(0).stdout, "\"Abc\"\n");
}

#[test]
fn a_malformed_string_is_refused_at_its_place() {
    for (program, place, message) in [
        ("\"a\" ++ \"b\n\"", "p:1:8", "not closed"),
        (r#""a\q""#, "p:1:3", "the escapes are"),
        (r#""\u{d800}""#, "p:1:2", "the escapes are"),
        ("\"\\", "p:1:2", "the escapes are"),
        ("a", "p:1:1", "a string"),
    ] {
        let stderr = run(program).expect(2).stderr;
        assert!(stderr.contains(place) && stderr.contains(message), "{program}\n{stderr}");
    }
}

#[test]
fn strings_are_matched_generated_listed_and_typeset() {
    let scratch = Scratch::new();
    let rules = scratch.write("words.rules", WORDS);
    greff(&["judge", &rules, r#""hello, #1" greets"#]).expect(0);
    greff(&["judge", &rules, r#""hello" greets"#]).expect(1);
    greff(&["check", &rules, "--cases", "100"]).expect(0);
    let listed = greff(&["check", &rules, "--json", "--property", "associative", "--exhaustive", "1"]);
    assert_eq!(listed.expect(0).lines()[0]["cases"], 27);
    let latex = greff(&["tables", &rules, "--format", "latex"]).expect(0).stdout;
    assert_contains(&latex, &[r"hello, \#1"]);
}
