//! How the time and memory to parse, check and run a program, or to prove a goal, grow with its length.
//!
//! `cargo bench --bench scaling -- [SHAPE]…` measures them, and
//! `cargo bench --bench scaling -- instructions [PARTS] [SHAPE]…` counts instructions.

mod shapes;
#[path = "../support/mod.rs"]
mod support;

use greff::{Calculus, ProveOptions, RunOptions, Session, Source, Verdict};
use shapes::{Shape, Task, shapes};
use std::collections::HashMap;
use std::time::Duration;
use support::{arguments, in_new_process, instructions, least, mean, peak_memory, timed, verdict};

/// Enough to make whatever a calculus makes on first use.
const WARM_UP: usize = 2;
const SHORT: usize = 1000;
const LONG: usize = 10 * SHORT;
/// On a shared host it takes this many for the long program, too, to meet a quiet moment.
const ROUNDS: usize = 200;
/// A short input may fit in memory that loading has freed. A growth of fewer MiB is too little to divide by.
const LEAST_GROWTH: f64 = 0.1;
const TARGET: f64 = 15.0;

fn perform(shape: &Shape, calculus: &Calculus, parts: usize) {
    let source = Source::new("input", &(shape.input)(parts));
    match shape.task {
        Task::Run(value) => {
            let mut options = RunOptions::default();
            options.fuel = u64::MAX;
            let outcome = calculus.program(&source).expect("the program parses").finish(options);
            assert_eq!(outcome.to_string(), value, "{outcome:?}");
        }
        Task::Prove => {
            let mut options = ProveOptions::default();
            options.timeout = Duration::from_secs(600);
            for (_, goal) in calculus.goals(&source).expect("the goal parses") {
                match Session::new(calculus, options).attempt(&goal.expect("the goal is well formed")) {
                    Verdict::Proved(proved) => assert!(!proved.outline().is_empty()),
                    other => panic!("the goal is {}", other.kind()),
                }
            }
        }
    }
}

/// Prints the CPU seconds and the MiB that one input takes, beyond those of loading the calculus.
fn measure(shape: &Shape, parts: usize) {
    let calculus = Calculus::load(shape.calculus).expect("it is bundled");
    perform(shape, &calculus, WARM_UP);
    let loaded = peak_memory();
    let ((), seconds) = timed(|| perform(shape, &calculus, parts));
    println!("{seconds} {}", peak_memory() - loaded);
}

/// The figures of one length, one for each round.
#[derive(Default)]
struct Samples {
    seconds: Vec<f64>,
    memory: Vec<f64>,
}

impl Samples {
    fn add(&mut self, shape: &Shape, parts: usize) {
        let [seconds, memory] = in_new_process(&["measure", shape.name, &parts.to_string()]);
        self.seconds.push(seconds);
        self.memory.push(memory);
    }

    fn means(&self) -> String {
        format!("{:.0} ms, {:.1} MiB", mean(&self.seconds) * 1e3, mean(&self.memory))
    }
}

/// Load on the host lowers the ratio of mean times, since it hides the waits for memory, and raises that
/// of least times, since only a short run escapes it. So both must hold.
fn compare_lengths(shapes: &[Shape]) {
    println!("| Shape | {SHORT} parts | {LONG} parts | Mean time | Least time | Memory | Within {TARGET}× |");
    println!("|---|--:|--:|--:|--:|--:|---|");
    for shape in shapes {
        let (mut short, mut long) = (Samples::default(), Samples::default());
        // The two lengths take turns, so that both meet the same load on the machine.
        for _ in 0..ROUNDS {
            short.add(shape, SHORT);
            long.add(shape, LONG);
        }
        let means = format!("{} | {}", short.means(), long.means());
        let time = mean(&long.seconds) / mean(&short.seconds);
        let best = least(long.seconds) / least(short.seconds);
        print!("| {} | {means} | {time:.1}× | {best:.1}× | ", shape.name);
        if mean(&short.memory) < LEAST_GROWTH {
            println!("no ratio | time alone: {} |", verdict(time.max(best) <= TARGET));
        } else {
            let memory = mean(&long.memory) / mean(&short.memory);
            println!("{memory:.1}× | {} |", verdict(time.max(best).max(memory) <= TARGET));
        }
    }
}

/// The fixed work whose instructions are counted: loading the calculus, and one input if there are parts.
fn work(shape: &Shape, parts: usize) {
    let calculus = Calculus::load(shape.calculus).expect("it is bundled");
    if parts > 0 {
        perform(shape, &calculus, parts);
    }
}

/// A process with no input gives the cost of loading a calculus, which is shown apart.
fn count_instructions(shapes: &[Shape], parts: usize) {
    let millions =
        |shape: &Shape, parts: usize| instructions(&["work", shape.name, &parts.to_string()]) / 1e6;
    println!("| Shape, with {parts} parts | Millions of instructions |\n|---|--:|");
    let mut loading = HashMap::new();
    for shape in shapes {
        let loading = *loading.entry(shape.calculus).or_insert_with(|| {
            let count = millions(shape, 0);
            println!("| loading `{}` | {count:.0} |", shape.calculus);
            count
        });
        println!("| {} | {:.0} |", shape.name, millions(shape, parts) - loading);
    }
}

/// The shapes of these names, or all if there is no name.
fn named(names: &[&str]) -> Vec<Shape> {
    let mut shapes = shapes();
    for name in names {
        assert!(shapes.iter().any(|shape| shape.name == *name), "there is no shape `{name}`");
    }
    shapes.retain(|shape| names.is_empty() || names.contains(&shape.name));
    shapes
}

fn main() {
    match &arguments().iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["measure", name, parts] => measure(&named(&[name])[0], parts.parse().expect("a number of parts")),
        ["work", name, parts] => work(&named(&[name])[0], parts.parse().expect("a number of parts")),
        ["instructions", rest @ ..] => match rest.first().and_then(|word| word.parse().ok()) {
            Some(parts) => count_instructions(&named(&rest[1..]), parts),
            None => count_instructions(&named(rest), SHORT),
        },
        names => compare_lengths(&named(names)),
    }
}
