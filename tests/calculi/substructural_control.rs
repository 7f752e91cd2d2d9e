//! The calculus of substructural types and control: its programs, claims, errata and mutations.

use crate::support::{Finished, Scratch, assert_contains, check_with, greff, path_of, read};
use greff::{Calculus, CheckVerdict, Report};

const INSTANCES: [&str; 3] = ["shift-reset", "answer-types", "exceptions"];
const CHOICE: &str = "examples/substructural-control/choice.rules";
const SAVED: &str = "tests/calculi/found/substructural-control.props";

fn part(name: &str) -> Calculus {
    Calculus::load(&format!("substructural-control/{name}")).unwrap()
}

fn check(calculus: &Calculus, property: &str, cases: Option<u64>) -> Report {
    check_with(calculus, property, |options| {
        options.cases = cases;
        options.jobs = 1;
        options.shrinks = false;
    })
}

fn run(variant: &str, example: &str) -> Finished {
    let file = format!("examples/substructural-control/{example}.ural");
    greff(&["run", "--calculus", &format!("substructural-control/{variant}"), &file])
}

#[test]
fn the_papers_examples_are_rejected_at_the_right_premise() {
    let message = run("div-ref", "div-ref").expect(1).stderr;
    assert_contains(&message, &["Premise-4", "{DivBy0} >= L"]);
    let message = run("square-ref", "square-ref").expect(1).stderr;
    assert_contains(&message, &["Premises-5-6", "r : A ref U int"]);
}

#[test]
fn their_repairs_run() {
    for (variant, example, result) in [
        ("div-ref", "div-ref-repaired", "{l = L 2, l1 = L 0} inr <@l, @l1>"),
        ("div-ref", "div-ref-repaired-raises", "{} inl (exception DivBy0)"),
        ("square-ref", "square-ref-repaired", "{} 9"),
    ] {
        assert_eq!(run(variant, example).expect(0).stdout.trim(), result);
    }
}

#[test]
fn the_double_free_is_well_typed_only_as_printed() {
    let printed = run("as-printed", "double-free").expect(1).stdout;
    assert!(printed.starts_with("stuck {}") && printed.contains("free @l"), "{printed}");
    let repaired = run("shift-reset", "double-free").expect(1);
    assert_eq!(repaired.stdout.trim(), "rejected");
    let message = repaired.stderr;
    assert_contains(&message, &["double-free.ural:3:3", "C-Alg-ProdE"]);
}

#[test]
fn one_function_serves_a_pure_effect_and_one_that_changes_the_answer_type() {
    assert_eq!(run("answer-types-polymorphic", "apply").expect(0).stdout.trim(), "{} inl <>");
}

#[test]
fn specialisation_types_each_application_only_if_it_picks_the_right_case() {
    let right = "import substructural-control/shift-reset-specialised\n";
    let wrong = format!("{right}\noverride\n  Falls: _ falls under _\n");
    for (text, verdict) in [(right, CheckVerdict::Passed), (wrong.as_str(), CheckVerdict::Failed)] {
        let calculus = Calculus::from_text("cases.rules", text).unwrap();
        let report = check(&calculus, "applications-specialise", Some(100));
        assert_eq!(report.verdict, verdict, "{report}");
    }
}

#[test]
fn reading_a_linear_cell_leaks_it_unless_that_frees_it() {
    for (variant, result) in [("read-any", "{l = L <>} <>"), ("read-frees", "{} <>")] {
        assert_eq!(run(variant, "read-linear").expect(0).stdout.trim(), result);
    }
    assert_eq!(run("answer-types", "read-linear").expect(1).stdout.trim(), "rejected");
}

/// These need thousands of cases to meet their shares of `cover`, and `.ci/full-depth` gives them those.
const LONG: [&str; 3] = ["safety", "no-leak", "direct-agreement"];

/// What those three claim, with only a share that a short run meets.
const BRIEF: &str = r#"
property brief
  for all m allocates first    .; . |-C m => t; pure uses X    . |-C t <= A
  given start(m, t) -->! {s} e    {.} strip(m) noting . -->>! {s'} e' noting log
  then {s} e is finished    {s} e leaks nothing    {s'} e' is finished    s is like s'
  then {.} erase(done(star(t))) e' -->! {_} v    outline(v) = outline(e)
  cover "an operator fires" at least 10% when captured _ in log
  size 12
  fuel 10000
  explore 1000
"#;

/// Tests a few cases of each claim about the rules of `text`.
fn meets_the_claims(text: &str) {
    let calculus = Calculus::from_text("instance.rules", &format!("{text}\n{BRIEF}")).unwrap();
    let names: Vec<&str> = calculus.properties().map(|(name, _)| name).collect();
    assert!(LONG.iter().all(|name| names.contains(name)), "{names:?}");
    for name in names.into_iter().filter(|name| !LONG.contains(name)) {
        let report = check(&calculus, name, Some(if name == "brief" { 1000 } else { 40 }));
        assert_eq!(report.verdict, CheckVerdict::Passed, "{report}");
    }
}

#[test]
fn each_instance_meets_the_claims() {
    for instance in INSTANCES {
        meets_the_claims(&format!("import substructural-control/{instance}"));
    }
}

/// A restricted cell is slowest to wait with exceptions.
#[test]
fn a_default_run_has_enough_cases_for_its_cover_conditions() {
    let report = check(&part("exceptions"), "safety", None);
    assert_eq!(report.verdict, CheckVerdict::Passed, "{report}");
}

#[test]
fn the_calculus_has_its_own_claims_and_those_of_each_instance() {
    let calculus = Calculus::load("substructural-control").unwrap();
    let is_own = |name: &&str| INSTANCES.iter().all(|instance| !name.starts_with(instance));
    let own: Vec<&str> = calculus.properties().map(|(name, _)| name).filter(is_own).collect();
    assert!(own.contains(&"ural-safety"), "{own:?}");
    for name in own {
        let report = check(&calculus, name, Some(40));
        assert_eq!(report.verdict, CheckVerdict::Passed, "{report}");
    }
    // The pure effect, and 15 sets of two exceptions and two variables.
    assert_eq!(check(&calculus, "exceptions-sequencing-pure", None).cases, 16 * 16);
}

#[test]
fn a_user_adds_an_effect_without_rust() {
    let text = read(CHOICE);
    meets_the_claims(&text);
    let careless =
        Calculus::from_text("choice.rules", &text.replace("chooses >= R", "chooses >= L")).unwrap();
    for property in ["bounds-translate", "safety"] {
        assert_eq!(check(&careless, property, Some(8000)).verdict, CheckVerdict::Failed, "{property}");
    }
}

#[test]
fn an_algorithm_that_differs_from_the_declarative_rules_is_noticed() {
    // A search that reaches its limit refutes nothing, so an algorithm that types too much is undecided.
    for (property, rule, verdict) in [
        (
            "typing-complete",
            "C-Alg-Weak: D; G |-C X covers Y   where D; G |-C without(Y; X) <= U",
            CheckVerdict::Failed,
        ),
        ("typing-sound", "C-Alg-Weak: D; G |-C X covers Y", CheckVerdict::Undecided),
    ] {
        let text = format!("import substructural-control/shift-reset\n\noverride\n  {rule}\n");
        let report = check(&Calculus::from_text("other.rules", &text).unwrap(), property, Some(100));
        assert_eq!(report.verdict, verdict, "{report}");
    }
}

fn search_finds(calculus: &Calculus, property: &str) {
    let report = check(calculus, property, None);
    assert!(report.is_as_expected() && report.counterexample.is_some(), "{report}");
}

/// `.ci/full-depth` runs all the searches.
#[test]
fn search_finds_the_shallow_errata_and_mutations() {
    let (errata, mutations) = (part("errata"), part("mutations"));
    for name in ["E1-lemma", "E2", "E2-exceptions", "E3", "E3-forced", "E4", "E5", "E9", "E11"] {
        search_finds(&errata, name);
    }
    for name in ["E3-answer-types", "E13"] {
        search_finds(&errata, name);
    }
    for name in ["M3", "M4", "M8", "M9", "M9-lemma"] {
        search_finds(&mutations, name);
    }
}

#[test]
fn saved_counterexamples_refute_their_rules() {
    let (calculus, text) = (Calculus::load(&path_of(SAVED)).unwrap(), read(SAVED));
    let saved: Vec<&str> = text.lines().filter_map(|line| line.strip_prefix("regression ")).collect();
    assert_eq!(saved.len(), 21);
    for name in saved {
        let report = check(&calculus, name, Some(0));
        assert_eq!(report.verdict, CheckVerdict::Failed, "{report}");
    }
}

#[test]
#[ignore = "needs TeX"]
fn with_tools_the_tables_of_each_effect_compile() {
    let scratch = Scratch::new();
    let instances = INSTANCES.map(|instance| format!("substructural-control/{instance}"));
    let others = ["substructural-control/answer-types-polymorphic", CHOICE];
    for calculus in instances.iter().map(String::as_str).chain(others) {
        let file = scratch.path("tables.tex");
        greff(&["tables", calculus, "--format", "latex", "--standalone", "--output", &file]).expect(0);
        let mut tex = std::process::Command::new("pdflatex");
        let output =
            tex.args(["-interaction=nonstopmode", &file]).current_dir(scratch.folder()).output().unwrap();
        let log = String::from_utf8_lossy(&output.stdout);
        assert!(output.status.success() && !log.contains("Overfull"), "{calculus}: {log}");
    }
}
