//! Programs that are large enough for substitution to be delayed, and for the parser to take shortcuts;
//! and goals, lists and keys of maps that are large enough to be treated apart.

use crate::support::{Finished, Scratch, assert_contains, greff, greff_on, prove};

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
    assert_contains(&error, &["this is ambiguous", "program:1:6"]);
    assert!(run_redundant(&format!("{unclear} ;")).expect(2).stderr.contains("the text ends too early"));
}

fn run_in(calculus: &str, program: &str) -> Finished {
    greff(&["run", "--calculus", calculus, &Scratch::new().write("long", program)])
}

#[test]
fn every_event_of_a_long_program_is_emitted_and_counts_against_its_claim() {
    let events = "let f = fun (u : unit) => ev[b] in\n".to_owned() + &"ev[a]; f ();\n".repeat(LENGTH);
    let claimed =
        |last| run_in("temporal-effects", &format!("claim unit & ((a b)*, bot) for {events} {last}"));
    assert_eq!(claimed("()").expect(0).stdout, format!("()\n  emits{}\n", " a b".repeat(LENGTH)));
    assert_eq!(claimed("ev[a]").expect(1).stdout, "rejected\n");
}

#[test]
fn binds_nest_deeply_on_either_side() {
    let swap = "case x {y. ret ff | y. ret tt}";
    let right = format!("bind x = ret tt; {} ret x", format!("bind x = {swap};\n").repeat(LENGTH + 1));
    let left = format!("{}ret tt{}", "bind x = ".repeat(LENGTH), format!("; {swap}\n").repeat(LENGTH));
    assert_eq!(run_in("gtt", &right).expect(0).stdout, "ff\n");
    assert_eq!(run_in("gtt", &left).expect(0).stdout, "tt\n");
}

fn proved(calculus: &str, goal: &str) -> String {
    let file = Scratch::new();
    prove(&["--calculus", calculus, "--timeout", "600", &file.write("long.goals", goal)]).expect(0).stdout
}

#[test]
fn goals_of_thousands_of_nodes_are_proved_and_shown_in_little_space() {
    let (lets, calls) = ("let x = x in ".repeat(LENGTH), "(fun (b : bool) [] => b) (".repeat(LENGTH));
    let binds = "bind x = force f; ".repeat(LENGTH);
    let goals = [
        ("greff", format!("goal g : let x = true in {lets} x == true at [] ! bool;")),
        ("greff", format!("goal g : {calls}true{} == true at [] ! bool;", ")".repeat(LENGTH))),
        ("greff", format!("goal g : {calls}error{} == error at [] ! bool;", ")".repeat(LENGTH))),
        ("gtt", format!("goal g f : U F 1 |- {binds} err[F 1] <= {binds} ret ();")),
    ];
    for (calculus, goal) in goals {
        let shown = proved(calculus, &goal);
        assert!(shown.starts_with("g: proved") && shown.len() < 3_000_000, "{} bytes", shown.len());
    }
}

/// Contexts as lists that grow at the end, and a map keyed by terms.
const COLLECTIONS: &str = "
syntax
  Var x, y ::= <name>
  Number n ::= <integer>
  Term M, N ::= x | n | let x = n in M   bind x in M | s M   right 90 | (M, N)
  Context G ::= <list> x : n   separator \",\"   empty \".\"
  Table T ::= <map> M => n   separator \",\"   empty \".\"

function sum: sum(n1, n2) = n
  primitive add

function last: last(G, x) = n

  last((G, x : n), x) = n
  last((G, y : n), x) = last(G, x)

function cut: cut(G, x) = n

  cut((G1, x : n, G2), x) = n

function value: value(G, M) = n

  value(G, x) = n   where x : n in G   last(G, x) = n   cut(G, x) = n
  value(G, let x = n in M) = value((G, x : n), M)
  value(G, (M, N)) = sum(value(G, M), value(G, N))

function depths: depths(M) = T

  depths(s M) = T, s M => sum(n, 1)   where T = depths(M)   M => n in T
  depths(M) = M => 0

function depth: depth(M, N) = n

  depth(M, N) = n   where N => n in depths(M)
";

#[test]
fn a_long_list_gives_its_entries_in_every_way_of_asking() {
    let bindings = each(|i| format!("let x{i} = {i} in "));
    let question = |sum| format!("value(., {bindings} (x0, (x64, (x65, x{})))) = {sum}", LENGTH - 1);
    greff_on(COLLECTIONS, "judge", &[&question(128 + LENGTH)]).expect(0);
    greff_on(COLLECTIONS, "judge", &[&question(0)]).expect(1);
}

#[test]
fn a_map_tells_its_large_keys_apart() {
    let nest = |depth, end| format!("{}{end}", "s ".repeat(depth));
    let question = |end| format!("depth({}, {}) = 2500", nest(3000, 0), nest(2500, end));
    greff_on(COLLECTIONS, "judge", &[&question(0)]).expect(0);
    greff_on(COLLECTIONS, "judge", &[&question(1)]).expect(1);
}
