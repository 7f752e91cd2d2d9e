//! The engine's type checking and reduction of stlc, against the same written directly in Rust.

mod native;
#[path = "../support/mod.rs"]
mod support;
mod workload;

use greff::{Calculus, RunOptions, Source};
use native::{Checker, Type};
use std::hint::black_box;
use std::time::{Duration, Instant};
use support::{least, project_file, timed, verdict};

/// The first program fits in the processor's nearer caches, and the second does not.
const TERMS: [usize; 2] = [100, 1000];
/// The load on a shared host changes within a second, so the two sides take turns for much longer.
const DURATION: Duration = Duration::from_secs(10);
/// The runs of one turn, which warm the caches and the branch predictor for their side.
const BURST: usize = 50;
const TARGET: f64 = 10.0;

/// The least CPU time of a burst of `work`, which is the least disturbed by other programs.
fn fastest<T>(work: &mut impl FnMut() -> T) -> f64 {
    least((0..BURST).map(|_| timed(&mut *work).1))
}

/// The least times of `native`, and of the engine on `program` under a `run` block with `clauses`.
/// Parsing is not timed.
fn race<T>(mut native: impl FnMut() -> T, clauses: &str, program: &str, expected: &str) -> [f64; 2] {
    let model = project_file("examples/stlc/stlc.rules");
    let rules = format!("import \"{model}\"\nrun\n  program M\n  {clauses}\n  value V when V = N\n");
    let calculus = Calculus::from_text("bench.rules", &rules).expect("the rules load");
    let run = calculus.program(&Source::new("workload", program)).expect("the program parses");
    let mut engine = || run.finish(RunOptions::default());
    assert_eq!(engine().to_string(), expected, "the two implementations agree");
    let (start, mut best) = (Instant::now(), [f64::INFINITY; 2]);
    while start.elapsed() < DURATION {
        best = [best[0].min(fastest(&mut native)), best[1].min(fastest(&mut engine))];
    }
    best
}

fn report(task: &str, units: f64, [native, engine]: [f64; 2]) {
    let (each, ratio) = (1e9 / units, engine / native);
    let verdict = verdict(ratio <= TARGET);
    println!("| {task} | {:.1} ns | {:.1} ns | {ratio:.1}× | {verdict} |", native * each, engine * each);
}

fn compare(terms: usize) {
    let program = workload::sum_of_terms(&mut fastrand::Rng::with_seed(1), terms);
    let (text, nodes, mut checker, mut steps) = (program.to_string(), program.size(), Checker::new(), 0);
    assert!(checker.type_of(&program) == Some(Type::Int));
    let value = program.evaluate(&mut steps).expect("the program has a value").to_string();

    let typing =
        race(|| checker.type_of(black_box(&program)), "accept . |- M : int\n  evaluate 0 -->! N", &text, "0");
    report(&format!("Type checking {nodes} nodes"), nodes as f64, typing);
    let reduction = race(|| black_box(&program).evaluate(&mut 0), "evaluate M -->! N", &text, &value);
    report(&format!("Reduction in {steps} steps"), steps as f64, reduction);
}

fn main() {
    println!("| Task | Rust, each | Engine, each | Ratio | Within {TARGET}× |\n|---|--:|--:|--:|---|");
    TERMS.into_iter().for_each(compare);
}
