//! A deep recursion on a large term runs as a loop. `greff judge` searches instead, and both must agree.

use crate::support::{Finished, Scratch, assert_contains, greff, greff_on};

const DEPTH: usize = 600;

const RULES: &str = "
syntax
  Var x ::= <name>
  Number n ::= <integer>
  Term M, N, P ::= x | nil | stop | n : M   right 10 | fun x. M   bind x in M | pair(M, N)

function copy: copy(M) = N

  Copy: copy(n : M) = n : copy(M)   where n != 0
  Under: copy(fun x. M) = fun x. copy(M)
  Both: copy(pair(M, N)) = pair(copy(M), copy(N))
  Var: copy(x) = x
  End: copy(nil) = nil

function until: until(M) = N

  Keep: until(n : M) = n : until(M)   where n != 0
  Cut: until(n : M) = stop
  Last: until(nil) = nil

function same: same(M) = N

  Same: same(n : M) = n : N   where same(M) = n : N
  One: same(nil) = 1 : nil

function strip: strip(M) = N

  Strip: strip(fun x. M) = strip(M)
  Name: strip(x) = x
  Nil: strip(nil) = nil

function spin: spin(M) = N

  Spin: spin(n : M) = spin(n : M)

judgment step: M --> N
  output N

  Never: pair(stop, stop) --> stop

judgment evaluation: M -->! N
  output N
  evaluates step
";

fn run(function: &str, term: &str) -> Finished {
    let block =
        format!("run\n  program M\n  accept P = {function}(M)\n  evaluate P -->! N\n  value N when N = N");
    let scratch = Scratch::new();
    let rules = scratch.write("deep.rules", format!("{RULES}\n{block}\n"));
    greff(&["run", "--calculus", &rules, &scratch.write("deep", term)])
}

#[track_caller]
fn both_give(function: &str, term: &str, result: Option<&str>) {
    let status = if result.is_some() { 0 } else { 1 };
    assert_eq!(run(function, term).expect(status).stdout.trim_end(), result.unwrap_or("rejected"));
    greff_on(RULES, "judge", &[&format!("{function}({term}) = {}", result.unwrap_or("_"))]).expect(status);
}

fn numbers() -> String {
    (1..=DEPTH).map(|n| format!("{n} : ")).collect()
}

#[test]
fn each_level_gets_its_own_values_back() {
    let list = numbers() + "nil";
    both_give("copy", &list, Some(&list));
}

#[test]
fn a_failure_before_in_or_after_the_call_fails_the_whole() {
    let (numbers, ones) = (numbers(), "1 : ".repeat(DEPTH));
    both_give("copy", &format!("{numbers} 0 : {numbers} nil"), None);
    both_give("copy", &format!("{numbers} stop"), None);
    both_give("same", &format!("{ones} nil"), Some("1 : nil"));
    both_give("same", &format!("{ones} 2 : {ones} nil"), None);
}

#[test]
fn a_later_clause_is_still_tried() {
    let numbers = numbers();
    both_give("until", &format!("{numbers} 0 : {numbers} nil"), Some(&format!("{numbers}stop")));
}

#[test]
fn a_bound_name_cannot_escape() {
    let binders = "fun x. ".repeat(DEPTH);
    both_give("strip", &format!("{binders} fun y. {binders} nil"), Some("nil"));
    both_give("strip", &format!("{binders} fun y. {binders} y"), None);
}

#[test]
fn a_recursion_without_end_reaches_the_limit() {
    let finished = run("spin", &(numbers() + "nil")).expect(3);
    assert_contains(&finished.stderr, &["rule Spin"]);
}

#[test]
fn a_recursion_through_an_earlier_premise_has_room_on_the_stack() {
    let term = format!("{}nil{}", "pair(".repeat(15_000), ", nil)".repeat(15_000));
    assert_eq!(run("copy", &term).expect(0).stdout.trim_end(), term);
}
