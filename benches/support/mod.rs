//! Measures CPU time, memory and instructions, and reports figures against their targets.
#![allow(dead_code)] // Each benchmark uses its own part of this.

use cpu_time::ProcessTime;
use std::path::Path;
use std::process::Command;

/// As in the commands. Code that the engine is compared with gets it too.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The path of a file of the project.
pub fn project_file(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

/// The arguments, without the one that Cargo adds.
pub fn arguments() -> Vec<String> {
    std::env::args().skip(1).filter(|argument| argument != "--bench").collect()
}

/// What `work` returns, and the CPU seconds that it took.
pub fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = ProcessTime::now();
    let result = std::hint::black_box(work());
    (result, start.elapsed().as_secs_f64())
}

/// The arithmetic mean of `figures`.
pub fn mean(figures: &[f64]) -> f64 {
    figures.iter().sum::<f64>() / figures.len() as f64
}

/// Their geometric mean.
pub fn geometric_mean(figures: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = figures.len() as f64;
    (figures.map(f64::ln).sum::<f64>() / count).exp()
}

/// The smallest of `figures`.
pub fn least(figures: impl IntoIterator<Item = f64>) -> f64 {
    figures.into_iter().fold(f64::INFINITY, f64::min)
}

/// The most memory that this process has held, in MiB.
pub fn peak_memory() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").expect("memory is measured on Linux only");
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).expect("a peak is recorded");
    line.trim_end_matches("kB").trim().parse::<f64>().expect("the peak is a number") / 1024.0
}

/// What `program` prints. It must succeed.
pub fn output(program: impl AsRef<Path>, arguments: &[&str]) -> String {
    let program = program.as_ref();
    let output = Command::new(program).args(arguments).output();
    let output = output.unwrap_or_else(|error| panic!("{} does not start: {error}", program.display()));
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into_owned()
}

fn this_benchmark() -> String {
    std::env::current_exe().expect("the benchmark has a path").display().to_string()
}

/// Runs this benchmark again with `arguments`, so that it has a peak of its own, and reads the
/// numbers that it prints.
pub fn in_new_process<const N: usize>(arguments: &[&str]) -> [f64; N] {
    let text = output(this_benchmark(), arguments);
    let numbers: Vec<f64> = text.split_whitespace().map(|word| word.parse().expect(word)).collect();
    numbers.try_into().expect("one number for each figure")
}

/// Runs this benchmark again with `arguments`, under Valgrind, and gives the instructions that the whole
/// process took. Unlike a time, this does not depend on the load on the machine.
pub fn instructions(arguments: &[&str]) -> f64 {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let counts = folder.path().join("counts");
    let destination = format!("--cachegrind-out-file={}", counts.display());
    let valgrind = ["--tool=cachegrind", "--cache-sim=no", &destination, &this_benchmark()];
    output("valgrind", &[&valgrind, arguments].concat());
    let counts = std::fs::read_to_string(counts).expect("Valgrind writes its counts");
    let total = counts.lines().find_map(|line| line.strip_prefix("summary:")).expect("they have a summary");
    total.trim().parse().expect("the summary is one number")
}

/// How a figure stands to its target.
pub fn verdict(is_met: bool) -> &'static str {
    if is_met { "met" } else { "MISSED" }
}
