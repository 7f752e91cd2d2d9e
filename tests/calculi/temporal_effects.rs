//! The calculus `temporal-effects`. The tests named `with_solver` need z3 and cvc5.

use crate::support::{Scratch, files_in, greff_solving, read};
use serde_json::Value;

const SOLVER: &str = ", with a solver";

/// What a run gave, as the first line of an example says it.
fn summary(line: &Value) -> String {
    let field = |name: &str| line[name].as_str().unwrap_or_default();
    match field("outcome") {
        _ if line["diverges"] == true => {
            format!("{} then for ever {}", field("emits"), field("then_for_ever"))
        }
        "value" if ["fun ", "rec "].iter().any(|word| field("value").starts_with(word)) => {
            "function".to_owned()
        }
        "value" => format!("{} after {}", field("value"), field("emits")),
        "unhandled" => "unhandled shift".to_owned(),
        outcome => format!("{outcome}: {}", field("reason")),
    }
}

/// Runs the examples of `folder`, or with a solver those that need one: what each expects and gives.
fn examples(folder: &str, solver: Option<&str>) -> Vec<(String, String, String)> {
    let mut cases = Vec::new();
    for path in files_in(&format!("examples/temporal-effects/{folder}")) {
        let text = read(&path);
        let expected = text.lines().next().unwrap().strip_prefix("# expect: ").unwrap();
        let expected = match (expected.strip_suffix(SOLVER), solver) {
            (Some(expected), Some(_)) => expected,
            (Some(_), None) => "install z3 or cvc5",
            (None, None) => expected,
            (None, Some(_)) => continue,
        };
        cases.push((path.display().to_string(), expected.to_owned()));
    }
    let calculus =
        if folder.starts_with("polymorphic") { "temporal-effects/polymorphism" } else { "temporal-effects" };
    let mut arguments = vec!["run", "--json", "--calculus", calculus];
    arguments.extend(cases.iter().map(|(path, _)| &path[..]));
    let lines = greff_solving(solver, &arguments).lines();
    assert!(lines.len() == cases.len() && !cases.is_empty());
    cases.into_iter().zip(&lines).map(|((path, expected), line)| (path, expected, summary(line))).collect()
}

fn claims_are_accepted(solver: Option<&str>) {
    for (path, expected, found) in
        ["paper", "further"].into_iter().flat_map(|folder| examples(folder, solver))
    {
        if expected.starts_with("install") {
            assert!(found.starts_with("out-of-fuel") && found.contains(&expected), "{path}: {found}");
        } else {
            assert_eq!(found, expected, "{path}");
        }
    }
}

#[test]
fn examples_give_their_traces_or_ask_for_a_solver() {
    claims_are_accepted(None);
}

#[test]
#[ignore = "needs z3"]
fn examples_with_solver_z3() {
    claims_are_accepted(Some("z3"));
}

#[test]
#[ignore = "needs cvc5"]
fn examples_with_solver_cvc5() {
    claims_are_accepted(Some("cvc5"));
}

#[test]
fn wrong_claims_are_refuted_by_a_run_or_an_obligation() {
    for (path, expected, found) in
        ["wrong", "polymorphic-wrong"].into_iter().flat_map(|folder| examples(folder, None))
    {
        assert!(found.starts_with("rejected") && found.contains(&expected), "{path}: {found}");
        let is_by_run = ["returns", "diverges"].iter().any(|word| expected.contains(word));
        assert_eq!(found.contains("run witness"), is_by_run, "{path}: {found}");
        assert_eq!(
            found.contains("obligation witness"),
            expected.starts_with("obligation"),
            "{path}: {found}"
        );
    }
}

#[test]
fn wait_is_verified_as_a_higher_order_function() {
    for (path, expected, found) in examples("polymorphic", None) {
        assert_eq!(found, expected, "{path}");
    }
}

#[test]
fn a_counter_that_ends_is_not_taken_for_divergence() {
    let scratch = Scratch::new();
    let counting = |test: &str| {
        let program = format!("(rec f (n : int) : unit = if {test} then () else (ev[a]; f (n + 1))) 0");
        let file = scratch.write("count.te", program);
        greff_solving(None, &["run", "--json", "--fuel", "3000", "--calculus", "temporal-effects", &file])
            .first_line()
    };
    assert_eq!(counting("n == 20")["outcome"], "value");
    let far = counting("n == 1000000");
    assert!(far["outcome"] == "out-of-fuel" && far.get("diverges").is_none(), "{far}");
    assert_eq!(summary(&counting("n < 0")), "eps then for ever a");
}

#[test]
fn theorems_pass() {
    greff_solving(None, &["check", "temporal-effects", "--cases", "150"]).expect(0);
}

#[test]
fn broken_tables_and_errata_are_found_by_search() {
    for (part, count) in [("temporal-effects/mutations", 9), ("temporal-effects/errata", 2)] {
        let reports =
            greff_solving(None, &["check", part, "--json", "--no-shrink", "--jobs", "1"]).expect(0).lines();
        assert_eq!(reports.iter().filter(|report| report["verdict"] == "failed").count(), count);
    }
}

/// The bundled properties have no saved cases, so that their searches are real.
#[test]
fn saved_counterexamples_still_fail() {
    let reports = greff_solving(
        None,
        &["check", "tests/calculi/found/temporal-effects.props", "--json", "--cases", "0"],
    )
    .expect(0)
    .lines();
    assert_eq!(reports.iter().filter(|report| report["verdict"] == "failed").count(), 11);
}

#[test]
fn saved_counterexamples_to_the_broken_variants_still_fail() {
    let file = "tests/calculi/found/temporal-effects-variants.props";
    let reports = greff_solving(None, &["check", file, "--json", "--cases", "0"]).expect(0).lines();
    assert_eq!(reports.iter().filter(|report| report["verdict"] == "failed").count(), 10);
}
