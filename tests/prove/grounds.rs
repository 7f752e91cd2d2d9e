//! A verdict of `greff-prove` or `greff verify` shows what it rests on, and rests on no more.

use crate::support::{
    Finished, Scratch, assert_contains, greff, greff_on, path_of, prove, read, root, run_in,
};
use serde_json::{Value, json};
use std::path::Path;

const FORMATS: [&[&str]; 6] = [
    &[],
    &["--expand"],
    &["--format", "latex"],
    &["--format", "html"],
    &["--format", "dot"],
    &["--format", "html", "--expand"],
];

const TYPESET_GROUNDS: [&str; 2] = ["{arith}{A}}{statement}", "{numeric}{A}}{assuming}"];

fn input(name: &str) -> String {
    format!("tests/prove/files/{name}")
}

fn text_of(name: &str) -> String {
    read(input(name))
}

/// Attempts `goals` with the bundled calculus `rules`, or with a file that holds `rules`.
fn attempt(rules: &str, goals: &str, flags: &[&str]) -> Finished {
    let scratch = Scratch::new();
    let calculus = if rules.contains('\n') { scratch.write("test.rules", rules) } else { rules.to_owned() };
    prove(&[&["--calculus", &calculus, &scratch.write("test.goals", goals)], flags].concat())
}

/// The line for the one certificate that `greff verify` checks in `folder`.
fn verified(folder: &Path, arguments: &[&str], status: i32) -> Value {
    run_in(folder, "greff", &[&["verify", "--json"], arguments].concat()).expect(status).first_line()
}

/// Checks that LaTeX has each of the phrases that are `typeset`, and every other format each of `phrases`.
fn every_format_says(rules: &str, goals: &str, status: i32, phrases: &[&str], typeset: &[&str]) {
    for format in FORMATS {
        let text = attempt(rules, goals, format).expect(status).stdout.replace("\\ ", " ");
        for phrase in if format.contains(&"latex") { typeset } else { phrases } {
            assert!(text.contains(phrase), "{format:?} lacks `{phrase}`:\n{text}");
        }
    }
}

#[test]
fn a_hypothesis_is_shown_in_every_format() {
    let scratch = Scratch::new();
    let goals = text_of("hidden-hypothesis.goals");
    every_format_says(
        "greff",
        &goals,
        0,
        &["statement ", "hypothesis bad: "],
        &["{statement}", "{hypothesis}"],
    );
    let proved = attempt("greff", &goals, &["--json", "--certificates", &scratch.path("")]).expect(0);
    let (line, claim) = (&proved.lines()[0], ". | . |- true == false : [] ! bool");
    assert_eq!(
        [&line["statement"], &line["assumptions"], &line["hypotheses"]],
        [&json!(claim), &json!([]), &json!([claim])]
    );
    let line = verified(scratch.folder(), &["g1.json"], 0);
    assert_eq!([&line["assumptions"], &line["hypotheses"]], [&json!([]), &json!([claim])]);
    assert_eq!(line["statement"], format!("{claim}\n  assuming  {claim}"));
    let text = greff(&["verify", &scratch.path("g1.json")]).expect(0).stdout;
    assert!(text.ends_with(&format!("  statement {claim}\n  hypothesis {claim}\n")), "{text}");
}

#[test]
fn what_the_theory_assumes_is_shown_in_every_format() {
    let (rules, goals) = (text_of("hidden-assumption.rules"), text_of("hidden-assumption.goals"));
    every_format_says(&rules, &goals, 0, &["A arithmetic", "assuming A numeric"], &TYPESET_GROUNDS);
    let line = attempt(&rules, &goals, &["--json"]).expect(0).first_line();
    assert_eq!(
        [&line["statement"], &line["assumptions"]],
        [&json!("|- A arithmetic"), &json!(["A numeric"])]
    );
}

#[test]
fn every_verdict_has_its_grounds() {
    let unsearched = text_of("hidden-assumption.rules").replace("search all", "tactics all");
    let goals = "abstract A;\nhypothesis h bool is number;\ngoal every A is number;";
    every_format_says(
        &unsearched,
        goals,
        3,
        &["A arithmetic", "assuming A numeric", "hypothesis h: "],
        &[&TYPESET_GROUNDS[..], &["{hypothesis}"]].concat(),
    );
    let line = attempt(&unsearched, goals, &["--json"]).expect(3).first_line();
    assert_eq!(
        [&line["assumptions"], &line["hypotheses"]],
        [&json!(["A numeric"]), &json!(["|- bool arithmetic"])]
    );

    let observed = observed("abstract A   where A type");
    every_format_says(
        &observed,
        "abstract A;\ngoal g A = yes;",
        1,
        &["statement A ", "assuming A type", "at A = "],
        &["{statement}", "{A}}{assuming}", "\\grefffact{\\greffsymbol{A}}"],
    );
}

#[test]
fn a_wrong_meaning_shows_in_the_statement() {
    let rules = text_of("sum.rules").replace("C   M == N", "C   M == M").replace("try Add", "try Refl");
    assert_eq!(attempt(&rules, "goal g 1 = 2;", &["--json"]).expect(0).column("statement"), ["1 == 1"]);
}

#[test]
fn a_rejected_certificate_says_what_it_claimed() {
    let scratch = Scratch::new();
    let rules = scratch.write("a.rules", text_of("hidden-assumption.rules"));
    prove(&["--calculus", &rules, &input("hidden-assumption.goals"), "--certificates", &scratch.path("")])
        .expect(0);
    scratch.write("a.rules", text_of("hidden-assumption.rules").replace("Arith", "Renamed"));
    let line = verified(scratch.folder(), &["every.json"], 1);
    assert_eq!(
        [&line["statement"], &line["assumptions"]],
        [&json!("|- A arithmetic"), &json!(["A numeric"])]
    );
    assert_eq!(line["same_rules"], false);
}

/// A calculus of three constants, whose equations are refuted by running the two sides.
fn observed(item: &str) -> String {
    format!(
        "syntax\n  Type A, B ::= yes | no | maybe\n  Claim C ::= A = B\n\n\
         judgment formation: A type\n\n  Any: A type\n\n\
         judgment same: A is B\n\n  Same: A is A\n\n\
         judgment step: A --> B\n  output B\n\n  Decide: maybe --> no\n\n\
         judgment evaluation: A -->! B\n  output B\n  evaluates step\n\n\
         run\n  program A\n  evaluate A -->! B\n  value B when B type\n\n\
         judgment equal: A == B\n  declarative\n\n  Refl: A == A\n\n\
         theory\n  {item}\n  goal C\n    means (A = B) = C   A == B\n  \
         refute equal   by A, B\n    for all A1\n    given A -->! A'   B -->! B'\n    then A' = B'\n"
    )
}

#[test]
fn a_witness_meets_assumptions_about_terms_that_the_goal_does_not_mention() {
    let flags = ["--calculus", "gtt", &input("dropped-assumption.goals"), "--json", "--timeout", "1"];
    assert_eq!(prove(&flags).expect(3).column("verdict"), ["unknown", "unknown", "proved"]);

    let rules = observed("abstract A   where A type");
    let goals = "abstract A, A1, A2;\nassume A is A1;\nassume A1 is maybe;\ngoal linked A = yes;\ngoal true A = no;\n\
                 assume A2 is yes;\ngoal closed yes = no;\nassume A2 is no;\ngoal vacuous yes = no;\n";
    let finished = attempt(&rules, goals, &["--json"]).expect(1);
    assert_eq!(finished.column("verdict"), ["refuted", "unknown", "refuted", "unknown"]);
    assert_eq!(finished.column("instance")[2], json!({ "A": "maybe", "A1": "maybe", "A2": "yes" }));
}

#[test]
fn a_witness_meets_every_premise_of_the_abstract_item() {
    let rules = observed("abstract A   where A type   A != yes");
    let finished =
        attempt(&rules, "abstract A;\ngoal true A = no;\ngoal false A = yes;", &["--json"]).expect(1);
    assert_eq!(finished.column("verdict"), ["unknown", "refuted"]);
}

#[test]
fn a_refute_item_that_refutes_an_axiom_is_not_believed() {
    let goals = Scratch::new();
    // It is no instance of an axiom, so only generated derivations can show the fault.
    let other = goals.write("other.goals", "goal other . |- true <= false : bool;");
    // It compares only Booleans, so that the order of errors is its one fault.
    let rules = text_of("backwards-refuter.rules").replace("given G = .", "given G = .   B = bool");
    let rules = rules.replace("../../..", &path_of(""));
    let booleans = goals.write("backwards-refuter.rules", rules);
    let finished = prove(&["--calculus", &booleans, &other, "--json", "--timeout", "120"]).expect(3);
    for message in [finished.lines()[0]["reason"].as_str().unwrap(), &finished.stderr] {
        assert_contains(message, &["backwards-refuter.rules:10", "contradicts the axioms", "err "]);
    }
    // An axiom is proved before the item can refute it.
    prove(&["--calculus", &input("backwards-refuter.rules"), &input("backwards-refuter.goals")]).expect(0);
}

#[test]
fn a_refute_item_that_agrees_with_the_axioms_is_believed() {
    let rules = text_of("backwards-refuter.rules").replace("N2 = E[err _]", "M2 = E[err _]");
    // Functions that are written differently may be equal, so only Booleans are compared.
    let rules = rules.replace("given G = .", "given G = .   B = bool");
    let rules = rules.replace("../../..", &path_of(""));
    let finished = attempt(&rules, "goal other . |- true <= false : bool;", &["--timeout", "120"]).expect(1);
    assert_eq!(finished.stderr, "");
}

#[test]
fn axioms_that_the_semantics_breaks_let_nothing_be_refuted() {
    let rules =
        observed("abstract A   where A type").replace("Refl: A == A", "Refl: A == A\n  Wrong: maybe == yes");
    let finished = attempt(&rules, "goal g yes = no;", &["--json"]).expect(3);
    assert_contains(&finished.stderr, &["they derive `maybe == yes` by Wrong"]);
    // Nor does a property take the refuter's word: a search decides, by the axioms.
    let property = format!("{rules}\nproperty consistent\n  for all A\n  then not maybe == yes\n  cases 2\n");
    let line = greff_on(&property, "check", &["--json"]).expect(1).first_line();
    assert_eq!(line["verdict"], "failed");
}

#[test]
fn abbreviations_that_blow_up_are_refused_where_they_are_used() {
    let doubling = text_of("doubling.goals");
    let error = prove(&[&input("doubling.goals"), "--timeout", "1"]).expect(2).stderr;
    assert_contains(&error, &["too large", "doubling.goals:42:"]);

    let types = doubling.split("goal").next().unwrap();
    attempt("greff", &format!("{types}goal small (x : T2) : x == x at [] ! T2;"), &[]).expect(0);
    for item in [
        "type B = T40; abstract A; assume A <= B;",
        "effect e : T40 ~> bool;",
        "hypothesis h (x : T40) : x == x at [] ! T40;",
        "goal wide (x : T17) (y : T17) (z : T17) : x == x at [] ! T17;",
    ] {
        let error = attempt("greff", &format!("{types}{item}"), &[]).expect(2).stderr;
        assert!(error.contains("too large") && error.contains("test.goals:42:"), "{item}\n{error}");
    }
}

/// `sum.rules`, where whether a term is `slow` takes for ever to find, and whether it `loops` reaches a limit.
fn endless() -> String {
    text_of("sum.rules")
        + "\njudgment slowness: M slow\n\n  Done: 0 slow\n  Twice: n slow   where n != 0   sum(n, -1) slow   sum(n, -1) slow\n\n\
           judgment looping: M loops\n\n  Again: M loops   where M loops\n"
}

#[test]
fn a_limit_in_reading_a_goal_leaves_it_unknown() {
    let means = |first: &str| {
        endless().replace("    means", &format!("    means (M = N) = C   {first}   M == N\n    means"))
    };
    let presupposing = endless().replace("declarative", "declarative\n  presupposes not M loops");
    for (rules, timeout, limit) in [
        (means("60 slow"), "0.1", "the time limit of 0.1 s"),
        (means("M loops"), "60", "nested calls"),
        (presupposing, "60", "nested calls"),
    ] {
        let line =
            attempt(&rules, "goal g 1 + 2 = 3;", &["--json", "--timeout", timeout]).expect(3).first_line();
        assert!(line["reason"].as_str().unwrap().contains(limit), "{line}");
        assert_eq!([&line["statement"], &line["hypotheses"]], [&json!("1 + 2 = 3"), &json!([])]);
    }
    // A goal that is not asked for is not read, and one after a hypothesis that was not read is unknown.
    let (rules, goals) = (means("M slow"), "goal slow 60 = 60; goal quick 0 + 0 = 0;");
    attempt(&rules, goals, &["--goal", "quick", "--timeout", "1000"]).expect(0);
    let finished = attempt(&means("M loops"), "hypothesis h 1 = 2; goal g 1 = 2;", &["--json"]).expect(3);
    assert_eq!(finished.column("verdict"), ["unknown"]);
}

#[test]
fn a_captured_variable_of_a_hypothesis_is_shown_as_general() {
    let scratch = Scratch::new();
    run_in(scratch.folder(), "greff", &["new", "mine"]).expect(0);
    let file = scratch.write("captured.json", text_of("captured-hypothesis.json"));
    let line = verified(scratch.folder(), &[&file], 0);
    assert_eq!(line["hypotheses"], json!(["x == true   (for every x)"]));
    assert!(greff(&["verify", &file]).expect(0).stdout.contains("hypothesis x == true   (for every x)"));
}

#[test]
fn a_goal_that_is_a_hypothesis_is_proved_whatever_the_tactics() {
    let scratch = Scratch::new();
    run_in(scratch.folder(), "greff", &["new", "mine"]).expect(0);
    let goals = "hypothesis h x = true; goal g x = true; goal flipped true = x;\n\
                 goal reduced if true then x else y = true; goal needless true = true; goal other y = true;";
    let finished = attempt(&scratch.path("mine"), goals, &["--json"]).expect(3);
    assert_eq!(finished.column("verdict"), ["proved", "proved", "proved", "proved", "unknown"]);
    let counts = finished.column("hypotheses").into_iter().map(|list| list.as_array().unwrap().len());
    assert_eq!(counts.collect::<Vec<_>>(), [1, 1, 1, 0, 1]);

    let unsearched = text_of("sum.rules").replace("search s", "tactics s");
    attempt(&unsearched, "hypothesis h x = 1; goal g x = 1;", &[]).expect(0);
}

#[test]
fn same_rules_notices_every_change_that_a_derivation_can_depend_on() {
    let rules = text_of("sum.rules")
        .replace("  Claim C", "  Value V, W <: Term ::= n | lam x. M\n  Claim C")
        .replace("declarative", "declarative\n  presupposes M fine")
        .replace("  Refl:", "  Eta: V == V + 0   where W = V\n  Refl:")
        + "\njudgment fine: M fine\n\n  Fine: M fine   where M gives 0\n\njudgment giving: M gives n\n\n  Zero: M gives 0\n";
    let scratch = Scratch::new();
    let arguments = [scratch.write("sum.rules", &rules), scratch.write("a.goals", "goal g 1 + 2 = 3;")];
    prove(&["--calculus", &arguments[0], &arguments[1], "--certificates", &scratch.path("")]).expect(0);
    let is_same = |old: &str, new: &str| {
        assert!(rules.contains(old), "{old}");
        scratch.write("sum.rules", rules.replacen(old, new, 1));
        greff(&["verify", "--json", &scratch.path("g.json")]).lines()[0]["same_rules"] == true
    };
    for (old, new) in [
        ("primitive add", "primitive multiply"),
        ("   bind x in M", ""),
        ("::= n | lam x. M", "::= n"),
        ("Term M, N ::= n |", "Term M, N ::= n | zero |"),
        ("presupposes M fine", "presupposes N fine"),
        ("M gives n\n", "M gives n\n  output n\n"),
        ("fine: M fine\n", "fine: M fine\n  coinductive\n"),
        ("Refl:", "Same:"),
    ] {
        assert!(!is_same(old, new), "`{old}` became `{new}`");
    }
    for (old, new) in
        [("try Add", "try Refl"), ("judgment equal:", "# A remark.\njudgment equal \"Equality\":")]
    {
        assert!(is_same(old, new), "`{old}` became `{new}`");
    }
}

#[test]
fn a_certificate_finds_its_calculus_from_any_folder() {
    let scratch = Scratch::new();
    let elsewhere = Scratch::new();
    let (project, moved) = (scratch.folder().join("project"), scratch.folder().join("moved"));

    scratch.write("project/sum.rules", text_of("sum.rules"));
    scratch.write("project/more.rules", "theory\n  search more\n    try Refl\n");
    scratch.write("project/a.goals", "goal g 1 + 2 = 3;");
    let absolute = scratch.path("project/sum.rules");
    let names = ["sum.rules", "sum.rules+more.rules", &absolute];
    for (index, name) in names.iter().enumerate() {
        let arguments = ["--calculus", name, "a.goals", "--certificates", &format!("proofs/{index}")];
        run_in(&project, "greff-prove", &arguments).expect(0);
        let file = format!("proofs/{index}/g.json");
        assert_eq!(verified(&project, &[&file], 0)["calculus"], *name);
        // It may be copied alone, to a folder that has other rules under the same name.
        let text = std::fs::read_to_string(project.join(&file)).unwrap();
        elsewhere.write("sum.rules", text_of("hidden-assumption.rules"));
        verified(elsewhere.folder(), &[&elsewhere.write("g.json", &text)], 0);

        let mut bare: Value = serde_json::from_str(&text).unwrap();
        bare.as_object_mut().unwrap().retain(|field, _| field != "paths" && field != "definitions");
        scratch.write(&format!("project/proofs/{index}/bare.json"), bare.to_string());
    }
    std::fs::rename(&project, &moved).unwrap();
    for index in 0..names.len() {
        for file in ["g", "bare"] {
            let line = verified(root(), &[&scratch.path(&format!("moved/proofs/{index}/{file}.json"))], 0);
            assert_eq!(line["same_rules"], true);
        }
    }
    let lost = greff(&["verify", &elsewhere.path("g.json")]);
    assert_eq!(lost.status, 1, "the other rules are tried, and reject it");
}

#[test]
fn a_term_over_the_limit_leaves_a_certificate_unknown() {
    let mut certificate: Value = serde_json::from_str(&text_of("captured-hypothesis.json")).unwrap();
    let terms = certificate["terms"].as_array_mut().unwrap();
    for _ in 0..20 {
        terms.push(json!({ "form": [0, vec![terms.len() - 1; 3]] }));
    }
    let scratch = Scratch::new();
    run_in(scratch.folder(), "greff", &["new", "mine"]).expect(0);
    assert_eq!(
        verified(scratch.folder(), &[&scratch.write("a.json", certificate.to_string())], 3)["verdict"],
        "unknown"
    );
}
