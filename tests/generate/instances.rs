//! The generator covers the whole rule language, and what it prints can be judged.

use crate::support::{assert_contains, greff, load_text};
use greff::{CheckOptions, CheckVerdict};
use std::collections::BTreeSet;

const LANGUAGE: &str = r#"
syntax
  Var x, y ::= <name>
  Number i, j ::= <integer>
  Term M, N ::= x | lit(i) | pair(M, N) | lam(x. M)   bind x in M
  Value V <: Term ::= lit(i) | pair(V, V)
  Around E <: Term ::= hole | pair(E, M) | pair(V, E)
  Table T ::= <map> x : i   separator ","   empty "."
  Items L ::= <list> {M}   separator ";"   empty "nil"

function sum: sum(i, j) = i'
  primitive add

function first: first(M) = N

  First-Pair: first(pair(M, _)) = M
  First-Other: first(M) = M

judgment fact: fact M N T L

  Equal: fact M N T L   where M = pair(N, N)
  Differ: fact M N T L   where M != N
  Member: fact x lit(i) T L   where x : i in T
  Listed: fact M N T L   where {M} in L
  Has: fact x N T L   where x in dom(T)
  Lacks: fact x N T L   where x not in dom(T)
  Free: fact x N T L   where x in fv(N)
  Closed: fact x N T L   where x not in fv(N)
  Insert: fact x lit(i) (T, x : i) L
  Append: fact M N T (L1; {M}; L2)
  Binder: fact lam(x. M) N T L   where N = M[lit(0)/x]
  Plug: fact E[V] N T L   where N = E[lit(0)]   E != hole
  Primitive: fact lit(i) lit(j) T L   where j = sum(i, i)
  Function: fact M N T L   where first(M) = N   M != N
  Not: fact M N T L   where not M = pair(_, _)
  Either: fact M N T L   where M = lit(0) or N = lit(0)
  ForAll: fact M N T L   where for all _ : i in T. i = 7
  Filter: fact M N T L   where for all x : i in T where i != 0 with {x} in L

property each
  for all fact M N T L   by each rule
  then fact M N T L
  size 4
  cases 900
"#;

/// Tests `property`, and requires each rule at its root to have had all its turns.
fn reaches_each_rule(text: &str, property: &str, turns: u64) {
    let calculus = load_text(text);
    let report = calculus.check(property, &CheckOptions::default()).unwrap();
    assert_eq!(report.verdict, CheckVerdict::Passed, "{report}");
    assert!(!report.roots.is_empty());
    assert!(report.roots.iter().all(|(_, cases)| *cases >= turns), "{:?}", report.roots);
}

#[test]
fn every_kind_of_premise_is_generated() {
    reaches_each_rule(LANGUAGE, "each", 48);
}

#[test]
fn every_axiom_has_well_typed_instances() {
    for judgment in ["Sig | G <= G' |- M <= N : [s] ! A <= [t] ! B", "Sig | G |- M == N : [s] ! A"] {
        let text = format!(
            "import greff\nproperty typed\n  for all signature Sig\n  for all {judgment}   by each rule\n  \
             then Sig | G |-[s] M <= A\n  size 4\n  cases 150\n"
        );
        reaches_each_rule(&text, "typed", 4);
    }
}

#[test]
fn instances_are_varied_and_can_be_judged() {
    let lines = greff(&["gen", "greff", "program", "--cases", "30", "--json"]).expect(0).lines();
    let judgments: BTreeSet<&str> = lines.iter().map(|line| line["judgments"][0].as_str().unwrap()).collect();
    assert!(judgments.len() > 25);
    for judgment in judgments.iter().take(3) {
        greff(&["judge", "greff", judgment]).expect(0);
    }
}

#[test]
fn a_judgment_with_no_instance_names_the_rule_in_the_way() {
    let stderr = greff(&["gen", "greff", ". | . |-[] raise e(M) => A"]).expect(3).stderr;
    assert_contains(&stderr, &["rule A-Raise"]);
}

#[test]
fn giving_up_a_value_early_loses_no_case() {
    // The generator sees through the first form of the assumption, and not the second.
    let counts = ["not V = M", "not (V = M and M = M)"].map(|given| {
        let text = format!("{LANGUAGE}\nproperty other\n  for all M\n  given {given}\n  then M = M\n");
        let calculus = load_text(&text);
        let report = calculus.check("other", &CheckOptions::default()).unwrap();
        (report.cases, report.discards, report.mean_size)
    });
    assert!(counts[0] == counts[1] && counts[0].1 > 0, "{counts:?}");
}

#[test]
fn each_of_many_rules_is_found_by_its_conclusion() {
    let rules: String = (0..130).map(|n| format!("  Rule{n}: lit({n}) names {n}\n")).collect();
    let claims =
        "property named\n  for all i = 0 or i = 64 or i = 129\n  for all M names i\n  then M = lit(i)\n";
    let text = format!("{LANGUAGE}\njudgment names: M names i\n\n{rules}\n{claims}");
    let calculus = load_text(&text);
    let report = calculus.check("named", &CheckOptions::default()).unwrap();
    assert!(report.verdict == CheckVerdict::Passed && report.discards == 0, "{report}");
}
