//! Certificates are corrupted in each way that a wrong proof could be, and the kernel must notice.

use crate::support::{GREFF, Scratch, greff, prove, read};
use greff::{Calculus, Certificate, ProveOptions, Session, Source, Verdict, Verified};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};
use serde_json::{Value, json};
use std::sync::LazyLock;

static CERTIFICATES: LazyLock<Vec<Value>> =
    LazyLock::new(|| certificates(&read("examples/greff/true.goals")));

fn certificates(goals: &str) -> Vec<Value> {
    let mut certificates = Vec::new();
    for (name, goal) in GREFF.goals(&Source::new("goals", goals)).unwrap() {
        let Verdict::Proved(proved) = Session::new(&GREFF, ProveOptions::default()).attempt(&goal.unwrap())
        else {
            panic!("{name} is not proved")
        };
        certificates.push(serde_json::from_str(&proved.certificate().to_json()).unwrap());
    }
    certificates
}

fn verify(certificate: &Value) -> Verified {
    Certificate::parse(&Source::new("certificate", &certificate.to_string())).unwrap().verify(&GREFF)
}

fn rejection(certificate: &Value) -> Option<String> {
    if let Verified::Rejected(reason) = verify(certificate) { Some(reason) } else { None }
}

fn list(value: &Value) -> &Vec<Value> {
    value.as_array().unwrap()
}

/// Whether `line` is a use of an axiom, and no side condition.
fn is_axiom(line: &Value) -> bool {
    ["precision", "equivalence"].iter().any(|judgment| line["conclusion"]["judgment"] == *judgment)
}

/// One of the certificates, and one of its lines, among those that `fits` accepts.
fn pick(index: Index, fits: impl Fn(&Value, &Value) -> bool) -> (Value, usize) {
    let all = CERTIFICATES
        .iter()
        .flat_map(|certificate| (0..list(&certificate["lines"]).len()).map(move |line| (certificate, line)));
    let fitting: Vec<_> =
        all.filter(|&(certificate, line)| fits(certificate, &certificate["lines"][line])).collect();
    let &(certificate, line) = index.get(&fitting);
    (certificate.clone(), line)
}

/// Adds a term in `notation` to the table, and returns its position.
fn add_term(certificate: &mut Value, notation: &str, kids: &[usize]) -> usize {
    let notations = certificate["notations"].as_array_mut().unwrap();
    notations.push(notation.into());
    let entry = json!({ "form": [notations.len() - 1, kids] });
    certificate["terms"].as_array_mut().unwrap().push(entry);
    list(&certificate["terms"]).len() - 1
}

fn argument(line: &Value, index: usize) -> usize {
    line["conclusion"]["arguments"][index].as_u64().unwrap() as usize
}

/// Whether the two sides of a line are the same term, which several rules can conclude.
fn is_reflexive(line: &Value) -> bool {
    let left = if line["conclusion"]["judgment"] == "precision" { 3 } else { 2 };
    argument(line, left) == argument(line, left + 1)
}

proptest! {
    #![proptest_config(Config { cases: 150, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn another_rule_name_is_rejected(place: Index, other: Index) {
        let (mut certificate, line) = pick(place, |_, line| is_axiom(line) && !is_reflexive(line));
        let old = certificate["lines"][line].clone();
        let (donor, at) = pick(other, |_, line| line["rule"] != old["rule"] && line["conclusion"]["judgment"] == old["conclusion"]["judgment"]);
        // Both unit laws conclude `let x = V in x == V`.
        prop_assume!(![&old, &donor["lines"][at]].iter().all(|line| line["rule"].as_str().unwrap().starts_with("MonadUnit")));
        certificate["lines"][line]["rule"] = donor["lines"][at]["rule"].clone();
        let reason = rejection(&certificate);
        prop_assert!(reason.is_some_and(|reason| reason.starts_with(&format!("line {line}:"))), "{old} as {}", donor["lines"][at]["rule"]);
    }

    #[test]
    fn another_type_is_rejected(place: Index, on_the_left: bool) {
        let (mut certificate, line) = pick(place, |_, line| line["conclusion"]["judgment"] == "precision");
        let index = if on_the_left { 6 } else { 8 };
        let (old, dynamic) = (argument(&certificate["lines"][line], index), add_term(&mut certificate, "Effect ::= ?", &[]));
        let new = add_term(&mut certificate, "Type ::= <Type> - [ <Effect> ] > <Type>", &[old, dynamic, old]);
        certificate["lines"][line]["conclusion"]["arguments"][index] = new.into();
        prop_assert!(rejection(&certificate).is_some_and(|reason| reason.contains("presuppositions")));
    }

    #[test]
    fn a_dropped_premise_is_rejected(place: Index, which: Index) {
        let (mut certificate, line) = pick(place, |_, line| !list(&line["premises"]).is_empty());
        let premises = certificate["lines"][line]["premises"].as_array_mut().unwrap();
        let dropped = which.get(premises).clone();
        premises.retain(|premise| *premise != dropped);
        prop_assert!(rejection(&certificate).is_some_and(|reason| reason.contains("does not follow")));
    }

    #[test]
    fn a_captured_variable_is_rejected(place: Index, which: Index) {
        let binds = |line: &Value| ["LambdaCong", "LetCong", "MonadUnitL", "A-Fun", "A-Let"].iter().any(|rule| line["rule"] == *rule);
        let in_scope = |certificate: &Value, line: &Value| certificate["terms"][argument(line, 1)]["map"] != json!([]);
        let (mut certificate, line) = pick(place, |certificate, line| binds(line) && in_scope(certificate, line));
        // The binder becomes a variable of the line's context.
        let context = &certificate["terms"][argument(&certificate["lines"][line], 1)];
        let entry = which.get(list(&context["map"])).as_u64().unwrap() as usize;
        certificate["lines"][line]["values"]["x"] = certificate["terms"][entry]["form"][1][0].clone();
        prop_assert!(rejection(&certificate).is_some_and(|reason| reason.contains("not fresh")));
    }

    #[test]
    fn another_value_is_rejected(place: Index, which: Index) {
        let types = |line: &Value| Vec::from_iter(["A", "B"].into_iter().filter(|name| line["values"][name].is_u64()));
        let (mut certificate, line) = pick(place, |_, line| !types(line).is_empty());
        let name = *which.get(&types(&certificate["lines"][line]));
        let old = certificate["lines"][line]["values"][name].as_u64().unwrap() as usize;
        let dynamic = add_term(&mut certificate, "Effect ::= ?", &[]);
        let new = add_term(&mut certificate, "Type ::= <Type> - [ <Effect> ] > <Type>", &[old, dynamic, old]);
        certificate["lines"][line]["values"][name] = new.into();
        let place = format!("line {line}:");
        prop_assert!(rejection(&certificate).is_some_and(|reason| reason.starts_with(&place)));
    }

    #[test]
    fn a_line_that_cites_itself_or_a_later_one_is_rejected(place: Index, ahead in 0..3usize) {
        let (mut certificate, line) = pick(place, |_, line| !list(&line["premises"]).is_empty());
        certificate["lines"][line]["premises"][0] = (line + ahead).into();
        prop_assert!(rejection(&certificate).is_some_and(|reason| reason.contains("does not come before")));
    }

    #[test]
    fn a_term_that_holds_itself_is_rejected(place: Index, which: Index) {
        let (mut certificate, _) = pick(place, |_, _| true);
        let terms = list(&certificate["terms"]);
        let compound: Vec<usize> = (0..terms.len()).filter(|&index| terms[index]["form"][1][0].is_u64()).collect();
        certificate["terms"][*which.get(&compound)]["form"][1][0] = (*which.get(&compound)).into();
        prop_assert!(rejection(&certificate).is_some_and(|reason| reason.contains("malformed")));
    }

    #[test]
    fn another_argument_in_a_cited_line_never_changes_what_is_proved(place: Index, which: Index, term: Index) {
        let (mut certificate, line) = pick(place, |certificate, line| Some(line) != list(&certificate["lines"]).last());
        let Verified::Accepted(before) = verify(&certificate) else { panic!("the certificate is valid") };
        let term = term.index(list(&certificate["terms"]).len());
        *which.get_mut(certificate["lines"][line]["conclusion"]["arguments"].as_array_mut().unwrap()) = term.into();
        match verify(&certificate) {
            Verified::Accepted(after) => prop_assert_eq!(before, after),
            other => prop_assert!(matches!(other, Verified::Rejected(_))),
        }
    }
}

#[test]
fn every_uncorrupted_certificate_is_accepted() {
    assert_eq!(CERTIFICATES.len(), 44);
    assert!(CERTIFICATES.iter().all(|certificate| matches!(verify(certificate), Verified::Accepted(_))));
}

#[test]
fn every_side_condition_has_a_derivation() {
    let lines = Vec::from_iter(CERTIFICATES.iter().flat_map(|certificate| list(&certificate["lines"])));
    assert!(lines.iter().all(|line| line["rule"] != "an evaluation"));
    assert!(lines.iter().any(|line| line["rule"] == "A-Handle" && line["entries"].is_array()));
}

#[test]
fn a_certificate_must_end_in_its_stated_goal() {
    let mut certificate = CERTIFICATES.iter().find(|it| it["goal"] == "retraction").unwrap().clone();
    certificate["lines"].as_array_mut().unwrap().pop();
    assert!(rejection(&certificate).is_some_and(|reason| reason.contains("not the stated goal")));
    certificate.as_object_mut().unwrap().remove("statement");
    assert_eq!(rejection(&certificate).unwrap(), "it states no goal");
}

#[test]
fn a_non_value_for_a_value_is_rejected() {
    let goals = "effect e : bool ~> bool;
        goal FunBeta : (fun (x : bool) [] => true) false == true at [] ! bool;
        goal MonadUnitL : let x = false in true == true at [] ! bool;
        goal HandleBetaRet : handle false from [] to [] ! bool { ret x => true } == true at [] ! bool;
        goal HandleBetaRaise : handle let y = raise e(false) in y from [e] to [] ! bool { ret x => x | e(x, k) => true } == true at [] ! bool;";
    for mut certificate in certificates(goals) {
        // The lines about `false` are then about another term, and `true` has rules of the same shape.
        let mut replace = |old: &str, new: &str| {
            certificate = serde_json::from_str(&certificate.to_string().replace(old, new)).unwrap();
            rejection(&certificate)
        };
        replace("Term ::= false", "Term ::= true");
        replace("A-False", "A-True");
        assert_eq!(replace("Value-3", "Value-2"), None, "another value will do");
        replace("Term ::= true", "Term ::= error");
        assert!(replace("A-True", "A-Error").is_some_and(|reason| reason.contains("does not follow")));
    }
}

#[test]
fn a_binder_may_not_capture_a_variable_of_the_conclusion() {
    // With `f` for its binder, FunEta would turn `f` into `fun f => f f`.
    let mut certificate =
        certificates("goal eta (f : bool -[]> bool) : f == fun (x : bool) [] => f x at [] ! bool -[]> bool;")
            .remove(0);
    let variable = list(&certificate["terms"]).iter().position(|term| term["name"][1] == "f").unwrap();
    certificate["lines"].as_array_mut().unwrap().last_mut().unwrap()["values"]["x"] = variable.into();
    assert!(rejection(&certificate).is_some_and(|reason| reason.contains("not fresh")));
}

#[test]
fn a_lemma_is_no_axiom() {
    let mut certificate =
        CERTIFICATES.iter().find(|certificate| certificate["goal"] == "retraction").unwrap().clone();
    let last = certificate["lines"].as_array_mut().unwrap().last_mut().unwrap();
    (last["rule"], last["premises"], last["values"]) = ("Retract".into(), json!([]), json!({}));
    assert!(rejection(&certificate).is_some_and(|reason| reason.contains("is no axiom")));
}

#[test]
fn nothing_is_concluded_from_what_an_abstract_term_fails_to_match() {
    let rules = "syntax\n  Type A ::= yes | no\n  Claim Claim ::= A\n
judgment is-yes: A is yes\n\n  yes is yes\n
function other: other(A) = A\n\n  other(yes) = no\n  other(A) = yes\n
judgment any: any A\n\n  any A\n
judgment holds: holds A\n  declarative\n
  By-Not: holds A   where not A is yes\n  By-Differ: holds A   where A != yes\n  By-Clause: holds A   where other(A) = yes\n
theory\n  abstract A   where any A\n  goal Claim\n    means A = Claim   holds A\n  search all\n    try By-Not, By-Differ, By-Clause\n";
    let calculus = Calculus::from_text("rules", rules).unwrap();
    let goals =
        calculus.goals(&Source::new("goals", "abstract A; goal concrete no; goal general A;")).unwrap();
    let verdicts = goals.iter().map(|(_, goal)| {
        Session::new(&calculus, ProveOptions::default()).attempt(goal.as_ref().unwrap()).kind()
    });
    assert_eq!(verdicts.collect::<Vec<_>>(), ["proved", "unknown"]);
}

#[test]
fn verify_checks_saved_certificates_against_the_rules_as_they_are_now() {
    let scratch = Scratch::new();
    prove(&[
        "examples/greff/true.goals",
        "--goal",
        "retraction",
        "--goal",
        "beta",
        "--certificates",
        &scratch.path("out"),
    ])
    .expect(0);
    let (retraction, beta) = (scratch.path("out/retraction.json"), scratch.path("out/beta.json"));
    let lines = greff(&["verify", "--json", &retraction, &beta]).expect(0).lines();
    assert_eq!(lines.len(), 2);
    assert!(lines.iter().all(|line| line["verdict"] == "accepted" && line["same_rules"] == true));

    let changed = scratch.write("changed.rules", "import greff\nremove ValRetract\n");
    let lines = greff(&["verify", "--json", "--calculus", &changed, &retraction, &beta]).expect(1).lines();
    assert_eq!([&lines[0]["verdict"], &lines[1]["verdict"]], ["rejected", "accepted"]);
    assert_eq!(lines[1]["same_rules"], false);

    // The evidence follows the order of premises and the names of metavariables, and is found again.
    let rule = "import greff\noverride\n  A-Check: |-[s] N <= B   where C <: B   |-[s] N => C\n";
    greff(&["verify", "--calculus", &scratch.write("reworded.rules", rule), &retraction]).expect(0);

    let text = std::fs::read_to_string(&beta).unwrap();
    let newer =
        greff(&["verify", &scratch.write("newer.json", text.replace("\"version\":2", "\"version\":3"))])
            .expect(2);
    assert!(newer.stderr.contains("version 3"));
    assert!(
        greff(&["verify", &scratch.write("cut.json", &text[..text.len() / 2])])
            .expect(2)
            .stderr
            .contains("cut.json:1:")
    );
}

#[test]
fn a_stored_certificate_of_format_version_1_is_accepted() {
    greff(&["verify", "tests/kernel/files/version-1.json", "tests/kernel/files/version-1-abstract.json"])
        .expect(0);
}
