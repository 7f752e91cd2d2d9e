//! How long `greff run` takes on each example of `temporal-effects`. This is wall time, so that it
//! includes loading the calculus and running the SMT solver.

mod support;

use std::process::Command;
use std::time::Instant;
use support::{project_file, verdict};

const TARGET_SECONDS: f64 = 2.0;
const RUNS: usize = 3;

fn main() {
    let mut times = Vec::new();
    for folder in ["paper", "wrong", "further"] {
        for entry in
            std::fs::read_dir(project_file(&format!("examples/temporal-effects/{folder}"))).expect(folder)
        {
            let path = entry.expect(folder).path();
            let mut seconds = [0.0; RUNS].map(|_| {
                let mut command = Command::new(env!("CARGO_BIN_EXE_greff"));
                command.args(["run", "--json", "--calculus", "temporal-effects"]).arg(&path);
                let start = Instant::now();
                let output = command.output().expect("greff starts");
                let seconds = start.elapsed().as_secs_f64();
                let line: serde_json::Value =
                    serde_json::from_slice(&output.stdout).expect("one line of JSON");
                let is_decided = line["outcome"] != "out-of-fuel" || line["diverges"] == true;
                assert!(is_decided && (line["outcome"] == "rejected") == (folder == "wrong"), "{line}");
                seconds
            });
            seconds.sort_by(f64::total_cmp);
            times.push((
                seconds[RUNS / 2],
                format!("{folder}/{}", path.file_name().unwrap_or_default().display()),
            ));
        }
    }
    times.sort_by(|left, right| left.0.total_cmp(&right.0));
    times.iter().for_each(|(seconds, name)| println!("{seconds:6.3} s  {name}"));
    let (median, slowest) = (times[times.len() / 2].0, times[times.len() - 1].0);
    println!(
        "{} examples: median {median:.3} s, slowest {slowest:.3} s; under {TARGET_SECONDS} s each: {}",
        times.len(),
        verdict(slowest < TARGET_SECONDS)
    );
}
