//! Limits are no truth values, fresh names are arbitrary, and messages name the real cause.

use crate::support::{Finished, Scratch, assert_contains, read, root, run_in, run_with};
use serde_json::Value;

const FOLDER: &str = "tests/engine/files";

fn greff(arguments: &[&str]) -> Finished {
    run_in(&root().join(FOLDER), "greff", arguments)
}

/// Runs a command on the rules of `file` with `more` after them.
fn extended(file: &str, more: &str, command: &str, arguments: &[&str]) -> Finished {
    let rules = read(format!("{FOLDER}/{file}"));
    let scratch = Scratch::new();
    greff(&[&[command, &scratch.write("more.rules", format!("{rules}\n{more}\n"))], arguments].concat())
}

/// The report on a property with these clauses, about the rules of `file`.
#[track_caller]
fn report(file: &str, more: &str, clauses: &str, status: i32) -> Value {
    let more = format!("{more}\n\nproperty claim\n  {}", clauses.replace('\n', "\n  "));
    extended(file, &more, "check", &["--property", "claim", "--json"]).expect(status).first_line()
}

/// `grow` never ends, and never repeats.
const GROWING: &str = "syntax\n  Term ::= ... | grow M\n\ntable more\n\n  Grow: grow M --> grow wait M";

#[test]
fn a_claim_that_needs_an_end_fails_on_a_repeated_state() {
    assert_contains(&greff(&["check", "out-of-fuel.rules"]).expect(1).stdout, &["M = loop", "never ends"]);
    report("out-of-fuel.rules", "", "then not loop -->! _", 0);
    let graduality = greff(&["check", "gtlc/variants/loop.rules", "--property", "dynamic"]).expect(1);
    assert_contains(&graduality.stdout, &["needs  f' -->! v'", "never ends"]);
    greff(&["check", "gtlc", "--property", "dynamic", "--cases", "200"]).expect(0);
}

#[test]
fn the_states_of_a_cycle_are_all_visited() {
    let visits = "judgment visiting: M -->* N\n  output N\n  visits step";
    report("out-of-fuel.rules", visits, "then wait loop -->* loop   not wait loop -->* done", 0);
    report("out-of-fuel.rules", &format!("{GROWING}\n\n{visits}"), "then not grow done -->* done", 3);
}

#[test]
fn a_claim_that_runs_out_of_fuel_is_undecided() {
    for claim in ["then M = done or grow M -->! _", "then M = done or not grow M -->! _"] {
        let line = report("out-of-fuel.rules", GROWING, &format!("for all M\nfuel 20\n{claim}"), 3);
        assert!(line["undecided"].as_u64() > Some(0) && line["undecided"] == line["out_of_fuel"], "{line}");
        assert!(line["rules"]["Grow"].as_u64() > Some(0), "{line}");
        assert_contains(&line["doubts"].to_string(), &["out of fuel", "undecided at most"]);
    }
    let allowed = "for all M\nfuel 20\nthen M = done or grow M -->! _\nundecided at most 100%";
    report("out-of-fuel.rules", GROWING, allowed, 0);
    // In an assumption it only keeps the case from being tested.
    let line =
        report("out-of-fuel.rules", GROWING, "for all M\ngiven M -->! _\nfuel 20\nsize 1\nthen M = M", 0);
    assert!(line["out_of_fuel"].as_u64() > Some(0) && line["undecided"] == 0, "{line}");
}

#[test]
fn overflow_is_undecided_also_under_not() {
    let lines = greff(&["check", "overflow.rules", "--json"]).expect(3).lines();
    assert_eq!(lines.len(), 2);
    for line in lines {
        assert_eq!(line["verdict"], "undecided");
        assert_contains(&line["doubts"].to_string(), &["integer overflow", "`times`"]);
    }
    greff(&["judge", "overflow.rules", "4000000000 is small"]).expect(3);
    let (most, least) = (i64::MAX, i64::MIN);
    for (primitive, left, right, status) in [
        ("add", most, 1, 3),
        ("add", most, 0, 0),
        ("subtract", least, 1, 3),
        ("divide", least, -1, 3),
        ("divide", 1, 0, 1),
    ] {
        let rules = format!("function op: op(n1, n2) = n\n  primitive {primitive}");
        extended("overflow.rules", &rules, "judge", &[&format!("op({left}, {right})")]).expect(status);
    }
}

#[test]
fn a_saved_case_that_is_not_tested_is_undecided() {
    let line = greff(&["check", "saved-but-untested.props", "--json"]).expect(3).first_line();
    assert_eq!(line["stale"][0], "saved-but-untested.props:3");
    assert_contains(&line["doubts"].to_string(), &["was not tested", ". |- true true : A"]);
    let saved = "property claim\n  for all M\n  fuel 20\n  then M -->! _ or M = M\n  undecided at most 100%";
    let saved = format!("{GROWING}\n\n{saved}\n\nregression claim\n  M = grow done");
    let output = extended("out-of-fuel.rules", &saved, "check", &["--property", "claim"]).expect(3).stdout;
    assert_contains(&output, &["was not tested: out of fuel"]);
}

const STORE: &str = "syntax
  Store s ::= <set> r   separator \",\"   empty \".\"
  Term ::= ... | both(M, N)

judgment allocation: s / M ==> s' / N
  output s', N

  One: s / new ==> s, r / r   where fresh r
  Again: s / new ==> s, r' / r'   where fresh r'
  Both: s / both(M, N) ==> s2 / both(M', N')   where s / M ==> s1 / M'   s1 / N ==> s2 / N'

judgment twice: M twice N
  output N

  Twice: M twice both(N1, N2)   where M --> N1   M --> N2";

#[test]
fn solutions_that_differ_in_fresh_names_are_one() {
    greff(&["check", "fresh-successors.rules"]).expect(0);
    let file = "fresh-successors.rules";
    let output = extended(file, STORE, "judge", &[". / both(new, new) ==> _ / _", "--json"]).expect(0);
    assert_eq!(output.lines()[0]["derivations"].as_array().unwrap().len(), 1);
    let two = "given M = both(new, both(new, new))   . / M ==> s1 / N1";
    report(file, STORE, &format!("{two}   . / M ==> s2 / N2\nthen s1 = s2   N1 = N2"), 0);
    report(file, STORE, &format!("{two}\nthen . / both(new, both(new, new)) ==> s1 / N1"), 0);
    extended(file, STORE, "judge", &["a / both(new, new) ==> a, b, c / both(c, b)"]).expect(0);
}

#[test]
fn fresh_names_stay_apart_from_each_other_and_from_the_inputs() {
    let file = "fresh-successors.rules";
    for wrong in ["a / new ==> a / a", ". / both(new, new) ==> b / both(b, b)", ". / new ==> a / b"] {
        extended(file, STORE, "judge", &[wrong]).expect(1);
    }
    report(file, STORE, "given M = new   N = new   M --> M'   N --> N'\nthen M' != N'", 0);
    report(file, STORE, "given new twice both(N1, N2)\nthen N1 != N2", 0);
}

#[test]
fn a_failed_negation_shows_what_held() {
    let more = "syntax\n  Term ::= ... | old\n\ntable more\n\n  Old: new --> old";
    let output = extended("fresh-successors.rules", more, "check", &[]).expect(1).stdout;
    assert_contains(&output, &["but      new --> r", "and      new --> old"]);
}

#[test]
fn a_clause_with_an_undefined_result_is_shown_in_the_derivation() {
    let passed_over = "g(b) = _    [undefined, so f-1 does not apply]";
    assert_contains(
        &greff(&["judge", "fall-through.rules", "f(b)"]).expect(0).stdout,
        &["f(b) = c", passed_over],
    );
    assert_eq!(greff(&["judge", "fall-through.rules", "f(a)"]).expect(0).stdout, "f(a) = a    [f-1]\n");
    let caller = "judgment good: t good\n\n  Good: t good   where f(t) != b";
    assert_contains(
        &extended("fall-through.rules", caller, "judge", &["b good"]).expect(0).stdout,
        &[passed_over],
    );
    assert_eq!(extended("fall-through.rules", caller, "judge", &["a good"]).stdout, "a good    [Good]\n");
}

#[test]
fn a_bound_name_that_would_escape_is_named() {
    let output = greff(&["judge", "escaping-name.rules", "inst(forall a. a -> a)"]).expect(1).stdout;
    assert_contains(&output, &["rule inst-1 (escaping-name.rules:8)", "bound name `a` escape"]);
}

#[test]
fn a_step_is_named_after_its_rule_and_not_after_a_lookup() {
    let line = greff(&["run", "--calculus", "cp.rules", "--trace", "--json", "trace.cp"]).first_line();
    let steps = line["trace"].as_array().unwrap().iter();
    let rules: Vec<&str> = steps.filter_map(|step| step["rule"].as_str()).collect();
    assert_eq!(rules, ["New", "Send", "Close", "Close"]);
}

const SHARING: &str = "syntax
  Var x ::= <name>
  Tree t ::= leaf | bad | wrap t | lam x. t   bind x in t
  Answer a ::= yes | no | tag x

function depth: look(t) = a

  look(leaf) = yes
  look(wrap t) = no   where look(t) = no
  look(wrap t) = yes   where look(t) = yes
  look(lam x. t) = no   where look(t) = no
  look(lam x. t) = yes   where look(t) = yes

judgment sound: t sound

  leaf sound
  wrap t sound   where t sound
  wrap wrap t sound   where t sound

judgment naming: t names a
  output a

  leaf names tag x   where fresh x
  wrap t names a   where t names a   a != no
  wrap t names yes   where t names no";

/// Each of these would take more calls than any limit allows.
#[test]
fn rules_that_share_a_premise_do_not_repeat_it() {
    let casts = format!(".; . |- {}new Object(.) : _", "(Object) ".repeat(100));
    greff(&["judge", "fj.rules", &casts]).expect(0);
    greff(&["judge", "fj.rules", &casts.replace("new Object(.)", "x")]).expect(1);
    let scratch = Scratch::new();
    let (wraps, lams) = ("wrap ".repeat(80), "lam x. ".repeat(80));
    let claim =
        format!("look({wraps}leaf) = yes\n  then look({lams}leaf) = yes\n  then not {wraps}bad sound");
    let path = scratch.write("sharing.rules", format!("{SHARING}\n\nproperty nested\n  then {claim}\n"));
    greff(&["check", &path]).expect(0);
    greff(&["judge", &path, &format!("look({lams}leaf)")]).expect(0);
    greff(&["judge", &path, &format!("{wraps}bad sound")]).expect(1);
    greff(&["judge", &path, &format!("{wraps}leaf names _")]).expect(0);
}

#[test]
fn a_false_lemma_fails() {
    let output = greff(&["check", "false-lemma.rules"]).expect(1).stdout;
    assert_contains(
        &output,
        &["Bogus: failed", "conclusion = ? <= bool", "false-lemma.rules:13", "0 of 1 lemmas passed"],
    );
    let lines = greff(&["check", "false-lemma.rules", "--json"]).expect(1).lines();
    let verdicts: Vec<_> =
        lines.iter().map(|line| (line["property"].as_str(), line["verdict"].as_str())).collect();
    assert_eq!(verdicts, [(Some("sanity"), Some("passed")), (Some("Bogus"), Some("failed"))]);
    greff(&["check", "false-lemma.rules", "--property", "sanity"]).expect(0);
}

const LEMMAS: &str = "syntax
  Type ::= ... | A -> B   right

table functions

  Fun: A -> B <= A' -> B'   where A <= A'   B <= B'
  Trans: A <= B   where A <= A1   A1 <= B

lemmas more

  Twice: A -> A <= B -> B   where A <= B
  proof by Fun

  Chain: A <= B   where A <= A1   A1 <= A2   A2 <= B
  proof
    have A <= A2   by Trans
    by Trans

  Never: A <= B   where A != A
  proof by Dyn

  Flipped: B -> A <= A -> B   where A <= B
  proof by Fun, Dyn, Bool";

#[test]
fn lemmas_are_tested_with_their_premises_as_hypotheses() {
    let output = extended("false-lemma.rules", LEMMAS, "check", &[]).expect(1).stdout;
    let flipped = ["Flipped: failed", "premise 1 = bool <= ?", "conclusion = ? -> bool <= bool -> ?"];
    assert_contains(&output, &flipped);
    assert_contains(&output, &["2 of 5 lemmas passed", "no instance was found of: Never"]);
    let chain =
        extended("false-lemma.rules", LEMMAS, "check", &["--property", "Chain", "--cases", "99", "--json"]);
    assert_eq!(chain.expect(0).lines()[0]["cases"], 99);
}

#[test]
fn plugging_leaves_the_hole_of_a_stored_context() {
    let output = greff(&["judge", "continuation.rules", "pair(cap, id b) -->! _"]).expect(0).stdout;
    assert_contains(&output, &["-->! pair(cont(pair(hole, id b)), b)"]);
}

#[test]
fn a_map_that_a_declarative_rule_takes_apart_hides_no_entry() {
    greff(&["check", "splitting.rules", "--cases", "5000"]).expect(0);
}

/// Neither run would end in minutes without its limit. How soon they end is for a benchmark to say.
#[test]
fn the_time_limit_ends_a_rare_search_and_leaves_later_rules_unloaded() {
    let no_leak = ["check", "substructural-control/shift-reset", "--property", "no-leak", "--time", "0"];
    assert_contains(&greff(&no_leak).expect(3).stdout, &["no case was tested"]);
    let lines = greff(&["check", "substructural-control/errata", "--time", "0", "--json"]).expect(3).lines();
    assert!(lines.iter().all(|line| line["verdict"] == "undecided"), "{lines:?}");
    assert!(lines.iter().any(|line| line["property"] == "E1" && line["expected"] == "failed"), "{lines:?}");
}

#[test]
#[cfg(unix)]
fn the_time_limit_stops_a_solver_that_has_a_limit_of_its_own() {
    let scratch = Scratch::new();
    let script = format!("echo \"$@\" > '{}'\nexec sleep 3000", scratch.path("told"));
    let solver = scratch.write_script("z3", &script);
    let variables = [("GREFF_SMT", &solver[..]), ("GREFF_SMT_SECONDS", "3000")];
    let arguments = ["check", "arithmetic.rules", "--time", "2"];
    run_with(&root().join(FOLDER), "greff", &arguments, &variables).expect(3);
    assert_contains(&scratch.read("told"), &["-T:3002"]);
}
