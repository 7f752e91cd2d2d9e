//! Loading goes on after an error. It reports each mistake once, and nothing that only follows from one.

use crate::support::load_error;

const RULES: &str = "\
syntax
  Var x, y ::= <name>
  Term M, N ::= x | zero | succ M | \\x. M   bind x in M | M N   left 60 | M + N   left 40
  Value V <: Term ::= zero | succ V | \\x. M
  Stack E <: Term ::= hole | E N | V E

judgment step: M --> N
  output N

  Beta: E[(\\x. M) V] --> E[M[V/x]]
  Add: E[zero + V] --> E[V]

judgment steps: M -->* N
  output N
  evaluates step

function double: double(M) = N

  double(zero) = zero
  double(succ M) = succ (succ double(M))

generation
  weight 50 Beta
  weight 20 double-2

run
  program M
  evaluate M -->* N
  value V when N = V

property halts
  for all V
  then V -->* V

property halts-again
  like halts

regression halts
  V = zero

typeset
  title \"Numbers\"
";

/// The line and message of each error, after `edits`.
fn errors(edits: &[(&str, &str)]) -> Vec<(usize, String)> {
    let mut text = RULES.to_owned();
    for (old, new) in edits {
        assert!(text.contains(old), "no `{old}`");
        text = text.replacen(old, new, 1);
    }
    let first = load_error(&text);
    let all = [&first].into_iter().chain(first.further());
    all.map(|error| (error.location().unwrap().1, error.message().to_owned())).collect()
}

/// Each mistake, with the line of its error.
const MISTAKES: [(&str, &str, usize); 16] = [
    ("Var x, y ::=", "Var x, 1y ::=", 2),
    ("M + N   left 40", "M + N", 3),
    ("M + N   left 40", "M + N left 40", 3),
    ("M N   left 60", "M N", 3),
    ("bind x in M", "bind x in N", 3),
    ("succ V |", "succ |", 4),
    ("judgment step:", "judgement step:", 7),
    ("output N", "output V", 8),
    ("E[M[V/x]]", "E[N[V/x]]", 10),
    ("E[zero + V]", "E[zero + + V]", 11),
    ("evaluates step", "evaluates stepp", 15),
    ("double(M) = N", "double(M)", 17),
    ("double(M))", "double(M)", 20),
    ("value V when", "value V if", 29),
    ("then V -->* V", "then V -->* ", 33),
    ("property halts\n", "proprety halts\n", 31),
];

#[test]
fn one_mistake_gives_one_error() {
    greff::Calculus::from_text("whole", RULES).unwrap();
    for (old, new, line) in MISTAKES {
        let errors = errors(&[(old, new)]);
        assert!(matches!(errors[..], [(found, _)] if found == line), "with `{new}`: {errors:#?}");
    }
}

#[test]
fn the_errors_of_rules_and_blocks_come_together_in_the_order_of_their_lines() {
    let errors = errors(&[
        ("E[M[V/x]]", "E[N[V/x]]"),
        ("E[zero + V]", "E[zero + + V]"),
        ("double(zero) = zero", "double(zero) = N"),
        ("weight 50", "wieght 50"),
        ("weight 20", "weight many"),
        ("value V when", "value V if"),
        ("then V -->* V", "then V -->* "),
        ("title \"Numbers\"", "title Numbers"),
    ]);
    let lines: Vec<usize> = errors.iter().map(|(line, _)| *line).collect();
    assert_eq!(lines, [10, 11, 19, 23, 24, 29, 33, 42], "{errors:#?}");
}

#[test]
fn a_faulty_declaration_hides_only_the_rules_that_use_it() {
    let errors = errors(&[
        ("M + N   left 40", "M + N"),
        ("E[M[V/x]]", "E[M[V/x]"),
        ("double(zero) = zero", "double(zero) = N"),
    ]);
    let lines: Vec<usize> = errors.iter().map(|(line, _)| *line).collect();
    assert_eq!(lines, [3, 10, 19], "{errors:#?}");
}

#[test]
fn every_import_that_fails_is_reported_and_nothing_that_may_follow_from_it() {
    let errors = errors(&[
        ("syntax\n", "import \"gone.rules\"\nimport greff\nimport nowhere\nsyntax\n"),
        ("weight 50", "wieght 50"),
    ]);
    let lines: Vec<usize> = errors.iter().map(|(line, _)| *line).collect();
    assert_eq!(lines, [1, 3], "{errors:#?}");
}

#[test]
fn every_error_is_printed() {
    let text = RULES.replace("weight 50", "wieght 50").replace("E[M[V/x]]", "E[N[V/x]]");
    let printed = load_error(&text).to_string();
    assert_eq!(printed.matches("error: ").count(), 2, "{printed}");
    assert!(printed.contains("`N` is unbound") && printed.contains("unexpected `wieght`"), "{printed}");
}

#[test]
fn reading_stops_after_a_hundred_errors() {
    let error = load_error(&format!("{RULES}\ngeneration\n{}", "  nonsense\n".repeat(5000)));
    assert_eq!(error.further().len(), 99);
    assert!(error.to_string().ends_with("reading stopped after 100 errors"));
}
