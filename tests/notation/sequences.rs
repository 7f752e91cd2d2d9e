//! Dots and indices.

use super::{conclusions, judge};
use crate::support::{Finished, Scratch, assert_contains, greff, greff_on, load_error, path_of, prove};

const LISTS: &str = "
syntax
  index i, j, m, n
  Number k ::= <integer>
  Term M, N ::= k | [M1, ..., Mn] | (M1, ..., Mn) | fn M

judgment step: M --> N
  output N

";

fn stepping(rule: &str, term: &str) -> Finished {
    greff_on(&format!("{LISTS}  {rule}\n"), "judge", &[&format!("{term} --> _")])
}

fn results(rule: &str, term: &str) -> Vec<String> {
    let steps = conclusions(stepping(rule, term));
    steps.iter().map(|step| step.split_once(" --> ").unwrap().1.to_owned()).collect()
}

#[test]
fn records_pass_their_properties_and_a_mutant_does_not() {
    let file = path_of("tests/notation/files/records.rules");
    greff(&["check", &file, "--deny-warnings"]).expect(0);
    let mutants = greff(&["mutate", &file, "--rule", "T-App", "--cases", "200"]).expect(0).stdout;
    assert_contains(&mutants, &["caught    T-App: drop `for all i. G |- Ni : Ai`"]);
}

#[test]
fn an_index_is_some_position_a_digit_or_the_end() {
    assert_eq!(results("[M1, ..., Mn] --> Mi", "[4, 5, 6]"), ["4", "5", "6"]);
    assert_eq!(results("[M1, ..., Mn] --> [M_n, M₂, M1]", "[4, 5, 6]"), ["[6, 5, 4]"]);
    stepping("[M1, ..., Mn] --> Mn", "[]").expect(1);
}

#[test]
fn entries_and_sequences_mix() {
    let rule = "[M1, ..., Mm, fn M, N1, …, Nn] --> [N1, ..., Nn, M, M1, ..., Mm]";
    assert_eq!(results(rule, "[1, fn 2, 3, fn 4]"), ["[3, fn 4, 2, 1]", "[4, 1, fn 2, 3]"]);
}

#[test]
fn sequences_that_end_in_one_index_have_one_length() {
    let rule = "[M1, ..., Mn, N1, ..., Nn] --> [N1, ..., Nn]";
    assert_eq!(results(rule, "[1, 2, 3, 4]"), ["[3, 4]"]);
    stepping(rule, "[1, 2, 3]").expect(1);
    let failed = judge("records", ". |- (fun [a : bool, b : bool] => a) @ [true] : _").expect(1);
    assert_contains(&failed.stdout, &["rule T-App", "the sequences have different lengths"]);
}

#[test]
fn nested_sequences_have_a_length_each() {
    let rule =
        "[[M11, ..., M1m], ..., [Mn1, ..., Mnm]] --> [[fn M11, ..., fn M1m], ..., [fn Mn1, ..., fn Mnm]]";
    assert_eq!(results(rule, "[[1, 2], [], [3]]"), ["[[fn 1, fn 2], [], [fn 3]]"]);
    assert_eq!(results("[[M11, ..., M1m], ..., [Mn1, ..., Mnm]] --> Mij", "[[1, 2], [3]]"), ["1", "2", "3"]);
}

#[test]
fn what_has_no_index_is_common_to_all_entries() {
    let rule = "[[M1, N], ..., [Mn, N]] --> N";
    assert_eq!(results(rule, "[[1, 7], [2, 7]]"), ["7"]);
    stepping(rule, "[[1, 7], [2, 8]]").expect(1);
    stepping(rule, "[]").expect(1);
}

#[test]
fn a_tuple_of_one_has_a_comma() {
    assert_eq!(results("(M1, ..., Mn, N) --> (M1, ..., Mn)", "(1, (2))"), ["(1,)"]);
    assert_eq!(results("(M1, ..., Mn) --> [M1, ..., Mn]", "(1,)"), ["[1]"]);
}

#[test]
fn a_failure_names_the_entry_at_fault() {
    let failed = judge("records", ". |- (fun [a : bool, b : {}] => a) @ [true, true] : _").expect(1);
    assert_contains(&failed.stdout, &["needs  G |- Ni : Ai", "that is  . |- true : {}"]);
}

#[test]
fn a_great_many_solutions_are_undecided() {
    let rules = format!(
        "{LISTS}  k --> 0\n  k --> 1\n  [M1, ..., Mn] --> 2   where for all i. Mi --> Ni   distinct N1, ..., Nn\n"
    );
    let finished = greff_on(&rules, "judge", &[&format!("[{}] --> _", ["5"; 200].join(", "))]).expect(3);
    assert_contains(&(finished.stdout + &finished.stderr), &["limit"]);
}

#[test]
fn ten_thousand_entries_are_matched_typed_and_substituted() {
    let each = |entry: &dyn Fn(usize) -> String| (0..10_000).map(entry).collect::<Vec<_>>().join(", ");
    let (names, values) = (each(&|at| format!("a{at}")), each(&|_| "()".to_owned()));
    let scratch = Scratch::new();
    let program = scratch.write("wide.ml", format!("let ({names}) = ({values}) in ({names})"));
    let finished = greff(&["run", "--calculus", &path_of("examples/ml"), &program]).expect(0);
    assert_eq!(finished.stdout.trim_end(), format!("({values})"));
}

#[test]
fn faulty_dots_are_refused_at_their_place() {
    let faults = [
        ("[M0, ..., Mn] --> 0", "differ in one index"),
        ("[M1, ..., Nn] --> 0", "differ in one index"),
        ("[M1, ..., Mn] --> [M1, ..., Mm]", "give one of them a prime"),
        ("[M1, ..., Mn] --> [N1, ..., Nn]", "`Nn` is unbound"),
        ("M --> M   where for all i. M = M", "no metavariable here has the index `i`"),
    ];
    for (rule, message) in faults {
        let error = load_error(&format!("{LISTS}  {rule}\n"));
        assert!(error.message().contains(message), "{rule}: {error}");
        assert_eq!(error.location().unwrap().1, 10, "{rule}: {error}");
    }
}

#[test]
fn sequences_are_typeset_with_dots_or_a_bar() {
    let latex = |calculus: &str| greff(&["tables", &path_of(calculus), "--format", "latex"]).expect(0).stdout;
    let (dotted, barred) = (latex("examples/ml"), latex("examples/poplmark"));
    let uses = |latex: &str, name: &str| latex.matches(&format!("builtin/{name}")).count();
    assert!(uses(&dotted, "dots") > 10 && uses(&dotted, "overbar") == 1, "{dotted}");
    assert!(uses(&barred, "overbar") > 10 && uses(&barred, "dots") == 1, "{barred}");
}

#[test]
fn the_kernel_checks_an_axiom_with_dots() {
    let rules = "
syntax
  index n
  Term M, N ::= a | b | [M1, ..., Mn]
  Claim C ::= M below N

judgment order: M <= N
  declarative

  Base: a <= b
  List: [M1, ..., Mn] <= [N1, ..., Nn]   where M1 <= N1   ...   Mn <= Nn

theory
  goal C
    means (M below N) = C   M <= N
  search order
    try Base, List
";
    let scratch = Scratch::new();
    let calculus = scratch.write("lists.rules", rules);
    let goals = scratch.write("a.goals", "goal yes [a, [a]] below [b, [b]];\ngoal no [a, a] below [b];\n");
    let verdicts = prove(&["--calculus", &calculus, &goals, "--json"]).expect(3).column("verdict");
    assert_eq!(verdicts, ["proved", "unknown"]);
}
