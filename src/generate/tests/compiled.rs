//! The compiled rules by themselves, with no search to take over.

use super::{Case, Subject};
use crate::engine::Solver;
use crate::generate::compiled::Program;
use rustc_hash::FxHashSet;

const SEEDS: u64 = 2_000;

const LAMBDA: &str = "
syntax
  Var x, y ::= <name>
  Type A, B ::= unit | A -> B   right
  Term M, N ::= x | tt | fun x : A. M   bind x in M | M N   left 90
  Context G ::= <map> x : A   separator \",\"   empty \".\"

judgment typing: G |- M : A
  output A

  Var: G |- x : A   where x : A in G
  Unit: G |- tt : unit
  Fun: G |- fun x : A. M : A -> B   where G, x : A |- M : B
  App: G |- M N : B   where G |- M : A -> B   G |- N : A
";

fn example(path: &str, clause: &str) -> Subject {
    let rules = format!("import \"{}/examples/{path}\"", env!("CARGO_MANIFEST_DIR"));
    Subject::new(&rules, &[clause]).unwrap()
}

/// How many in a hundred seeds give a case, and how many in a hundred of those meet the clauses.
fn shares(subject: &Subject) -> (usize, usize) {
    let (cases, mut solver) = (subject.compiled_cases(SEEDS).unwrap(), Solver::new(&subject.calculus));
    let admitted = cases.iter().filter(|case| subject.admits(&mut solver, case)).count();
    (100 * cases.len() / SEEDS as usize, 100 * admitted / cases.len())
}

#[test]
fn every_draw_is_well_typed_however_variables_are_looked_up() {
    let subjects = [
        Subject::new(LAMBDA, &[". |- M : A"]).unwrap(),
        example("stlc/stlc.rules", ". |- M : A"),
        example("stlc/stlc-sub.rules", ". |- M : A"),
        example("etna/stlc/main.rules", ". |- M : A"),
    ];
    for (index, subject) in subjects.iter().enumerate() {
        let (drawn, admitted) = shares(subject);
        assert!(drawn >= 95 && admitted == 100, "calculus {index}: {drawn}% drawn, {admitted}% admitted");
    }
}

#[test]
fn shifts_and_substitutions_of_indices_are_run_backwards() {
    let (drawn, admitted) = shares(&example("etna/fsub/main.rules", "nil |- M : A"));
    assert!(drawn >= 60 && admitted >= 80, "{drawn}% drawn, {admitted}% admitted");
}

#[test]
fn each_small_term_is_drawn() {
    let subject = Subject::new(LAMBDA, &[". |- M : A"]).unwrap();
    let drawn: FxHashSet<Case> = subject.compiled_cases(20 * SEEDS).unwrap().into_iter().collect();
    let listed = subject.listed(5).unwrap();
    let missing: Vec<String> = listed.difference(&drawn).map(|case| subject.show(case)).collect();
    assert!(listed.len() > 8 && missing.is_empty(), "of {}, never drawn: {missing:#?}", listed.len());
}

#[test]
fn the_first_clause_that_applies_gives_the_result() {
    let rules = "
syntax
  Number i, j ::= <integer>
  Sign s ::= zero | below | above

judgment order: i < j
  primitive less

function sign: sign(i) = s

  sign(0) = zero
  sign(i) = below   where i < 0
  sign(i) = above
";
    for clause in ["sign(i) = above", "sign(i) = below", "sign(i) = zero"] {
        let (drawn, admitted) = shares(&Subject::new(rules, &[clause]).unwrap());
        assert!(drawn >= 50 && admitted == 100, "{clause}: {drawn}% drawn, {admitted}% admitted");
    }
}

#[test]
fn a_rule_that_never_ends_gives_no_case() {
    let rules = "
syntax
  Tree T ::= leaf | node T T

judgment endless: T endless

  Double: T endless   where node T T endless
";
    assert_eq!(Subject::new(rules, &["T endless"]).unwrap().compiled_cases(50), Some(Vec::new()));
}

#[test]
fn sequences_rows_and_substitutions_of_types_are_drawn() {
    let subject = example("system-f-sub/main.rules", ".; . |- t : T");
    let (drawn, admitted) = shares(&subject);
    assert!(drawn >= 70 && admitted >= 95, "{drawn}% drawn, {admitted}% admitted");
    let terms: Vec<String> =
        subject.compiled_cases(SEEDS).unwrap().iter().map(|case| subject.show(case)).collect();
    for mark in [") [", "}.l", ", l"] {
        let count = terms.iter().filter(|term| term.contains(mark)).count();
        assert!(count * 100 >= terms.len(), "only {count} of {} terms have `{mark}`", terms.len());
    }
}

#[test]
fn a_negation_is_left_to_the_search() {
    let rules = format!("{LAMBDA}  Odd: G |- M tt : unit   where not G |- M : unit\n");
    assert_eq!(Subject::new(&rules, &[". |- M : A"]).unwrap().compiled_cases(1), None);
}

#[test]
fn rules_whose_draws_mostly_fail_their_clauses_are_left_to_the_search() {
    let is_of_use = |rules: &str, clause: &str| {
        let Subject { calculus, property } = Subject::new(rules, &[clause]).unwrap();
        Program::new(&calculus, &property).unwrap().is_of_use(&calculus, &property)
    };
    assert!(is_of_use(LAMBDA, ". |- M : A"));
    // The result of a primitive that is no number is not read back.
    let numbered = format!(
        "{LAMBDA}\nsyntax\n  Number n ::= <integer>\n\nfunction numbered: numbered(x, n) = y\n  primitive number\n\njudgment own: x is n\n\n  Own: x is n   where numbered(x, n) = x\n"
    );
    assert!(!is_of_use(&numbered, "x is n"));
}
