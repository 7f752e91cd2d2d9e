//! `greff run` and `greff judge` on GrEff.

use crate::support::{Scratch, assert_contains, files_in, greff, greff_over, prove, read};

#[test]
fn each_example_has_the_outcome_on_its_first_line() {
    let paths: Vec<String> =
        files_in("examples/greff/programs").iter().map(|path| path.display().to_string()).collect();
    let lines = greff_over(&["run", "--json", "--fuel", "5000"], &paths).expect(1).lines();
    assert_eq!(lines.len(), paths.len());
    for (path, line) in paths.iter().zip(lines) {
        let text = read(path);
        let expected = text.lines().next().unwrap().strip_prefix("# expect: ").expect(path);
        let found = match (line["outcome"].as_str().unwrap(), line["value"].as_str()) {
            ("value", Some(value @ ("true" | "false"))) => value.to_owned(),
            ("value", _) => "function".to_owned(),
            ("unhandled", _) => format!("unhandled {}", line["operation"].as_str().unwrap()),
            (other, _) => other.to_owned(),
        };
        assert_eq!(found, expected, "{path}");
    }
}

#[test]
fn the_exit_status_says_how_a_program_ended() {
    for (name, status) in [
        ("reader", 0),
        ("two-views", 1),
        ("unhandled", 1),
        ("escapes-handler", 1),
        ("knot", 3),
        ("missing", 2),
    ] {
        greff(&["run", "--fuel", "2000", &format!("examples/greff/programs/{name}.greff")]).expect(status);
    }
}

#[test]
fn the_open_goals_are_well_formed_and_stay_open() {
    let lines = prove(&["examples/greff/open.goals", "--json", "--timeout", "0.2"]).expect(3).lines();
    assert_eq!(lines.iter().map(|line| &line["verdict"]).collect::<Vec<_>>(), ["unknown"; 4]);
}

#[test]
fn a_trace_names_the_rule_of_each_step() {
    let scratch = Scratch::new();
    let program = scratch.write("p", "core { e : bool ~> bool } [] handle raise e(true) from [e : bool ~> bool] to [] ! bool { ret x => x | e(x, k) => k x }");
    let line = greff(&["run", "--trace", "--json", &program]).expect(0).first_line();
    let rules: Vec<_> = line["trace"].as_array().unwrap().iter().map(|step| step["rule"].as_str()).collect();
    assert_eq!(rules, [None, Some("HandleOp"), Some("Lam"), Some("HandleVal")]);
}

#[test]
fn a_rejection_shows_the_place_and_the_premise() {
    let message = greff(&["run", "examples/greff/programs/inconsistent-import.greff"]).expect(1).stderr;
    assert_contains(
        &message,
        &[
            "inconsistent-import.greff:7:3",
            "rule E-ImportEffect (rules/greff/modules.rules:",
            "A' <~ A",
            "bool -[]> bool",
        ],
    );
}

#[test]
fn ill_scoped_programs_are_rejected() {
    let scratch = Scratch::new();
    for (text, premise) in [
        ("main { y }", "x : A in G"),
        ("main { raise e(true) }", "e : A ~> B in r"),
        ("main { true true }", "Ms ==> M"),
        ("main { import A.x : bool; x }", "in Delta"),
        ("module A { } module A { } main { true }", "m not in dom(Delta)"),
        ("module A { define x = true; } main { x }", "x : A in G"),
        ("module A { effect e : bool ~> bool; } main { effect e : bool ~> bool; true }", "e not in dom(Sig)"),
        ("module A { effect e : bool ~> bool; } main { (true :: [e]) }", "e : A ~> B in r"),
    ] {
        let message = greff(&["run", &scratch.write("p", text)]).expect(1).stderr;
        assert!(message.contains(premise), "{text}\n{message}");
    }
}

#[test]
fn the_keywords_of_the_core_are_names_in_a_program() {
    let scratch = Scratch::new();
    let program = scratch.write(
        "p",
        "main { effect error : bool ~> bool; let up = true in let from = up in raise error(from) }",
    );
    assert_eq!(greff(&["run", &program]).expect(1).stdout, "unhandled error\n");
}

#[test]
fn a_program_is_read_however_it_was_saved() {
    let scratch = Scratch::new();
    let text = "# caf\u{e9}\r\nmain {\r\n\t(λ (x : bool) => x)\u{a0}true }";
    let utf16: Vec<u8> =
        "\u{feff}".encode_utf16().chain(text.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    for bytes in [format!("\u{feff}{text}").into_bytes(), utf16, b"# caf\xe9\nmain { true }".to_vec()] {
        assert_eq!(greff(&["run", &scratch.write("p", bytes)]).expect(0).stdout, "true\n");
    }
}

#[test]
fn a_syntax_error_has_a_line_and_column() {
    let scratch = Scratch::new();
    let finished =
        greff(&["run", "--json", &scratch.write("p", "main {\n  if true then false\n}")]).expect(2);
    assert_contains(&finished.stderr, &["p:3:1", "`else`"]);
    assert_eq!(finished.lines()[0]["outcome"], "rejected");
}

#[test]
fn a_deep_program_does_not_overflow_the_stack() {
    let scratch = Scratch::new();
    let depth = 3000;
    let text = format!("main {{ {}true{} }}", "(fun (x : bool) => x) (".repeat(depth), ")".repeat(depth));
    assert_eq!(greff(&["run", &scratch.write("p", text)]).expect(0).stdout, "true\n");
}

#[test]
fn a_judgment_gives_its_derivation_or_the_premise_that_fails() {
    let derivation =
        greff(&["judge", "greff", ". | . |-[] (fun (x : bool) [] => x) true => _"]).expect(0).stdout;
    assert!(derivation.lines().next().unwrap().ends_with("true => bool    [A-App]"), "{derivation}");
    assert!(derivation.contains("[A-Var]"));
    let failure = greff(&["judge", "greff", "bool -[?]> bool <: bool -[]> bool"]).expect(1).stdout;
    assert_contains(&failure, &["rule Sub-Fun (rules/greff/types.rules:", "s <: s'"]);
    assert!(
        greff(&["judge", "greff", "erase(bool -[]> bool)"]).expect(0).stdout.contains("= bool -[?]> bool")
    );
}
