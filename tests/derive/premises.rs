//! Declarative premises of rules that have modes, of `not` and of `accept`; and side conditions that wait.

use super::conclusion;
use crate::support::{Finished, Scratch, assert_contains, greff, greff_on, read};

fn judge(name: &str, more: &str, judgment: &str) -> Finished {
    let rules = format!("{}\n{more}", read(format!("tests/derive/files/{name}.rules")));
    greff_on(&rules, "judge", &[judgment, "--steps", "200000"])
}

#[test]
fn a_rule_with_modes_may_rest_on_a_search() {
    let more = "function larger: larger(S, T) = U\n\n  Right: larger(S, T) = T   where S <: T\n  Left: larger(S, T) = S\n\n\
                judgment above: S below T\n  output T\n\n  Above: S below T   where S <: T   S != T\n";
    assert_eq!(conclusion(judge("transitivity", more, "larger(nat, top)")), "larger(nat, top) = top");
    assert_eq!(conclusion(judge("transitivity", more, "larger(top, nat)")), "larger(top, nat) = top");
    assert_contains(
        &judge("transitivity", more, "nat below _").expect(0).stdout,
        &["nat below int", "nat below top", "[Trans]"],
    );
    assert_contains(&judge("transitivity", more, "top below _").expect(1).stdout, &["rule Above"]);
}

#[test]
fn a_negation_needs_a_search_that_ends() {
    let more = "judgment apart: S apart T\n  declarative\n\n  Apart: S apart T   where not S <: T   not T <: S\n\n\
                judgment liar: S lies\n  declarative\n\n  Lies: S lies   where not S lies\n";
    judge("transitivity", more, "nat apart nat -> nat").expect(0);
    judge("transitivity", more, "nat apart top").expect(1);
    assert_eq!(conclusion(judge("transitivity", more, "nat apart _")), "nat apart top -> top");
    judge("transitivity", more, "nat lies").expect(3);
}

#[test]
fn a_program_is_accepted_by_search() {
    let scratch = Scratch::new();
    let more = "judgment evaluation: M -->! N\n  output N\n  evaluates step\n\n\
                run\n  program M\n  accept . |- M : A\n  evaluate M -->! N\n  value N when N = V\n";
    let rules = scratch.write("run.rules", format!("{}\n{more}", read("tests/derive/files/curry.rules")));
    let run =
        |program: &str| greff(&["run", "--calculus", &rules, "--json", &scratch.write("program", program)]);
    assert_eq!(run("(fun x => inl x) ()").expect(0).first_line()["value"], "inl ()");
    assert_eq!(run("() ()").first_line()["outcome"], "rejected");
}

const RECORDS: &str = "syntax\n  index i, j, m, n\n  Var x ::= <name>\n  Label l, k ::= <name>\n  \
    Type S, T, U ::= bool | unit | {l1 : T1, ..., ln : Tn} | (T1, ..., Tn) -> T   right\n  \
    Term t ::= x | true | () | {l1 = t1, ..., ln = tn} | t.l   left 95 | fun (x1, ..., xn) t   bind x1, ..., xn in t\n  \
    Context G ::= <map> x : T   separator \",\"   empty \".\"\n\n\
    judgment typing: G |- t : T\n  declarative\n\n  \
    Var: G |- x : T   where x : T in G\n  True: G |- true : bool\n  Unit: G |- () : unit\n  \
    Record: G |- {l1 = t1, ..., ln = tn} : {l1 : T1, ..., ln : Tn}   where for all i. G |- ti : Ti\n  \
    Field: G |- t.lj : Tj   where G |- t : {l1 : T1, ..., ln : Tn}\n  \
    Fun: G |- fun (x1, ..., xn) t : (T1, ..., Tn) -> T   where G, x1 : T1, ..., xn : Tn |- t : T\n";

#[test]
fn sequences_and_binders_of_many_names_are_searched() {
    let judge = |judgment| greff_on(RECORDS, "judge", &[judgment, "--steps", "200000"]);
    assert!(conclusion(judge(". |- {a = true, b = ()}.b : _")).ends_with(": unit"));
    judge(". |- {a = true}.b : _").expect(1);
    assert!(conclusion(judge(". |- fun (x, y) y : _")).ends_with(": (S, T) -> T"));
    assert!(conclusion(judge(". |- fun (r) r.a : _")).contains("({a : "));
}

const BINDERS: &str = "syntax\n  index i, n\n  Var x, y ::= <name>\n  Type S, T ::= bool | S -> T   right\n  \
    Term t, u ::= x | true | \\x. t   bind x in t | t1 t2   left 90\n    \
    | letrec x1 = t1, ..., xn = tn in u   bind x1, ..., xn in t1, ..., tn, u\n  \
    Context G ::= <map> x : T   separator \",\"   empty \".\"\n  \
    Store H ::= <map> x := t   separator \",\"   empty \".\"\n  \
    Anywhere E <: Term ::= hole | E t | t E | \\x. E\n\n\
    judgment reduces: t ~> u\n  declarative\n\n  Beta: E[(\\x. t) u] ~> E[t[u/x]]\n\n\
    judgment allocates: H; t --> H'; u\n  output H', u\n\n  \
    Share: H; (\\x. t) u --> H, y := u; t[y/x]   where fresh y\n\n\
    judgment typing: G |- t : T\n  declarative\n\n  Var: G |- x : T   where x : T in G\n  True: G |- true : bool\n  \
    Rec: G |- letrec x1 = t1, ..., xn = tn in u : T\n    \
    where for all i. G, x1 : S1, ..., xn : Sn |- ti : Si   G, x1 : S1, ..., xn : Sn |- u : T\n";

#[test]
fn names_that_rules_make_up_do_not_hide_a_derivation() {
    let judge = |judgment| greff_on(BINDERS, "judge", &[judgment, "--steps", "200000"]);
    judge(r"\a. (\b. b) a ~> \a. a").expect(0);
    judge(r"\a. (\b. b) a ~> \a. true").expect(1);
    judge(". |- letrec a = true in true : bool").expect(0);
    judge(". |- letrec a = true, b = a in b : _").expect(0);
    judge(r".; (\a. a) _ --> _; _").expect(0);
    judge(r"_; (\a. a) b --> _; _").expect(0);
}

#[test]
fn a_search_that_loops_through_a_negation_leaves_steps_to_the_others() {
    let more = "judgment move: S to T\n  declarative\n\n  Stay: nat to nat\n  Rise: nat to top\n\n\
                judgment wins: S wins\n  declarative\n\n  Wins: S wins   where S to T   not T wins\n";
    judge("transitivity", more, "nat wins").expect(0);
}
