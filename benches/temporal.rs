//! How long `greff run` takes on each example of `temporal-effects`. This is wall time, so that it
//! includes loading the calculus and running the SMT solver.

mod support;

use std::path::Path;
use std::process::Command;
use std::time::Instant;
use support::{project_file, verdict};

const TARGET_SECONDS: f64 = 2.0;
const RUNS: usize = 3;

/// The seconds that one run of `example` takes. It must be decided, and rejected just if it `is_wrong`.
fn time(example: &Path, is_wrong: bool) -> f64 {
    let mut command = Command::new(env!("CARGO_BIN_EXE_greff"));
    command.args(["run", "--json", "--calculus", "temporal-effects"]).arg(example);
    let start = Instant::now();
    let output = command.output().expect("greff starts");
    let seconds = start.elapsed().as_secs_f64();
    let line: serde_json::Value = serde_json::from_slice(&output.stdout).expect("one line of JSON");
    let is_decided = line["outcome"] != "out-of-fuel" || line["diverges"] == true;
    assert!(is_decided && (line["outcome"] == "rejected") == is_wrong, "{line}");
    seconds
}

fn main() {
    let mut times = Vec::new();
    for folder in ["paper", "wrong", "further"] {
        let entries = std::fs::read_dir(project_file(&format!("examples/temporal-effects/{folder}")));
        for entry in entries.expect(folder) {
            let entry = entry.expect(folder);
            let mut seconds: Vec<f64> = (0..RUNS).map(|_| time(&entry.path(), folder == "wrong")).collect();
            seconds.sort_by(f64::total_cmp);
            times.push((seconds[RUNS / 2], format!("{folder}/{}", entry.file_name().display())));
        }
    }
    times.sort_by(|left, right| left.0.total_cmp(&right.0));
    for (seconds, name) in &times {
        println!("{seconds:6.3} s  {name}");
    }
    let (median, slowest) = (times[times.len() / 2].0, times[times.len() - 1].0);
    println!(
        "{} examples: median {median:.3} s, slowest {slowest:.3} s; under {TARGET_SECONDS} s each: {}",
        times.len(),
        verdict(slowest < TARGET_SECONDS)
    );
}
