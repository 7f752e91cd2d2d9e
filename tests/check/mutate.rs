//! `greff mutate`, and that an edit of the tables reaches every command.

use crate::support::{Scratch, assert_contains, greff, greff_on, run_in};
use serde_json::Value;

const NUMBERS: &str = "
syntax
  Number n, m, k ::= z | s(n)

judgment less: n < m

  Zero: z < s(n)
  Next: s(n) < s(m)   where n < m

function double: double(n) = m

  Double-Zero: double(z) = z
  Double-Next: double(s(n)) = s(s(double(n)))

property irreflexive
  for all n
  then not n < n

property successor
  for all n
  then n < s(n)
";

#[test]
fn mutants_are_caught_or_listed_as_gaps() {
    let scratch = Scratch::new();
    let rules = scratch.write("numbers.rules", NUMBERS);
    let lines = greff(&["mutate", &rules, "--json", "--cases", "50"]).expect(0).lines();
    let found: Vec<String> = lines
        .iter()
        .map(|line| format!("{} {} {}", line["rule"], line["mutation"], line["verdict"]).replace('"', ""))
        .collect();
    let expected = [
        "Zero delete the rule caught",
        "Next delete the rule caught",
        "Next drop `n < m` caught",
        "Next swap n and m in `n < m` caught",
        "Double-Zero delete the rule survived",
        "Double-Next delete the rule survived",
    ];
    assert_eq!(found, expected);
    for line in &lines {
        let evidence = if line["verdict"] == "caught" { Some("counterexample") } else { None };
        assert_eq!(line["evidence"].as_str(), evidence, "{line}");
    }
    let text = greff(&["mutate", &rules, "--cases", "50", "--at-least", "95"]).expect(1).stdout;
    assert_contains(
        &text,
        &["4 of 6 mutants caught by a counterexample (66.7%)\n0 more", "numbers.rules:12: Double-Zero"],
    );
}

#[test]
fn a_survivor_whose_work_ran_out_is_marked() {
    let scratch = Scratch::new();
    let rules = scratch.write(
        "harmless.rules",
        format!("{NUMBERS}\nproperty any\n  for all n\n  then double(n) = _ or n = n\n"),
    );
    let arguments = ["mutate", &rules, "--rule", "Double-Zero", "--property", "any", "--json"];
    let whole = greff(&arguments).expect(0).lines();
    assert!(whole[0]["verdict"] == "survived" && whole[0]["cut_short"] == false, "{}", whole[0]);
    let cut = greff(&[&arguments[..], &["--work", "0.0001"]].concat()).expect(0).lines();
    assert!(cut[0]["verdict"] == "survived" && cut[0]["cut_short"] == true, "{}", cut[0]);
    let text = greff(&[&arguments[..6], &["--work", "0.0001"]].concat()).expect(0).stdout;
    assert_contains(&text, &["[cut short]", "1 survivor had cases left: raise --work"]);
}

/// Without `On` no case can be drawn, which refutes nothing. Without `Dark` the last claim is false.
const LAMPS: &str = "
syntax
  Bit b ::= on | off

judgment lit: b is lit

  On: on is lit

judgment dark: b is dark

  Dark: off is dark

property lit-is-on
  for all b is lit
  then b = on

property off-is-dark
  then off is dark
";

#[test]
fn a_mutant_that_only_becomes_undecided_is_counted_apart() {
    let lines = greff_on(LAMPS, "mutate", &["--json"]).expect(0).lines();
    let found: Vec<[&Value; 3]> =
        lines.iter().map(|line| [&line["rule"], &line["verdict"], &line["evidence"]]).collect();
    assert_eq!(found, [["On", "caught", "undecided"], ["Dark", "caught", "counterexample"]]);
    // `--at-least` counts both kinds.
    let text = greff_on(LAMPS, "mutate", &["--at-least", "100"]).expect(0).stdout;
    let summary = "1 of 2 mutants caught by a counterexample (50.0%)\n\
                   1 more only made a property or goal undecided (50.0%); 2 in all (100.0%)\n";
    assert!(text.ends_with(summary), "{text}");
}

#[test]
fn a_saved_case_that_cannot_be_tested_is_neither_a_pass_nor_a_counterexample() {
    let stale = format!("{LAMPS}\nregression lit-is-on\n  b = off\n");
    let finished = greff_on(&stale, "mutate", &[]).expect(3);
    assert_contains(&finished.stderr, &["lit-is-on does not pass"]);

    let saved = format!(
        "{LAMPS}\ntable more\n\n  Off: off is lit\n\nremove lit-is-on\n\n\
        property any\n  for all b is lit\n  then b = b\n\nregression any\n  b = off\n"
    );
    let line = greff_on(&saved, "mutate", &["--json", "--rule", "Off"]).expect(0).first_line();
    assert_eq!([&line["verdict"], &line["evidence"]], ["caught", "undecided"]);
}

#[test]
fn the_result_does_not_depend_on_jobs_or_shards() {
    let scratch = Scratch::new();
    let rules = scratch.write("numbers.rules", NUMBERS);
    let run = |flags: &[&str]| {
        greff(&[&["mutate", &rules, "--json", "--cases", "50"], flags].concat()).expect(0).lines()
    };
    let (all, first, second) = (run(&["--jobs", "1"]), run(&["--shard", "1/2"]), run(&["--shard", "2/2"]));
    assert_eq!(all, run(&["--jobs", "3"]));
    assert_eq!([all.len(), first.len(), second.len()], [6, 3, 3]);
    assert_eq!(all, first.into_iter().zip(second).flat_map(<[_; 2]>::from).collect::<Vec<_>>());
}

#[test]
fn a_swap_that_gives_the_same_rule_is_no_mutant() {
    let scratch = Scratch::new();
    let more = "
judgment near: n ~ m

  Mirrored: n ~ m   where s(n) = s(m)
  Lopsided: n ~ m   where s(n) = m
";
    let rules = scratch.write("numbers.rules", format!("{NUMBERS}{more}"));
    let listed = greff(&["mutate", &rules, "--list", "--rule", "near"]).expect(0).stdout;
    assert!(listed.contains("Lopsided: swap n and m") && !listed.contains("Mirrored: swap"), "{listed}");
    let listed =
        greff(&["mutate", "greff", "--list", "--rule", "AppEval", "--rule", "MonadAssoc"]).expect(0).stdout;
    assert!(
        listed.contains("MonadAssoc: swap x and y") && !listed.contains("AppEval: swap x and y"),
        "{listed}"
    );
}

#[test]
fn a_rule_that_was_tried_and_never_applied_is_tested_again() {
    let scratch = Scratch::new();
    let more = "
judgment odd: n is odd

  Never: n is odd   where n < z

property nothing-is-odd
  for all n
  then not n is odd
";
    let rules = scratch.write("numbers.rules", format!("{NUMBERS}{more}"));
    let lines = greff(&["mutate", &rules, "--json", "--rule", "Never"]).expect(0).lines();
    assert_eq!([&lines[0]["verdict"], &lines[1]["property_verdict"]], ["survived", "failed"]);
}

#[test]
fn a_goal_that_is_no_longer_proved_catches_a_mutant() {
    let run = |flags: &[&str]| {
        let arguments =
            ["mutate", "greff", "--json", "--rule", "ValRetract", "--property", "orders-reflexive"];
        greff(&[&arguments, flags].concat()).expect(0).first_line()
    };
    assert_eq!(run(&[])["verdict"], "survived");
    let line = run(&["--goals", "properties/greff/abstract.goals"]);
    assert_eq!([&line["property"], &line["property_verdict"]], ["goal retraction", "undecided"]);
    assert_eq!(line["evidence"], "undecided");
}

#[test]
fn a_listed_mutant_is_a_variant_that_can_be_checked() {
    let scratch = Scratch::new();
    let listed = greff(&["mutate", "greff", "--rule", "A-Raise", "--list"]).expect(0).stdout;
    let block = listed.split("\n\n").find(|block| block.contains("drop `|-[s] M <= A`")).expect(&listed);
    let variant = scratch.write("mutant.rules", format!("import greff\n{block}\n"));
    greff(&["check", &variant, "--property", "progress"]).expect(1);
}

#[test]
fn editing_one_rule_changes_run_check_and_tables() {
    let scratch = Scratch::new();
    for folder in ["rules/greff", "properties/greff", "examples/greff/programs"] {
        scratch.copy(folder);
    }
    let results = |status| {
        let command = |arguments: &[&str]| run_in(scratch.folder(), "greff", arguments);
        let run =
            command(&["run", "--calculus", "rules/greff", "examples/greff/programs/dynamic-call.greff"])
                .expect(status);
        let check =
            command(&["check", "rules/greff", "--property", "static-guarantee", "--cases", "1500", "--json"])
                .expect(status);
        let tables = command(&["tables", "rules/greff", "--format", "latex"]).expect(0);
        (run.stdout, check.lines()[0]["verdict"].clone(), tables.stdout)
    };
    let before = results(0);
    let file = "rules/greff/gradual.rules";
    let text = scratch.read(file);
    scratch.write(file, text.replace(r"Join-DynR: s \/ ? = ?", r"Join-DynR: s \/ ? = s"));
    let after = results(1);
    assert_eq!([before.0, after.0], ["true\n", "error\n"]);
    assert_eq!([before.1, after.1], ["passed", "failed"]);
    let changed: Vec<&str> = after.2.lines().filter(|line| !before.2.contains(line)).collect();
    assert!(!changed.is_empty() && changed.len() <= 2, "{changed:?}");
}
