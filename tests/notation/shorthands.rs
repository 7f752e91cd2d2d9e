//! What rules may leave unsaid: an implicit parameter, the dull clauses of a traversal, and the outputs of a failure.

use super::{conclusions, refusal};
use crate::support::{Scratch, assert_contains, greff, greff_on, path_of};

const CLASSES: &str = "
syntax
  implicit T
  Class C, D ::= <name>
  Table T ::= <map> C < D   separator \",\"   empty \".\"

function parent: parent(C) = D

  parent(C) = D   where C < D in T

judgment subclass: C <: D

  Same: C <: C
  Up: C <: D   where parent(C) <: D

judgment alike: C ~ D

  C ~ C

judgment alone: C alone

  C alone   where under .: C <: C
";

#[test]
fn an_implicit_parameter_reaches_the_rules_that_need_it_and_no_message() {
    let judge = |question: &str| greff_on(CLASSES, "judge", &[question, "--deny-warnings"]);
    assert_eq!(
        judge("under a < b, b < c: a <: c").expect(0).stdout,
        "a <: c    [Up]\n  b <: c    [Up]\n    c <: c    [Same]\n"
    );
    assert_eq!(conclusions(judge("under a < b: parent(a)")), ["parent(a) = b"]);
    judge("under a < b: parent(a) = c").expect(1);
    judge("a ~ a").expect(0);
    judge("a alone").expect(0);
    assert_contains(&judge("a <: b").expect(2).stderr, &["the implicit `T`", "under T: C <: D"]);
    let tables =
        greff_on(CLASSES, "tables", &["--format", "markdown", "--table", "subclass"]).expect(0).stdout;
    assert!(tables.contains("C <: D") && !tables.contains("under"), "{tables}");
    assert_contains(
        &refusal("syntax\n  implicit Q\n  Term M ::= one\n"),
        &["`Q` is no metavariable", ":2:12"],
    );
}

#[test]
fn a_program_gives_its_class_table_to_the_evaluation() {
    let calculus = path_of("examples/featherweight-java");
    let finished = greff(&["run", "--calculus", &calculus, &format!("{calculus}/pair.fj")]).expect(0);
    assert_eq!(finished.stdout, "new Pair(new B(), new B())\n");
}

const INDICES: &str = "
syntax
  index n
  Number k, c ::= <integer>
  Var x ::= <name>
  Label l ::= <name>
  Type A ::= @k | all A | A -> A'   right
  Term M, N ::= x | k | lam A. M | M N   left 90
              | M * N   left 50   associative   commutative
              | (M1, ..., Mn) | {F} | thunk P
              | let x1 = M1, ..., xn = Mn in N   bind x1, ..., xn in N
  Fields F ::= <map> l = M   separator \",\"
  Command P ::= ret M | do x. P   bind x in P

function sum: k + k' = k''   left 60
  primitive add

judgment less: k < c
  primitive less

function shift: shift(c, M) = M'

  shift(c, k) = k + 1   where not k < c
  shift(c, lam A. M) = lam shift(c, A). shift(c + 1, M)
  otherwise into every part

function type-shift: shift(c, A) = A'

  shift(c, @k) = @(k + 1)   where not k < c
  shift(c, all A) = all shift(c + 1, A)
  and otherwise into every part
";

#[test]
fn a_function_goes_into_every_other_part() {
    let shifted = |term: &str, wanted: &str| {
        greff_on(INDICES, "judge", &[&format!("shift(0, {term}) = {wanted}")]).expect(0)
    };
    shifted("0 (lam @0 -> all @0. 0 1)", "1 (lam @1 -> all @0. 0 2)");
    shifted("(a, {k = 1, j = (0, 2)})", "(a, {k = 2, j = (1, 3)})");
    shifted("let a = 0, b = 1 in thunk do c. ret a 4 b c", "let a = 1, b = 2 in thunk do c. ret a 5 b c");
    shifted("3 * a * 1", "a * 2 * 4");
    let properties = "
property injective
  for all M, N
  given shift(0, M) = shift(0, N)
  then M = N
  exhaustive 2

property idle
  for all shift(0, M) = N
  then M = N
  expect failure
";
    greff_on(&format!("{INDICES}{properties}"), "check", &["--deny-warnings"]).expect(0);
    let tables = greff_on(INDICES, "tables", &["--format", "markdown"]).expect(0).stdout;
    assert!(
        tables.contains("Otherwise it goes into every part") && !tables.contains("shift-otherwise"),
        "{tables}"
    );
}

#[test]
fn a_later_table_comes_before_the_traversal_which_needs_a_function_on_trees() {
    let extended = format!("{INDICES}\ntable frozen\n  shift(_, thunk P) = thunk P\n");
    greff_on(&extended, "judge", &["shift(0, 0 (thunk ret 0)) = 1 (thunk ret 0)", "--deny-warnings"])
        .expect(0);
    let size = format!("{INDICES}\nfunction size: size(M) = k\n\n  otherwise into every part\n");
    assert_contains(&refusal(&size), &["gives one of that sort"]);
    let judgment = format!("{INDICES}\njudgment closed: M closed\n\n  otherwise into every part\n");
    assert_contains(&refusal(&judgment), &["only a `function` block"]);
}

const MESSAGES: &str = "
syntax
  Var x ::= <name>
  Type A, B ::= int | A -> B   right
  Term M, N ::= x | fun x : A. M   bind x in M
              | M N   left 90
  Context G ::= <map> x : A   separator \",\"   empty \".\"

judgment typing: G |- M : A
  output A

  T-Var: G |- x : A   where x : A in G
  Unbound: G |- x : _   where fail \"{x} is not in scope {here}\"   x not in dom(G)
  T-Fun: G |- fun x : A. M : A -> B   where G, x : A |- M : B
  T-App: G |- M N : B
    where G |- M : A'   A' = A -> B or fail \"a term of type {A'} is no function\"   G |- N : A

property typed
  for all . |- M : A
  then . |- M : A
";

#[test]
fn a_rule_fails_with_its_authors_message() {
    let judge = |term: &str| greff_on(MESSAGES, "judge", &[&format!(". |- {term} : _"), "--deny-warnings"]);
    let unbound = judge("fun a : int. b").expect(1).stdout;
    assert_contains(&unbound, &["b is not in scope {here}    [Unbound, "]);
    assert!(!unbound.contains("T-Var"), "{unbound}");
    assert_contains(
        &judge("fun a : int. a a").expect(1).stdout,
        &["a term of type int is no function    [T-App, "],
    );
    judge("fun a : int -> int. fun b : int. a b").expect(0);
    assert_contains(
        &greff_on(MESSAGES, "check", &["--cases", "200"]).expect(0).stdout,
        &["3 of 3 reachable rules fired"],
    );
}

#[test]
fn a_message_stays_text_when_it_is_typeset() {
    let scratch = Scratch::new();
    let file = scratch.write("messages.rules", MESSAGES.replace("{here}", "<b>50% & $x$"));
    assert_contains(&greff(&["tables", &file, "--format", "latex"]).expect(0).stdout, &[r"50\% \& \$x\$"]);
    assert!(!greff(&["tables", &file, "--format", "html"]).expect(0).stdout.contains("<b>50"));
}

#[test]
fn a_traversal_goes_over_the_input_that_its_clauses_take_apart() {
    let rules = format!(
        "{INDICES}\nfunction put: put(M, k, N) = M'\n\n  put(k, k, N) = N\n  otherwise into every part\n"
    );
    greff_on(&rules, "judge", &["put(0 (1 0), 0, a) = a (1 a)"]).expect(0);
}

#[test]
fn generated_instances_have_their_implicit_arguments() {
    let listed = greff_on(CLASSES, "gen", &["subclass", "--cases", "5"]).expect(0).stdout;
    assert_eq!(listed.lines().count(), 5);
    for instance in listed.lines() {
        greff_on(CLASSES, "judge", &[instance]).expect(0);
    }
}
