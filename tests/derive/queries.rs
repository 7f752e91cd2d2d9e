//! `greff judge`: the three answers, gaps, and `--all`.

use super::{conclusion, file, judge};
use crate::support::{assert_contains, greff, greff_on};
use serde_json::json;

#[test]
fn transitivity_ends() {
    assert_contains(&judge("transitivity", "nat <: top").expect(0).stdout, &["[Trans]", "[Nat]", "[Top]"]);
    judge("transitivity", "box box zero reaches zero").expect(0);
    judge("transitivity", "top <: nat").expect(1);
    let failed = judge("transitivity", "int -> int <: top -> int").expect(1);
    assert_contains(&failed.stdout, &["rule Arrow", "needs  S' <: S", "that is  top <: int"]);
}

#[test]
fn a_type_is_left_open_where_any_would_do() {
    let found = judge("curry", ". |- fun x => x : _").expect(0);
    assert_contains(&found.stdout, &[". |- fun x => x : A -> A    [T-Fun]", "for any A"]);
    let composed = conclusion(judge("curry", ". |- fun f => fun x => f (f x) : _"));
    assert!(composed.ends_with(": (A -> A) -> A -> A"), "{composed}");
    judge("curry", ". |- fun x => x x : _").expect(1);
}

#[test]
fn a_gap_may_stand_anywhere() {
    assert_eq!(conclusion(judge("curry", ". |- fun x => x : _ -> unit")), ". |- fun x => x : unit -> unit");
    let under_binder =
        conclusion(judge("curry", ". |- fun x => inl _ : (unit + unit) -> (unit + unit) + unit"));
    assert!(under_binder.starts_with(". |- fun x => inl x :"), "{under_binder}");
    assert_eq!(conclusion(judge("curry", "y : _ |- y () : unit")), "y : unit -> unit |- y () : unit");
    assert_eq!(conclusion(judge("curry", "_ --> ()")), "(fun x => x) () --> ()");
}

#[test]
fn all_solutions_are_listed_or_the_list_is_called_partial() {
    let all = greff(&["judge", &file("transitivity"), "nat <: _", "--all", "--json"]).expect(0).first_line();
    assert_eq!(all["solutions"], json!(["nat <: nat", "nat <: int", "nat <: top"]));
    assert_eq!(all["complete"], true);
    let some = greff(&["judge", &file("curry"), ". |- _ : unit", "--all", "--limit", "3"]).expect(0);
    assert_contains(&some.stdout, &["3 solutions, and maybe others"]);
}

#[test]
fn a_let_is_generalised_and_instantiated() {
    let found = judge("ml", r".; . |- let i = \x. x in i i () : _").expect(0);
    assert_contains(&found.stdout, &[": unit    [Let]", r"\x. x : forall a. a -> a    [Gen]", "[Inst]"]);
    judge("ml", r".; . |- \x. \y. x : forall a. forall b. a -> b -> a").expect(0);
}

#[test]
fn a_bound_name_does_not_escape_into_an_unknown() {
    let rules = "syntax\n  TyVar a ::= <name>\n  Type A ::= a | unit | forall a. A   bind a in A\n\n\
                 judgment body: A has B\n  declarative\n\n  Body: forall a. A has A\n";
    let rules = rules.replace("Type A ", "Type A, B ");
    assert_eq!(conclusion(greff_on(&rules, "judge", &["forall a. unit has _"])), "forall a. unit has unit");
    greff_on(&rules, "judge", &["forall a. a has _"]).expect(1);
}

#[test]
fn a_search_that_reaches_its_bound_says_so() {
    let restricted = r".; . |- let r = ref (\x. x) in (\u. !r ()) (r := (\x. if x then x else x)) : _";
    let unknown = greff(&["judge", &file("ml-value-restriction"), restricted, "--steps", "20000"]).expect(3);
    assert_contains(&unknown.stdout, &["no derivation in 20000 steps"]);
}

#[test]
fn a_fault_of_modes_points_to_declarative() {
    let rules = crate::support::read("tests/derive/files/transitivity.rules").replace("  declarative\n", "");
    assert_contains(&greff_on(&rules, "list", &[]).expect(2).stderr, &["`U` is unbound", "`declarative`"]);
}
