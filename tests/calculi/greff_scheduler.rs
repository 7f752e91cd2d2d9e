//! The thread scheduler of GrEff's Figures 1 and 2, and the extension that runs it.

use crate::support::{Finished, Scratch, files_in, greff, greff_over, prove, read};
use serde_json::Value;
use std::collections::{BTreeMap, BTreeSet};

const CALCULUS: &str = "examples/scheduler/calculus";
const OUTPUT: &str = "\"1a2b\"";
const SAFETY_AND_GRADUALITY: [&str; 7] = [
    "progress",
    "preservation",
    "raising-safe",
    "elaboration-typed",
    "static-guarantee",
    "dynamic-guarantee",
    "graduality",
];

fn lattice(program: &str, more: &[&str]) -> Finished {
    let file = format!("examples/scheduler/{program}.greff");
    greff(&[&["lattice", "--calculus", CALCULUS, &file], more].concat()).expect(0)
}

fn check(calculus: &str, properties: &[&str], more: &[&str]) -> Finished {
    let named: Vec<&str> = properties.iter().flat_map(|&name| ["--property", name]).collect();
    greff(&[&["check", calculus, "--json"], &named[..], more].concat())
}

/// The names of the rules in a file of the extension.
fn rules_in(file: &str) -> Vec<String> {
    let name = |line: &str| match line.strip_prefix("  ")?.split_once(' ')? {
        (bar, name) if bar.starts_with("---") => Some(name.to_owned()),
        (word, _) => word.strip_suffix(':').map(str::to_owned),
    };
    read(format!("{CALCULUS}/{file}.rules")).lines().filter_map(name).collect()
}

#[test]
fn all_eight_mixtures_print_the_same() {
    let lines = lattice("precise", &["--json"]).lines();
    assert_eq!(lines.len(), 8);
    assert!(lines.iter().all(|line| line["value"] == OUTPUT), "{lines:?}");
    assert_eq!(lattice("precise", &["--show", "8"]).stdout, lattice("imprecise", &["--show", "1"]).stdout);
}

#[test]
fn mixtures_of_single_annotations_print_the_same() {
    let lines = lattice("precise", &["--json", "--by", "annotation", "--limit", "24"]).lines();
    assert_eq!(lines.len(), 24);
    assert!(lines.iter().all(|line| line["value"] == OUTPUT), "{lines:?}");
}

#[test]
fn a_wrong_type_is_rejected_beside_a_precise_module_and_fails_at_the_boundary_otherwise() {
    let text = read("examples/scheduler/wrong.greff");
    let line_of = |part: &str| text.lines().position(|line| line.contains(part)).unwrap() + 1;
    let (wrong, boundary) = (line_of("fork : (1 -[fork, print]> 1)"), line_of("import Scheduler.scheduler"));
    let lines = lattice("wrong", &["--json"]).lines();
    assert_eq!(lines.len(), 8);
    for line in lines {
        let is_precise =
            |name: &str| line["loosened"].as_array().unwrap().iter().all(|unit| unit["text"] != name);
        let is_rejected_at = |at| line["reason"].as_str().unwrap().contains(&format!("wrong.greff:{at}:3"));
        match ["Scheduler", "Operations", "main"].map(is_precise) {
            [false, ..] => assert_eq!(line["value"], OUTPUT),
            [true, true, _] => assert!(is_rejected_at(wrong), "{line}"),
            [true, false, true] => assert!(is_rejected_at(boundary), "{line}"),
            [true, false, false] => {
                assert_eq!((&line["outcome"], &line["operation"]), (&"error".into(), &"yield".into()));
                assert_eq!(
                    (&line["blame"]["line"], &line["against"]["line"]),
                    (&boundary.into(), &wrong.into())
                );
            }
        }
    }
}

#[test]
fn a_cast_of_a_recursive_effect_is_enforced_at_every_depth() {
    let program = "module Lib {
  effect log : str ~> 1;
  effect fork : (1 -[?]> 1) ~> 1;
  define third = fun (_ : 1) => raise log(\"third\");
  define second = fun (_ : 1) => raise fork(third);
  define first = (\"name\", push(fun (_ : 1) => raise fork(second), empty[1 -[?]> 1]));
}
main {
  import effect Lib.fork : (1 -[fork]> 1) ~> 1;
  import Lib.first : str * Queue (1 -[fork]> 1);
  define go : (1 -[fork]> 1) -[]> 1 =
    fun (t : 1 -[fork]> 1) => handle t () to [] ! 1 { ret x => x | fork(new, k) => k (go new) };
  let (name, q) = first in match q with { empty => () | dequeue(t, _) => go t }
}";
    let scratch = Scratch::new();
    let line = greff(&["run", "--json", "--calculus", CALCULUS, &scratch.write("p", program)])
        .expect(1)
        .first_line();
    assert_eq!(line["operation"], "log");
    assert_eq!((&line["blame"]["line"], &line["against"]["line"]), (&10.into(), &9.into()));
}

#[test]
fn programs_of_the_base_calculus_end_as_they_did() {
    let paths: Vec<String> =
        files_in("examples/greff/programs").iter().map(|path| path.display().to_string()).collect();
    let endings = |calculus| {
        let lines = greff_over(&["run", "--json", "--fuel", "2000", "--calculus", calculus], &paths)
            .expect(1)
            .lines();
        assert_eq!(lines.len(), paths.len());
        let ending =
            |line: &Value| ["outcome", "value", "operation", "blame"].map(|field| line[field].clone());
        lines.iter().map(ending).collect::<Vec<_>>()
    };
    assert_eq!(endings(CALCULUS), endings("greff"));
}

#[test]
fn a_goal_can_name_an_operation_and_an_effect_variable() {
    let goals = "effect e : (1 -[?]> 1) ~> 1;
effect log : str ~> 1;
type Thread = 1 -[rec X. log, e : (1 -[X]> 1) ~> 1]> 1;
goal retract (f : Thread) : down (1 -[?]> 1 => Thread) up (Thread => 1 -[?]> 1) f == f at [log] ! Thread;";
    let scratch = Scratch::new();
    prove(&["--calculus", CALCULUS, &scratch.write("threads.goals", goals)]).expect(0);
}

#[test]
fn the_inherited_properties_pass_and_reach_the_new_rules() {
    let own: String = files_in(CALCULUS).iter().map(read).collect();
    assert!(SAFETY_AND_GRADUALITY.iter().all(|name| !own.contains(&format!("property {name} "))));
    let mut fired = BTreeMap::<String, u64>::new();
    for line in check(CALCULUS, &SAFETY_AND_GRADUALITY, &["--cases", "450"]).expect(0).lines() {
        for (rule, cases) in line["rules"].as_object().unwrap() {
            *fired.entry(rule.clone()).or_default() += cases.as_u64().unwrap();
        }
    }
    let rules =
        ["algorithmic", "reduction", "modules", "elaboration", "program-precision"].map(rules_in).concat();
    let missed: BTreeSet<&String> = rules.iter().filter(|&rule| fired[rule] == 0).collect();
    assert!(rules.len() > 80 && missed.len() * 20 <= rules.len(), "{missed:?} of {}", rules.len());
}

#[test]
fn the_inherited_theorems_are_derived_at_the_new_forms() {
    let derived = ["typing-sound", "steps-are-equivalences", "elaborations-related"];
    check(CALCULUS, &derived, &["--cases", "40"]).expect(0);
}

#[test]
fn the_claims_about_recursive_effects_pass() {
    let claims =
        ["coinduction-is-unrolling", "recursive-bounds", "casts-unroll", "derivations-compose-as-trees"];
    check(CALCULUS, &claims, &["--cases", "100"]).expect(0);
}

#[test]
fn an_inherited_property_notices_a_wrong_new_rule() {
    let scratch = Scratch::new();
    scratch.copy(CALCULUS);
    for (rule, property) in [
        (
            "MatchPush: match push(V, W) with { empty => N | dequeue(x, y) => P } ~~> P[W/x][V/y]",
            "preservation",
        ),
        ("Less-Text: surface w <= w'", "dynamic-guarantee"),
    ] {
        let variant = scratch.write("wrong.rules", format!("import \"{CALCULUS}\"\n\noverride\n  {rule}\n"));
        check(&variant, &[property], &["--cases", "20000", "--no-shrink"]).expect(1);
    }
}

#[test]
fn the_counterexamples_that_were_found_still_fail() {
    let found = read("tests/calculi/found/scheduler.props");
    let names: Vec<&str> = found.lines().filter_map(|line| line.strip_prefix("regression ")).collect();
    let lines = check("tests/calculi/found/scheduler.props", &names, &[]).expect(0).lines();
    assert_eq!(lines.len(), read(format!("{CALCULUS}/findings.props")).matches("expect failure").count());
    assert!(lines.iter().all(|line| line["verdict"] == "failed" && line["cases"] == 0), "{lines:?}");
}
