//! The engine's type checking and reduction of stlc, against the same written directly in Rust.
//!
//! `cargo bench --bench engine` compares their times, and `cargo bench --bench engine -- instructions`
//! counts the instructions of the engine.

mod native;
#[path = "../support/mod.rs"]
mod support;
mod task;
mod workload;

use greff::RunOptions;
use std::hint::black_box;
use std::time::{Duration, Instant};
use support::{arguments, instructions, least, timed, verdict};
use task::Task;

/// The first program fits in the processor's nearer caches, and the second does not.
const TERMS: [usize; 2] = [100, 1000];
/// The load on a shared host changes within a second, so the two sides take turns for much longer.
const DURATION: Duration = Duration::from_secs(10);
/// The runs of one turn, which warm the caches and the branch predictor for their side.
const BURST: usize = 50;
const COUNTED_RUNS: usize = 5;
const TARGET: f64 = 10.0;

/// The least CPU time of a burst of `work`, which is the least disturbed by other programs.
fn fastest<T>(mut work: impl FnMut() -> T) -> f64 {
    least((0..BURST).map(|_| timed(&mut work).1))
}

/// Prints the least times of the two sides.
fn race(mut task: Task) {
    let calculus = task.calculus();
    let run = task.parse(&calculus);
    let (mut native, mut engine) = (f64::INFINITY, f64::INFINITY);
    let start = Instant::now();
    while start.elapsed() < DURATION {
        native = native.min(fastest(&mut task.native));
        engine = engine.min(fastest(|| run.finish(RunOptions::default())));
    }
    let (each, ratio) = (1e9 / task.units as f64, engine / native);
    let (title, verdict) = (task.title, verdict(ratio <= TARGET));
    println!("| {title} | {:.1} ns | {:.1} ns | {ratio:.1}× | {verdict} |", native * each, engine * each);
}

fn tasks() -> impl Iterator<Item = Task> {
    TERMS.into_iter().flat_map(|terms| [Task::typing(terms), Task::reduction(terms)])
}

fn compare_times() {
    println!("| Task | Rust, each | Engine, each | Ratio | Within {TARGET}× |\n|---|--:|--:|--:|---|");
    for task in tasks() {
        race(task);
    }
}

/// The fixed work whose instructions are counted.
fn repeat(title: &str, runs: usize) {
    let task = tasks().find(|task| task.title == title).expect("a known task");
    let calculus = task.calculus();
    let run = task.parse(&calculus);
    for _ in 0..runs {
        black_box(run.finish(RunOptions::default()));
    }
}

/// A process that makes no run gives the cost of loading and parsing, which is taken off.
fn count_instructions() {
    println!("| Task | Instructions, each |\n|---|--:|");
    for Task { title, units, .. } in tasks() {
        let count = |runs: usize| instructions(&["repeat", &title, &runs.to_string()]);
        let each = (count(COUNTED_RUNS) - count(0)) / (COUNTED_RUNS * units) as f64;
        println!("| {title} | {each:.1} |");
    }
}

fn main() {
    match arguments().iter().map(String::as_str).collect::<Vec<_>>()[..] {
        [] => compare_times(),
        ["instructions"] => count_instructions(),
        ["repeat", title, runs] => repeat(title, runs.parse().expect("a number of runs")),
        _ => panic!("expected no argument, or `instructions`"),
    }
}
