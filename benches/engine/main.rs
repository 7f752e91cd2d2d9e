//! The engine's type checking and reduction of stlc, against the same written directly in Rust.

mod native;
#[path = "../support/mod.rs"]
mod support;
mod workload;

use greff::{Calculus, RunOptions, Source};
use native::{Checker, Type};
use std::hint::black_box;
use support::{project_file, timed, verdict};

/// The first program fits in the processor's nearer caches, and the second does not.
const TERMS: [usize; 2] = [100, 1000];
const ROUNDS: usize = 200;
const TARGET: f64 = 10.0;

/// The least CPU time that `work` takes, which is the least disturbed by other programs.
fn fastest<T>(mut work: impl FnMut() -> T) -> f64 {
    (0..ROUNDS).map(|_| timed(&mut work).1).fold(f64::INFINITY, f64::min)
}

/// The engine's time for `program`, under a `run` block with `clauses`. Parsing is not timed.
fn engine(clauses: &str, program: &str, expected: &str) -> f64 {
    let model = project_file("examples/stlc/stlc.rules");
    let rules = format!("import \"{model}\"\nrun\n  program M\n  {clauses}\n  value V when V = N\n");
    let calculus = Calculus::from_text("bench.rules", &rules).expect("the rules load");
    let run = calculus.program(&Source::new("workload", program)).expect("the program parses");
    assert_eq!(run.finish(RunOptions::default()).to_string(), expected, "the two implementations agree");
    fastest(|| run.finish(RunOptions::default()))
}

fn report(task: &str, units: f64, native: f64, engine: f64) {
    let (each, ratio) = (1e9 / units, engine / native);
    let verdict = verdict(ratio <= TARGET);
    println!("| {task} | {:.1} ns | {:.1} ns | {ratio:.1}× | {verdict} |", native * each, engine * each);
}

fn compare(terms: usize) {
    let program = workload::sum_of_terms(&mut fastrand::Rng::with_seed(1), terms);
    let (text, nodes, mut checker, mut steps) = (program.to_string(), program.size(), Checker::new(), 0);
    assert!(checker.type_of(&program) == Some(Type::Int));
    let value = program.evaluate(&mut steps).expect("the program has a value").to_string();

    let native = fastest(|| checker.type_of(black_box(&program)));
    let typing = engine("accept . |- M : int\n  evaluate 0 -->! N", &text, "0");
    report(&format!("Type checking {nodes} nodes"), nodes as f64, native, typing);
    let native = fastest(|| black_box(&program).evaluate(&mut 0));
    let reduction = engine("evaluate M -->! N", &text, &value);
    report(&format!("Reduction in {steps} steps"), steps as f64, native, reduction);
}

fn main() {
    println!("| Task | Rust, each | Engine, each | Ratio | Within {TARGET}× |\n|---|--:|--:|--:|---|");
    TERMS.into_iter().for_each(compare);
}
