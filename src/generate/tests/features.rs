//! One small judgment for each feature of the rule language.

use super::compare;

const SYNTAX: &str = r#"
syntax
  Var x, y ::= <name>
  Tag t ::= <name>
  Tag ::= ... | top
  Number n ::= <integer>
  Word w ::= <string>
  Colour c ::= red | green
  Level l ::= low | high | t
  Term M, N ::= x | z | s(M) | p(M, N) | lam(x. M)   bind x in M
  Colours cs ::= <list> c   separator ","   empty "."
  Table T ::= <map> x : c   separator ","   empty "."
  Names X ::= <set> x!   separator ","   empty "."
  Palette P ::= <set> c?   separator ","   empty "."
  Tree R ::= leaf | one(R) | {Rs}
  Trees Rs ::= <list> R;
  Box B ::= value(V) | around(E) | boxes(B, B')
  Value V <: Term ::= z | p(V, V)
  Evaluation E <: Term ::= hole | p(E, M) | p(V, E)
  Anywhere C <: Term ::= hole | s(C) | p(C, M) | p(M, C)
  Inside I <: Tree ::= hole | one(I) | {Is}
  Among Is <: Trees ::= I; Rs | R; Is
  Packed K <: Box ::= value(z) | boxes(K, K)

generation
  names Var a, b
"#;

/// Each row has the clauses of a property, and the size up to which its cases are listed.
#[track_caller]
fn are_fair(rules: &str, rows: &[(&[&str], u32)]) {
    let mut faults = Vec::new();
    for &(clauses, size) in rows {
        match compare(&format!("{SYNTAX}\n{rules}"), clauses, size) {
            Ok(0) => faults.push(format!("{clauses:?}: nothing is listed")),
            Ok(_) => {}
            Err(fault) => faults.push(format!("{clauses:?}: {fault}")),
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn the_grammar_gives_every_term() {
    are_fair(
        "",
        &[(&["M"], 3), (&["cs"], 8), (&["T"], 4), (&["X"], 2), (&["R"], 4), (&["n", "w"], 1), (&["l"], 1)],
    );
}

#[test]
fn an_entry_may_be_anywhere_in_a_list() {
    let rules = "
judgment has: c among cs

  c among cs   where c in cs

judgment both: cs is mixed

  cs is mixed   where red in cs   green in cs

judgment middle: cs has c inside

  cs1, c, cs2 has c inside

judgment longer: cs extends cs'

  cs extends cs'   where cs = cs', cs''   cs = red, green, _
";
    are_fair(
        rules,
        &[(&["c among cs"], 6), (&["cs is mixed"], 6), (&["cs has c inside"], 6), (&["cs extends cs'"], 6)],
    );
}

#[test]
fn an_insertion_may_replace_an_entry() {
    let rules = "
judgment update: T sets x c to T'
  output T'

  T sets x c to T, x : c

judgment overwrite: T resets x to T'
  output T'

  T resets x to T, x : red   where x in dom(T)

judgment join: T1 joins T2 to T
  output T

  T1 joins T2 to T1, T2
";
    are_fair(
        rules,
        &[
            (&["T sets x c to T'"], 4),
            (&["T resets x to T'"], 4),
            (&["T1 joins T2 to T"], 4),
            (&["T = x : red, y : red", "T1 joins T2 to T"], 4),
            (&["x : red in T   T1 joins T2 to T"], 4),
            (&["x not in dom(T)   y : c in T"], 4),
            (&["x! in X"], 2),
        ],
    );
}

#[test]
fn a_filter_may_pass_over_entries() {
    let rules = "
judgment reds: T has reds X
  output X

  T has reds X   where for all x : c in T where c = red with x! in X

judgment shaded: T shades c at y

  T shades c at y   where for all x : c in T where x != y. c = red

judgment used: T uses P
  output P

  T uses P   where for all _ : c in T with c? in P

judgment shallow: Rs is shallow

  Rs is shallow   where for all one(R); in Rs where R != leaf. R = {}

judgment red: cs is red

  cs is red   where for all c in cs. c = red
";
    are_fair(
        rules,
        &[
            (&["T has reds X"], 4),
            (&["T shades c at y"], 4),
            (&["x : c' in T   T shades c at y"], 4),
            (&["T uses P"], 4),
            (&["Rs is shallow"], 4),
            (&["cs is red"], 14),
        ],
    );
}

#[test]
fn a_body_may_mention_its_binder() {
    let rules = "
judgment beta: M --> N
  output N

  p(lam(x. M), V) --> M[V/x]

judgment relevant: M is relevant

  lam(x. M) is relevant   where x in fv(M)

judgment odd: M is odd

  lam(x. M) is odd   where M != z   not M = s(_)

function close: close(x, M) = N

  close(x, M) = lam(x. M)
";
    are_fair(
        rules,
        &[
            (&["M --> N"], 5),
            (&["M is relevant"], 4),
            (&["M is odd"], 3),
            (&["N = lam(x. M)"], 2),
            (&["close(x, M) = N"], 2),
        ],
    );
}

#[test]
fn alternatives_clauses_and_solutions_all_come() {
    let rules = "
function first: first(M) = N

  first(p(M, _)) = M
  first(s(z)) = z
  first(M) = s(M)

judgment part: M has N
  output N

  M has M
  s(M) has N   where M has N
  p(M1, M2) has N   where M1 has N or M2 has N

judgment short: cs is short

  cs is short   where not cs = _, _, _, c

judgment outer: M outer cs

  z outer cs   where cs is all green
  s(M) outer cs   where M outer cs

judgment green: cs is all green

  . is all green
  green, cs is all green   where cs is all green
";
    are_fair(
        rules,
        &[
            (&["first(M) = N"], 3),
            (&["first(M) = z"], 3),
            (&["M has z"], 3),
            (&["M = p(s(z), x)", "M has N   N != M'"], 1),
            (&["M = z or M = s(N)"], 2),
            (&["cs is short"], 6),
            (&["z outer cs"], 14),
        ],
    );
}

#[test]
fn a_condition_leaves_every_value_that_meets_it() {
    let rules = "
judgment apart: l1 apart l2

  t1 apart t2   where t1 != t2

judgment highest: l is highest

  high is highest
  top is highest

judgment among: l is t1 or t2

  t1 is t1 or t2
  t2 is t1 or t2

judgment named: l is named

  t is named
";
    are_fair(
        rules,
        &[(&["l1 apart l2"], 1), (&["l is highest"], 1), (&["t1", "t2", "l is t1 or t2   l is named"], 1)],
    );
}

#[test]
fn a_context_has_one_hole_and_a_term_has_none() {
    let rules = "
judgment redex: M has a redex

  C[s(z)] has a redex

judgment deep: R has a leaf

  I[leaf] has a leaf

judgment pure: M is pure

  hole is pure
  z is pure
  p(M, N) is pure   where M is pure   N is pure
";
    are_fair(
        rules,
        &[
            (&["E"], 4),
            (&["C"], 4),
            (&["I"], 5),
            (&["Is"], 4),
            (&["E", "M"], 2),
            (&["M = C[z]"], 3),
            (&["M has a redex"], 4),
            (&["R has a leaf"], 4),
            (&["M is pure"], 5),
            (&["C is pure"], 5),
        ],
    );
}

#[test]
fn fields_are_in_their_sub_sorts() {
    let rules = "
judgment boxed: B is boxed

  value(_) is boxed
  around(_) is boxed
";
    are_fair(rules, &[(&["V"], 7), (&["B"], 4), (&["K"], 5), (&["B is boxed"], 4)]);
}
