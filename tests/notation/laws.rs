//! Associative and commutative productions, multisets, and disjoint maps.

use super::{conclusions, judge, refusal};
use crate::support::{Finished, assert_contains, greff_on};
use std::collections::BTreeSet;

/// A calculus in which `M * N` has the `laws`.
fn products(laws: &str, rules: &str) -> String {
    format!(
        "
syntax
  Var x, y ::= <name>
  Term M, N ::= x | one | [M] | fun x. M   bind x in M
              | M * N   {laws}

judgment same: M same N

  M same M

judgment step: M --> N
  output N

  {rules}
"
    )
}

const ALL: &str = "left 50   associative   commutative   unit one";

fn results(finished: Finished) -> BTreeSet<String> {
    conclusions(finished).iter().map(|step| step.split_once(" --> ").unwrap().1.to_owned()).collect()
}

fn steps(rules: &str, term: &str) -> BTreeSet<String> {
    results(greff_on(rules, "judge", &[&format!("{term} --> _")]))
}

fn set<const N: usize>(texts: [&str; N]) -> BTreeSet<String> {
    texts.map(str::to_owned).into()
}

#[test]
fn processes_react_in_any_order_and_out_of_a_scope() {
    assert_eq!(results(judge("pi", "a<b>.0 | c<c>.0 | a(x).x<x>.0 --> _")), set(["b<b>.0 | c<c>.0"]));
    assert_eq!(results(judge("pi", "a(x).x<x>.0 | new k. a<k>.0 --> _")), set(["new k. k<k>.0"]));
    judge("pi", "a<b>.0 | c(x).0 --> _").expect(1);
}

#[test]
fn each_law_makes_equal_just_what_it_says() {
    let pairs = [
        ("associative", "(a * b) * c same a * (b * c)"),
        ("commutative", "a * b same b * a"),
        ("unit one", "one * a * one same a"),
    ];
    for (law, _) in pairs {
        let rules = products(&format!("left 50   {law}"), "M --> M");
        for (needed, question) in pairs {
            greff_on(&rules, "judge", &[question]).expect(i32::from(needed != law));
        }
    }
}

#[test]
fn a_pattern_divides_a_term_in_each_way_that_the_laws_allow() {
    let divisions = |laws: &str, term: &str| steps(&products(laws, "M * N --> [M]"), term);
    assert_eq!(
        divisions(ALL, "a * b * a"),
        set(["[one]", "[a]", "[a * a]", "[b]", "[a * b]", "[a * a * b]"])
    );
    assert_eq!(divisions("right 50   associative", "c * b * a"), set(["[c]", "[c * b]"]));
    assert_eq!(divisions("left 50   commutative", "c * b * a"), set(["[a]", "[b * c]"]));
    assert_eq!(divisions("left 50   unit one", "b * a"), set(["[one]", "[b]", "[b * a]"]));
    assert_eq!(steps(&products(ALL, "M * M * x --> M"), "a * b * c * b * a"), set(["a * b"]));
}

#[test]
fn renaming_and_substitution_keep_the_normal_form() {
    let rules = products(ALL, "[fun x. M] * N --> M[N/x]");
    greff_on(&rules, "judge", &["fun a. fun z. a * z * m same fun z. fun a. m * a * z"]).expect(0);
    assert_eq!(steps(&rules, "[fun x. b * x * [x * c]] * z * a"), set(["a * b * z * [a * c * z]"]));
    assert_eq!(steps(&rules, "[fun x. x * b * x]"), set(["b"]));
}

#[test]
fn a_premise_about_an_operand_does_not_ask_its_own_question_again() {
    let rules = products(ALL, "[M] --> M\n  M * N --> M' * N   where M --> M'");
    assert_eq!(steps(&rules, "[a] * [b] * c"), set(["a * c * [b]", "b * c * [a]"]));
    greff_on(&rules, "judge", &["one --> _"]).expect(1);
}

#[test]
fn a_hole_may_be_among_operands() {
    let context = "\nsyntax\n  Context E <: Term ::= hole | E * M | fun x. E\n";
    let rules = products(ALL, "E[[M] * [N]] --> E[[M * N]]") + context;
    assert_eq!(steps(&rules, "c * fun z. [z] * d * [b]"), set(["c * (fun z. d * [b * z])"]));
}

#[test]
fn a_great_many_divisions_are_undecided() {
    let rules = products(ALL, "M * N --> M   where M = N")
        + "
property few
  for all M = one
  then not wide(M) --> _
  cases 1
";
    let operands: Vec<String> =
        (0..40).map(|depth| format!("{}M{}", "[".repeat(depth), "]".repeat(depth))).collect();
    let rules = format!("{rules}\nfunction wide: wide(M) = N\n\n  wide(M) = {}\n", operands.join(" * "));
    assert_contains(&greff_on(&rules, "check", &[]).expect(3).stdout, &["the limit on calls was reached"]);
}

#[test]
fn generated_and_enumerated_terms_are_in_normal_form_and_a_false_law_is_shrunk() {
    let rules = products(ALL, "M --> M")
        + "
property laws
  for all M, N, M'
  then M * (N * M') = (M' * one) * N * M

property halves
  for all M * N same M'
  then M' = N * M

property idempotent
  for all M, N
  then M * N * M = N * M
  expect failure
";
    assert_contains(&greff_on(&rules, "check", &["--cases", "300"]).expect(0).stdout, &["N = one\n"]);
    let listed = greff_on(&rules, "gen", &["M --> _", "--exhaustive", "4"]).expect(0).stdout;
    let lines: Vec<&str> = listed.lines().collect();
    assert_eq!(lines.len(), BTreeSet::from_iter(&lines).len());
    assert!(
        listed.contains("x * y -->") && !listed.contains("\ny * x -->") && !listed.contains("one *"),
        "{listed}"
    );
}

#[test]
fn misplaced_laws_are_refused() {
    let error = refusal("syntax\n  Term M ::= one | two M   associative\n");
    assert_contains(&error, &["`associative` is for a production with two fields", ":2:28"]);
    assert_contains(&refusal(&products("left   unit M", "M --> M")), &["a unit is one term"]);
    assert_contains(
        &refusal("syntax\n  Var x ::= <name>\n  Vars s ::= <list> x   disjoint\n"),
        &["for a map or a set"],
    );
    let congruence = "\njudgment equal: M ~ N\n  primitive congruence same\n";
    assert_contains(&refusal(&(products(ALL, "M --> M") + congruence)), &["an e-graph cannot hold"]);
}

const BAGS: &str = "
syntax
  index n
  Var x, y ::= <name>
  Bag B, C ::= <multiset> x   separator \",\"   empty \".\"
  Term M ::= {B} | fun x. M   bind x in M

judgment step: M --> M'
  output M'

";

#[test]
fn a_multiset_counts_its_entries_and_ignores_their_order() {
    let steps = |rule: &str, term: &str| steps(&format!("{BAGS}  {rule}\n"), term);
    assert_eq!(steps("{x, x, B} --> {B}", "{b, a, c, b, a}"), set(["{b, b, c}", "{a, a, c}"]));
    assert_eq!(steps("{B, C} --> {B}", "{a, a}"), set(["{}", "{a}", "{a, a}"]));
    assert_eq!(steps("{x1, ..., xn} --> {x1, ..., xn, x1, ..., xn}", "{b, a}"), set(["{a, a, b, b}"]));
    assert_eq!(
        steps("fun x. {y, B} --> {y, B[y/x]}   where y != x", "fun z. {m, z, a}"),
        set(["{a, a, m}", "{a, m, m}"])
    );
    assert_eq!(steps("{y, B} --> {C}   where for all x in B with y in C", "{b, a}"), set(["{a}", "{b}"]));
    let properties = "  {x, x, B} --> {B}

property pairs
  for all {B} --> {C}
  then B = x, C, x

property once
  for all B
  then not {B} --> _
  expect failure
";
    let checked = greff_on(&format!("{BAGS}{properties}"), "check", &["--cases", "200"]).expect(0);
    let shrunk = checked.stdout.lines().find_map(|line| line.trim().strip_prefix("B = ")).unwrap();
    assert!(
        matches!(shrunk.split(", ").collect::<Vec<_>>()[..], [first, second] if first == second),
        "{shrunk}"
    );
}

fn linear(annotation: &str) -> String {
    format!(
        "
syntax
  Var x ::= <name>
  Term M, N ::= x | unit | <M, N> | fun x. M   bind x in M
  Context G, D ::= <set> x   separator \",\"   empty \".\"{annotation}

judgment uses: G |- M

  x |- x
  . |- unit
  G, D |- <M, N>   where G |- M   D |- N
  G |- fun x. M   where G, x |- M

function union: union(G, D) = G'

  union(G, D) = G, D

property linear
  for all G |- <M, N>
  then not (x in G and x in fv(M) and x in fv(N))
  cover \"splits\" at least 10% when x in G   x in fv(M)   x' in G   x' in fv(N)
  size 6
"
    )
}

#[test]
fn a_union_as_a_pattern_splits_a_map_and_a_disjoint_one_shares_no_key() {
    for (annotation, overlap) in [("", 0), ("   disjoint", 1)] {
        let rules = linear(annotation);
        greff_on(&rules, "judge", &["a, b |- <b, fun c. <c, a>>"]).expect(0);
        greff_on(&rules, "judge", &["a |- <a, a>"]).expect(1);
        greff_on(&rules, "judge", &["a, b |- <a, unit>"]).expect(1);
        greff_on(&rules, "judge", &["union(a, a)"]).expect(overlap);
        greff_on(&rules, "check", &["--cases", "200"]).expect(0);
    }
}

#[test]
fn the_unit_may_take_a_part_of_a_split_context() {
    let rules = |nil: &str| {
        format!(
            "
syntax
  Name x ::= <name>
  Process P, Q ::= 0 | x! | P \"|\" Q   left   associative   commutative   unit 0
  Context G, D ::= <set> x   separator \",\"   empty \".\"   disjoint
  Beside C <: Process ::= hole | C \"|\" P

judgment typing: G |- P

  {nil} |- 0
  x |- x!
  G, D |- P | Q   where G |- P   D |- Q
"
        )
    };
    greff_on(&rules("G"), "judge", &["a, b, c |- a! | c!"]).expect(0);
    greff_on(&rules("."), "judge", &["a, b, c |- a! | c!"]).expect(1);
    let tables = greff_on(&rules("."), "tables", &["--format", "markdown"]).expect(0).stdout;
    assert_contains(&tables, &["is associative and is commutative and has the unit “0”", "are disjoint"]);
}
