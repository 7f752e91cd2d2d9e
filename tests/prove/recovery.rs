//! Theories and goal files with several faults: each is reported, and nothing that only follows from one.

use crate::support::{Scratch, prove};
use greff::{Calculus, Diagnostic, Source};

const SUMS: &str = "\
syntax
  Var x ::= <name>
  Number n ::= <integer>
  Term M, N, P ::= n | x | M + N   left
  Context G ::= <map> x : n
  Claim C ::= M = N

judgment equal: M == N
  declarative

  Refl: M == M
  Sym: N == M   where M == N
  Trans: M == P   where M == N   N == P
  Swap: M + N == N + M
  Zero: M + 0 == M
";

const EQUALITY: &str = "equality equal  between M, N  by Refl, Sym, Trans";

fn lines_of(error: &Diagnostic) -> Vec<usize> {
    [error].into_iter().chain(error.further()).map(|error| error.location().unwrap().1).collect()
}

/// The lines of `text` that have the comment `# bad`.
fn marked(text: &str) -> Vec<usize> {
    (1..).zip(text.lines()).filter(|(_, line)| line.ends_with("# bad")).map(|(number, _)| number).collect()
}

#[track_caller]
fn assert_faults_of_theory(blocks: &str) {
    let (scratch, text) = (Scratch::new(), format!("{SUMS}\n{blocks}"));
    let error = Calculus::load(&scratch.write("sums.rules", &text)).err().expect("it has faults");
    assert_eq!(lines_of(&error), marked(&text), "{error}");
}

#[track_caller]
fn assert_faults_of_goals(text: &str) {
    let calculus = Calculus::load("greff").unwrap();
    let error = calculus.goals(&Source::new("goals", text)).err().expect("the file is spoilt");
    let mut lines = lines_of(&error);
    lines.sort();
    assert_eq!(lines, marked(text), "{error}");
}

#[test]
fn each_bad_item_and_proof_of_a_theory_is_reported() {
    assert_faults_of_theory(&format!(
        "\
lemmas units

  LeftZero: 0 + M == M
  proof
    step M + 0   by Swop   # bad
    by Zero

  Broken: M + == M   # bad
  proof by Refl

  User: 0 + (0 + M) == M
  proof by Broken, LeftZero

  Circle: M + 1 == M   # bad
  proof by Circle

theory
  {EQUALITY}
  context M   # bad
  reduce Zero, Broken,
    Unit,   # bad
    One   # bad
  tactcs common   # bad
    try Refl
  search all
    use common
    try Missing   # bad
    somtimes Swap   # bad
"
    ));
}

#[test]
fn what_needs_a_lost_equality_is_no_further_error() {
    for equality in [EQUALITY.replace("Sym", "Symm"), EQUALITY.replace("equality", "equalty")] {
        assert_faults_of_theory(&format!(
            "\
lemmas units

  LeftZero: 0 + M == M
  proof
    step M + 0   by Swap
    by Zero

theory
  {equality}   # bad
  reduce Zero, LeftZero
  equate Swop   # bad
"
        ));
    }
}

#[test]
fn a_search_that_has_lost_its_without_makes_no_cycle() {
    assert_faults_of_theory(
        "\
lemmas units

  Twice: M + 0 == 0 + M
  proof by search all

theory
  search all
    try Swap, Twice
    without Twise   # bad
",
    );
}

#[test]
fn each_bad_item_of_a_goal_file_is_reported() {
    assert_faults_of_goals(
        "\
effect e : bool ~> bool;
effect e : bool ~> bool;   # bad
type T = bool ->;   # bad
goal good : true == true at [e] ! bool;
goal ill_typed : true true == true at [] ! bool;   # bad
without Nothing;   # bad
gaol misspelt : true == true at [] ! bool;   # bad
forget it;   # bad
goal unended : true == true at [] ! bool   # bad
",
    );
}

#[test]
fn the_uses_of_a_lost_definition_are_no_further_errors() {
    assert_faults_of_goals(
        "\
type T = bool ->;   # bad
type U = T -[]> T;
effect e : bool ~> bool -[undeclared]> bool;   # bad
effect f : bool ~> bool;
goal by_name (x : U) : x == x at [] ! U;
goal by_key : true == true at [e] ! bool;
goal apart : true == true at [f] ! bool;
goal ill_typed : true true == true at [f] ! bool;   # bad
",
    );
    assert_faults_of_goals(
        "\
abstract A, B;
assume A <= ;   # bad
tpye T = bool;   # bad
goal cast (x : A) : up (A => B) x == up (A => B) x at [] ! B;
goal named (x : T) : x == x at [] ! T;
goal unparsed : true == at [] ! bool;   # bad
",
    );
}

#[test]
fn the_fault_that_spoils_a_goal_file_comes_first_and_no_goal_is_attempted() {
    let scratch = Scratch::new();
    let text =
        "goal bad : true true == true at [] ! bool;\ngoal good : true == true at [] ! bool;\nforget it;";
    let finished = prove(&[&scratch.write("test.goals", text)]).expect(2);
    let at = |line| finished.stderr.find(&format!("test.goals:{line}:")).unwrap();
    assert!(at(3) < at(1), "{}", finished.stderr);
    assert_eq!(finished.stdout, "");
}

#[test]
fn a_comment_hides_the_semicolons_and_quotes_in_it() {
    let text = "abstract A # one; \"\n , B; # two\ngoal g # ;\n (x : B) : x == x at [] ! B # \";\n; # end";
    let goals = Calculus::load("greff").unwrap().goals(&Source::new("goals", text)).unwrap();
    assert!(matches!(&goals[..], [(name, Ok(_))] if name == "g"));
}
