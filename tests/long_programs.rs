//! Programs that are large enough for substitution to be delayed, and for the parser to take shortcuts.

mod support;

use support::{Finished, Scratch, greff, greff_on};

const LENGTH: usize = 700;

fn run(program: &str) -> String {
    greff(&["run", &Scratch::new().write("long.greff", program)]).expect(0).stdout
}

fn each(part: impl Fn(usize) -> String) -> String {
    (0..LENGTH).map(part).collect()
}

fn bit(index: usize) -> bool {
    index.count_ones() % 2 == 1
}

/// A term that is `true` only if each `x` has its own bit.
fn test_of_all() -> String {
    let test = |i| format!("if (if x{i} then {} else {}) then false else\n", !bit(i), bit(i));
    each(test) + "true"
}

#[test]
fn distant_uses_see_their_own_bindings() {
    let bindings = each(|i| format!("let x{i} = {} in\n", bit(i)));
    assert_eq!(run(&format!("main {{ {bindings} {} }}", test_of_all())), "true\n");
    assert_eq!(run(&format!("main {{ {bindings} let x1 = false in {} }}", test_of_all())), "false\n");
}

#[test]
fn a_large_module_exports_each_value() {
    let definitions = each(|i| format!("define x{i} = {};\n", bit(i)));
    let imports = each(|i| format!("import A.x{i} : bool;\n"));
    assert_eq!(
        run(&format!("module A {{ {definitions} }} main {{ {imports} {} }}", test_of_all())),
        "true\n"
    );
}

#[test]
fn a_large_continuation_can_be_resumed_twice() {
    let bindings = each(|i| if i == 1 { String::new() } else { format!("let x{i} = {} in\n", bit(i)) });
    let body = format!("(fun (x1 : bool) => {bindings} {}) raise flip(true)", test_of_all());
    let handler = "{ ret r => r | flip(r, k) => if k false then false else k true }";
    let program = format!("main {{ effect flip : bool ~> bool; handle {body} to [] ! bool {handler} }}");
    assert_eq!(run(&program), "true\n");
}

#[test]
fn a_large_value_is_printed_with_its_substitutions_made() {
    let bindings = each(|i| format!("let x{i} = {} in\n", bit(i)));
    let value = run(&format!("main {{ {bindings} fun (y : bool) => {} }}", test_of_all()));
    assert!(value.starts_with("fun (y : bool)") && !value.contains('x') && !value.contains('…'));
}

const SEQUENCES: &str = "
syntax
  Number n ::= <integer>
  Term M, N ::= n
              | M ; N   right 10
              | say M   right 10
              | M + N   left 50
              | + M   right 90
              | [Ms]
  Terms Ms ::= <list> M

function same: same(M) = N

  same(M) = M

judgment step: M --> N
  output N

  Next: n ; M --> M

judgment evaluation: M -->! N
  output N
  evaluates step

run
  program M
  evaluate M -->! N
  value N when N = N
";

#[test]
fn a_long_chain_that_groups_to_the_right_is_read() {
    let scratch = Scratch::new();
    let (rules, program) =
        (scratch.write("s.rules", SEQUENCES), scratch.write("long", "1; ".repeat(50_000) + "2 + 3"));
    assert_eq!(greff(&["run", "--calculus", &rules, &program]).expect(0).stdout, "2 + 3\n");
}

#[test]
fn a_chain_is_read_alike_at_every_length() {
    for length in [1, 31, 32, 33, 34, 100] {
        let parts: Vec<String> = (0..length).map(|n| format!("say {n} + 1")).collect();
        let grouped = parts
            .iter()
            .rev()
            .fold("0".to_owned(), |rest, part| format!("{} ; ({rest}))", part.replace("say ", "say (")));
        let chain = parts.join(" ; ");
        greff_on(SEQUENCES, "judge", &[&format!("same({chain} ; 0) = {grouped}")]).expect(0);
        let unclear = format!("same({chain} ; [1 + 2])");
        assert!(greff_on(SEQUENCES, "judge", &[&unclear]).expect(2).stderr.contains("ambiguous"));
    }
}

/// Runs `program` where a number or a box is a term in two ways, which differ only in injections.
fn run_redundant(program: &str) -> Finished {
    let sorts = "| [Ms]\n    | V\n    | U\n  Value V ::= n | box M end\n  Other U ::= V\n";
    let scratch = Scratch::new();
    let rules = scratch.write("r.rules", SEQUENCES.replace("| [Ms]\n", sorts));
    greff(&["run", "--calculus", &rules, &scratch.write("program", program)])
}

fn boxed(depth: usize, term: &str) -> String {
    format!("{}{term}{}", "box ".repeat(depth), " end".repeat(depth))
}

#[test]
fn redundant_readings_are_one_however_many_stand_side_by_side() {
    assert_eq!(run_redundant(&("1; ".repeat(30_000) + "2")).expect(0).stdout, "2\n");
}

#[test]
fn each_of_two_readings_has_all_of_a_phrase_that_they_share() {
    let term = boxed(40, "1 + 2 + 3 + 4");
    assert_eq!(run_redundant(&term).expect(0).stdout, term + "\n");
}

#[test]
fn readings_that_multiply_are_refused() {
    assert!(run_redundant(&boxed(10_000, "1")).expect(2).stderr.contains("in very many ways"));
}

#[test]
fn an_early_ambiguity_is_reported_unless_the_text_has_no_reading() {
    let unclear = "1 ; [2 + 3 + 4] ; (5 + 6 + 7)";
    let error = run_redundant(unclear).expect(2).stderr;
    assert!(error.contains("this is ambiguous") && error.contains("program:1:6"), "{error}");
    assert!(run_redundant(&format!("{unclear} ;")).expect(2).stderr.contains("the text ends too early"));
}
