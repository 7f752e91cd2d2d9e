//! What loading accepts and refuses, and what the features of the rule language mean.

use crate::support::{Scratch, assert_contains, greff, greff_on, load_error, load_text};

const LAMBDA: &str = r#"
syntax
  Var x, y ::= <name>
  Number n ::= <integer>
  Type A, B ::= int | A -> B   right
  Term M, N ::= x
              | n
              | fun x : A. M   bind x in M
              | M N   left 90
              | M + N   left 50
  Context G ::= <map> x : A   separator ","   empty "."
  Value V <: Term ::= n | fun x : A. M
  Evaluation E <: Term ::= hole | E M | V E | E + M | V + E

function sum: sum(n1, n2) = n
  primitive add

judgment typing: G |- M : A
  output A

  T-Var: G |- x : A   where x : A in G
  T-Number: G |- n : int
  T-Fun: G |- fun x : A. M : A -> B   where G, x : A |- M : B
  T-App: G |- M N : B   where G |- M : A -> B   G |- N : A

judgment contraction: M ~> N
  output N

  Beta: (fun x : A. M) V ~> M[V/x]
  Add: n1 + n2 ~> sum(n1, n2)

judgment step: M --> N
  output N

  Step: E[M] --> E[N]   where M ~> N

judgment evaluation: M -->! N
  output N
  evaluates step
"#;

/// The first line of what `judge` prints for `query`, with `more` added to the calculus.
fn judge(more: &str, query: &str, status: i32) -> String {
    greff_on(&format!("{LAMBDA}\n{more}"), "judge", &[query]).expect(status).stdout
}

/// Loading `more` after the calculus must fail on its line `line`, with `message`.
#[track_caller]
fn refused(more: &str, line: usize, message: &str) {
    let error = load_error(&format!("{LAMBDA}{more}"));
    assert!(error.to_string().contains(message), "{error}");
    assert_eq!(error.location().map(|(_, line, _)| line), Some(LAMBDA.lines().count() + line), "{error}");
}

#[test]
fn evaluation_goes_under_contexts_and_calls_primitives() {
    assert!(judge("", "(fun x : int. x + x) (1 + 2) -->! _", 0).contains("-->! 6 "));
}

#[test]
fn substitution_does_not_capture() {
    let rules = "function put: put(M, N) = M\n\n  put(fun x : A. M, N) = M[N/x]\n";
    judge(rules, "put(fun x : int. fun y : int. x, y) = fun z : int. y", 0);
    judge(rules, "put(fun x : int. fun y : int. x, y) = fun y : int. y", 1);
}

#[test]
fn an_inner_binder_shadows_an_outer_one() {
    judge("", ". |- fun x : int. fun x : int -> int. x : int -> (int -> int) -> int -> int", 0);
}

#[test]
fn a_function_takes_its_first_clause_and_a_judgment_all_its_rules() {
    let function = "function pick: pick(M) = n\n\n  pick(x) = 1\n  pick(M) = 2\n";
    assert_eq!(judge(function, "pick(z)", 0).matches("pick(z) =").count(), 1);
    let judgment = "judgment picks: M picks n\n  output n\n\n  x picks 1\n  M picks 2\n";
    assert_eq!(judge(judgment, "z picks _", 0).matches("z picks").count(), 2);
}

#[test]
fn for_all_tests_filters_and_builds_maps() {
    let rules = "function results: results(G) = G\n\n  results(G) = G'   where for all x : A in G where A = _ -> B with x : B in G'\n\
                 judgment flat: flat G\n\n  flat G   where for all _ : A in G. A = int\n";
    judge(rules, "results(a : int, b : int -> int -> int) = b : int -> int", 0);
    judge(rules, "flat a : int, b : int", 0);
    assert!(judge(rules, "flat a : int, b : int -> int", 1).contains("int -> int = int"));
}

#[test]
fn a_name_made_up_for_a_binder_is_the_same_in_each_alternative() {
    let rules = "function wrap: wrap(M) = N\n\n  wrap(M) = fun x : int. N   where M = 0 and N = x or M != 0 and N = M\n";
    judge(rules, "wrap(0) = fun z : int. z", 0);
}

#[test]
fn a_later_block_overrides_removes_and_extends() {
    judge("override\n  Add: n1 + n2 ~> n1\n", "1 + 2 --> 1", 0);
    judge("remove Add\n", "1 + 2 --> _", 1);
    judge("syntax\n  Term ::= ... | zero\ntable more\n  Zero: zero ~> 0\n", "zero + 1 -->! 1", 0);
}

#[test]
fn a_rule_that_loops_is_named() {
    let text = judge("judgment loops: loops M\n\n  Again: loops M   where loops M\n", "loops 1", 3);
    assert_contains(&text, &["unknown", "rule Again"]);
}

#[test]
fn a_metavariable_of_the_wrong_sort_is_refused() {
    refused("table more\n  Bad: G |- A : A\n", 2, "`A` has sort Type, which does not fit here");
}

#[test]
fn an_output_that_nothing_computes_is_refused() {
    refused("table more\n  Bad: G |- M + N : B\n", 2, "`B` is unbound");
}

#[test]
fn a_premise_whose_input_is_unknown_is_refused() {
    refused("table more\n\n  G |- N' : A\n  --- Bad\n  G |- M + N : A\n", 3, "`N'` is unbound");
}

#[test]
fn an_unused_metavariable_gets_a_warning() {
    let calculus = load_text(&format!("{LAMBDA}table more\n  Sum: G |- M + N : int   where G |- M : A\n"));
    assert_eq!(calculus.warnings()[0].message(), "`A` is unused in rule Sum");
}

#[test]
fn ambiguous_notation_is_refused() {
    refused("syntax\n  Term ::= ... | M * N\n", 2, "nothing says how it groups");
    refused("judgment again: G |- N : B\n", 1, "it is the same as the one at");
    refused("syntax\n  Term ::= ... | if M then N | if M then N else N'\n", 2, "ambiguous");
}

#[test]
fn a_misspelt_name_gets_a_suggestion() {
    refused("remove T-Vra\n", 1, "did you mean `T-Var`?");
    refused("judgement other: other M\n", 1, "did you mean `judgment`?");
}

#[test]
fn lemmas_that_rest_on_each_other_are_refused() {
    let text = "judgment same: M ~~ N\n  declarative\n\nlemmas circle\n\n  One: M ~~ M\n  proof by Two\n\n  Two: N ~~ N\n  proof by One\n";
    refused(text, 6, "these lemmas rest on themselves: One, Two");
}

#[test]
fn a_contraction_with_several_solutions_steps_to_each_in_context() {
    let coin = "table coin\n  Heads: 0 0 ~> 1\n  Tails: 0 0 ~> 2";
    let steps = judge(coin, "3 + 0 0 --> _", 0);
    assert_contains(&steps, &["--> 3 + 1", "--> 3 + 2"]);
}

#[test]
fn a_derivation_keeps_the_spelling_of_binders() {
    let derivation = judge("", ". |- fun a : int. a : _", 0);
    assert!(derivation.starts_with(". |- fun a : int. a : int -> int"), "{derivation}");
}

#[test]
fn numbering_a_name_replaces_its_digits() {
    let numbered = "function numbered: numbered(x, n) = y\n  primitive number";
    assert!(judge(numbered, "numbered(a12, 3)", 0).contains("= a3"));
    judge(numbered, "numbered(a, -1)", 1);
}

#[test]
fn a_word_of_a_judgment_can_be_a_name_in_a_question() {
    let more = "judgment is-sum: M is a sum\n\n  Sum: M + N is a sum\n";
    judge(more, "(fun a : int. a + a) 2 -->! 4", 0);
    judge(more, "a + a is a sum", 0);
    judge(more, "(fun int : int. 1) 2 -->! _", 2);
}

const USES: &str = "
syntax
  Type A ::= unit | small A | large A | huge A
  Term M, N ::= make A | use M

judgment known: A is known

  Known-Small: small A is known
  Known-Large: large A is known

judgment usable: A is usable

  Usable: small A is usable

judgment typing: M : A
  output A

  T-Make: make A : A   where A is known
  T-Use: use M : A   where M : A   A is usable

judgment step: M --> N
  output N

  Use: use M --> M

judgment evaluation: M -->! N
  output N
  evaluates step

run
  program M
  accept M : A
  evaluate M -->! N
";

#[test]
fn a_rejection_points_at_an_annotation_only_if_its_own_rule_refuses_it() {
    let scratch = Scratch::new();
    let rules = scratch.write("uses.rules", USES);
    for (program, place) in [("use (use (make huge unit))", ":1:16"), ("use (use (make large unit))", ":1:6")]
    {
        let file = scratch.write("program", program);
        let message = greff(&["run", "--calculus", &rules, &file]).expect(1).stderr;
        assert!(message.contains(&format!("program{place}\n")), "{message}");
    }
}

#[test]
fn a_failed_premise_is_shown_with_the_values_of_its_computed_parts() {
    let shown = judge("", "y : int |- fun x : int -> int. x x : _", 1);
    assert_contains(&shown, &["that is  y : int, x : int -> int |- x x : B"]);
}

#[test]
fn a_key_with_two_entries_is_shown_whole() {
    let rules = "syntax\n  Term M, N ::= z | s M\n  Table T ::= <map> M : N   separator \",\"\n\n\
                 judgment table: table T\n\n  Any: table T\n";
    let error = greff_on(rules, "judge", &["table s s z : z, z : z, s s z : s z"]).expect(2).stderr;
    assert_contains(&error, &["there are two entries for `s s z`"]);
}
