//! Verdicts that depend on what the generator can reach, on where it puts holes, and on its limits.

use crate::support::{check_with, greff, greff_on, load_text, read};
use greff::{CheckOptions, CheckVerdict, Report};

const SYNTAX: &str = r#"
syntax
  Number n ::= <integer>
  Word w ::= <string>
  Colour c ::= <name>
  Colour ::= ... | red
  Tree T ::= leaf | node(T, T')

function times: times(n1, n2) = n
  primitive multiply

judgment less: n1 < n2
  primitive less
"#;

fn input(name: &str) -> String {
    format!("tests/generate/files/{name}")
}

fn check(text: &str, adjust: impl FnOnce(&mut CheckOptions)) -> Report {
    check_with(&load_text(&format!("{SYNTAX}\n{text}")), "claim", adjust)
}

#[test]
fn a_member_need_not_be_the_head_of_its_list() {
    let lines = greff(&["check", &input("list-member.rules"), "--json"]).expect(1).lines();
    assert_eq!(lines[0]["values"]["c"], "green");
}

#[test]
fn near_misses_and_shrinking_put_no_hole_in_a_term() {
    let lines =
        greff(&["check", &input("holes.props"), "--property", "congruence", "--json"]).expect(0).lines();
    assert_eq!(lines[0]["verdict"], "passed");

    let rules = read(input("lambda.rules"));
    let claim = "property claim\n  for all E, M\n  then not E[M] = if _ then _ else _ or E = hole\n";
    let lines =
        greff_on(&format!("{rules}\n{claim}"), "check", &["--property", "claim", "--json"]).expect(1).lines();
    let holes = |name: &str| lines[0]["values"][name].as_str().unwrap().matches("hole").count();
    assert_eq!((holes("E"), holes("M")), (1, 0), "{}", lines[0]);
}

#[test]
fn tokens_that_the_rules_or_the_claim_mention_are_drawn() {
    let big = "judgment big: n is big\n\n  n is big   where 1000 < n\n\n";
    for (rules, claim) in [
        ("", "for all n\n  then n < 500"),
        (big, "for all n\n  then not n is big"),
        ("", "for all w\n  then w != \"word\""),
        ("", "for all c\n  then c != red"),
    ] {
        let report = check(&format!("{rules}property claim\n  {claim}\n"), |_| {});
        assert_eq!(report.verdict, CheckVerdict::Failed, "{claim}\n{report}");
    }
}

/// Judgments `n is low` that hold of 0, and reach a limit at any other number.
fn undecided_judgments(mode: &str) -> [String; 3] {
    let grows = "judgment grows: T grows\n\n  T grows   where node(T, leaf) grows\n";
    let premises = ["leaf grows", "not leaf grows", "not 0 < times(times(n, 4000000000), 4000000000)"];
    premises.map(|premise| {
        format!(
            "{grows}\njudgment low: n is low\n{mode}\n  0 is low\n  n is low   where n != 0   {premise}\n\n\
             property claim\n  for all n is low\n  then n = 0\n  cases 30\n"
        )
    })
}

#[test]
fn a_limit_in_the_generator_leaves_its_case_undecided() {
    for rules in ["", "  declarative\n"].into_iter().flat_map(undecided_judgments) {
        let report = check(&rules, |_| {});
        assert!(report.verdict == CheckVerdict::Undecided && report.undecided > 0, "{rules}\n{report}");
    }
}

#[test]
fn an_enumeration_with_undecided_candidates_is_not_complete() {
    for rules in ["", "  declarative\n"].into_iter().flat_map(undecided_judgments) {
        let rules = format!("{SYNTAX}\n{rules}");
        greff_on(&rules, "check", &["--exhaustive", "1"]).expect(3);
        let finished = greff_on(&rules, "gen", &["low", "--exhaustive", "1"]).expect(3);
        assert_eq!(finished.stdout, "0 is low\n");
    }
}

#[test]
fn substitutions_that_wait_for_each_other_end_without_a_deadline() {
    let lines = greff(&["gen", &input("ml.rules"), "--cases", "60", "--json"]).expect(0).lines();
    assert_eq!(lines.len(), 60);
}

#[test]
fn a_term_that_doubles_at_each_step_is_given_up() {
    let rules = "judgment full: T is full\n  declarative\n\n  Leaf: leaf is full\n  \
                 Node: node(T, T) is full   where T is full\n\n\
                 generation\n  weight 60000 Node\n\n\
                 property claim\n  for all T is full\n  then T = T\n  size 200\n  cases 1\n  explore 1\n";
    let report = check(rules, |options| options.only_case = Some(200));
    assert!(report.discards > 0 && report.mean_size <= 1e6, "{report}");
}

#[test]
fn a_deadline_that_has_passed_ends_an_enumeration() {
    let report = check("property claim\n  for all T, T'\n  for all n\n  then T = T\n", |options| {
        options.exhaustive = Some(15);
        options.time = Some(std::time::Duration::ZERO);
    });
    assert_eq!((report.verdict, report.cases), (CheckVerdict::Undecided, 0), "{report}");
    assert!(report.to_string().contains("being listed"), "{report}");
}
