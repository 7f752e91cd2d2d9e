//! What must hold of a whole file of goals.

use super::programs::{greff_over, prove};
use super::scratch::Scratch;
use serde_json::Value;

/// The results for the goals of `file`, none of which may meet a fault in a lemma.
fn attempt(calculus: &str, file: &str, flags: &[&str], status: i32) -> Vec<Value> {
    let arguments = [&["--calculus", calculus, file, "--json", "--timeout", "120"], flags].concat();
    let finished = prove(&arguments).expect(status);
    assert_eq!(finished.stderr, "", "a lemma has a fault");
    finished.lines()
}

fn saved(scratch: &Scratch, line: &Value, extension: &str) -> String {
    scratch.path(&format!("{}.{extension}", line["goal"].as_str().unwrap()))
}

/// Proves every goal of `file`, and has the kernel accept each certificate on its own.
pub fn all_proved(calculus: &str, file: &str, count: usize) -> Vec<Value> {
    let scratch = Scratch::new();
    let lines = attempt(calculus, file, &["--certificates", &scratch.path("")], 0);
    assert_eq!(lines.len(), count);
    let saved: Vec<String> = lines.iter().map(|line| saved(&scratch, line, "json")).collect();
    greff_over(&["verify"], &saved).expect(0);
    lines
}

/// What `greff run` says of each of `files`.
pub fn run(calculus: &str, files: &[String]) -> Vec<Value> {
    let lines = greff_over(&["run", "--calculus", calculus, "--json"], files).lines();
    assert_eq!(lines.len(), files.len());
    lines
}

/// How a program ended: its value, `error`, `diverges`, or another outcome.
pub fn ending(run: &Value) -> &str {
    match run["outcome"].as_str().unwrap() {
        "value" => run["value"].as_str().unwrap(),
        "out-of-fuel" if run["diverges"] == true => "diverges",
        other => other,
    }
}

/// Refutes every goal of `file` by programs that `greff run` tells apart. Returns how each pair ended.
pub fn all_refuted(calculus: &str, file: &str, count: usize) -> Vec<[String; 2]> {
    let scratch = Scratch::new();
    let lines = attempt(calculus, file, &["--witnesses", &scratch.path("")], 1);
    assert_eq!(lines.len(), count);
    assert!(
        lines.iter().all(|line| line["verdict"] == "refuted" && line["witness"].is_string()),
        "{lines:?}"
    );
    let paths = lines.iter().flat_map(|line| ["left", "right"].map(|side| saved(&scratch, line, side)));
    let runs = run(calculus, &paths.collect::<Vec<_>>());
    let is_observed = |run: &Value| run["outcome"] == "value" || ["error", "diverges"].contains(&ending(run));
    assert!(runs.iter().all(is_observed), "{runs:?}");
    let endings: Vec<[String; 2]> =
        runs.chunks(2).map(|pair| [0, 1].map(|side| ending(&pair[side]).to_owned())).collect();
    for [left, right] in &endings {
        assert_ne!(left, right);
    }
    endings
}
