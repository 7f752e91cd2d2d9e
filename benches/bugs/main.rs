//! Finds the 18 bugs of `examples/stlc` with greff and with PLT Redex, one after the other on one
//! core. With the argument `greff`, Redex is left out.

mod catalogue;
#[path = "../support/mod.rs"]
mod support;

use catalogue::{BUGS, Bug, SLACK, size};
use greff::{Calculus, CheckOptions, CheckVerdict, Report};
use support::{
    arguments, geometric_mean, in_new_process, mean, output, peak_memory, project_file, timed, verdict,
};

const SEEDS: u64 = 20;
const MAX_CASES: u64 = 1_000_000;
/// The two rates are measured in turns, so that a change in the machine's speed reaches both.
const RATE_ROUNDS: u64 = 5;
const RATE_CASES: u64 = 100_000;
/// How many of those cases are printed, to measure their size.
const SAMPLE: &str = "5000";
const MODEL: &str = "examples/stlc/stlc.rules";

fn check(calculus: &Calculus, property: &str, seed: u64, cases: u64, shrinks: bool) -> (Report, f64) {
    let mut options = CheckOptions::default();
    options.seed = seed;
    options.cases = Some(cases);
    options.jobs = 1;
    options.shrinks = shrinks;
    timed(|| calculus.check(property, &options).expect("the property exists"))
}

/// The figures called `keys` in the report of one run of Redex; `None` where it has none.
fn redex<const N: usize>(arguments: &[&str], keys: [&str; N]) -> [Option<f64>; N] {
    let report = output("racket", &[&[&project_file("benches/bugs/redex.rkt")[..]], arguments].concat());
    let field =
        |key: &str| report.split_whitespace().find_map(|field| field.strip_prefix(key)?.strip_prefix('='));
    keys.map(|key| field(key).expect(key).parse().ok())
}

/// What the search for one bug takes and gives, over all seeds.
#[derive(Default)]
struct Search {
    mean_milliseconds: f64,
    mean_cases: f64,
    /// The size of the largest counterexample.
    largest: usize,
}

fn search(bug: &Bug, shrinks: bool) -> Search {
    let calculus = Calculus::load(&bug.path()).expect("the mutant loads");
    let mut search = Search::default();
    for seed in 0..SEEDS {
        let (report, seconds) = check(&calculus, bug.property(), seed, MAX_CASES, shrinks);
        let found = report.counterexample.unwrap_or_else(|| panic!("seed {seed} misses {}", bug.name()));
        search.mean_milliseconds += 1e3 * seconds / SEEDS as f64;
        search.mean_cases += report.cases as f64 / SEEDS as f64;
        search.largest = search.largest.max(size(&found.values[0].1));
    }
    search
}

fn bugs(with_redex: bool) {
    println!(
        "| Bug | Redex, ms (finds) | greff, ms | Cases | With shrinking, ms | Largest shrunk | Witness |\n|---|--:|--:|--:|--:|--:|--:|"
    );
    let (mut all, mut shared) = (Vec::new(), Vec::new());
    let (mut are_quick, mut are_small) = (true, true);
    for bug in &BUGS {
        let Search { mean_milliseconds: ours, mean_cases: cases, .. } = search(bug, false);
        let Search { mean_milliseconds: whole, largest, .. } = search(bug, true);
        let witness = size(bug.witness);
        let run = || redex(&["bug", bug.model, &bug.number.to_string(), "typed"], ["ms-per-find", "found"]);
        let theirs = match with_redex.then(run) {
            Some([Some(theirs), Some(finds)]) => {
                // A single find is luck, and its long time would flatter the ratio.
                if finds > 1.0 {
                    shared.push((theirs, ours));
                }
                format!("{theirs:.0} ({finds})")
            }
            Some(_) => "none".to_owned(),
            None => "not run".to_owned(),
        };
        println!(
            "| {} | {theirs} | {ours:.2} | {cases:.0} | {whole:.0} | {largest} | {witness} |",
            bug.name()
        );
        all.push(ours);
        are_quick &= whole < 1e3;
        are_small &= largest <= witness + SLACK;
    }
    println!("\nEach found and shrunk in under 1 s: {}", verdict(are_quick));
    println!("Always shrunk to within {SLACK} nodes of the witness: {}", verdict(are_small));
    println!("Geometric mean of all: {:.2} ms", geometric_mean(all.into_iter()));
    if with_redex {
        let theirs = geometric_mean(shared.iter().map(|times| times.0));
        let ours = geometric_mean(shared.iter().map(|times| times.1));
        let (count, ratio) = (shared.len(), theirs / ours);
        let verdict = verdict(ratio >= 400.0);
        println!(
            "Of the {count} that Redex finds more than once: {theirs:.0} ms against {ours:.2} ms, {ratio:.0}×; 400×: {verdict}"
        );
    }
}

/// The CPU seconds that `cases` cases of Step take on the unmutated model.
fn pass(seed: u64, cases: u64) -> f64 {
    let (report, seconds) =
        check(&Calculus::load(&project_file(MODEL)).expect("stlc loads"), "Step", seed, cases, false);
    assert!(report.verdict == CheckVerdict::Passed && report.cases == cases, "{report}");
    seconds
}

fn mean_case_size() -> f64 {
    let arguments = ["gen", &project_file(MODEL), "--property", "Step", "--cases", SAMPLE, "--json"];
    let size_of = |line: &str| {
        let case: serde_json::Value = serde_json::from_str(line).expect(line);
        size(case["values"]["M"].as_str().expect(line)) as f64
    };
    mean(&output(env!("CARGO_BIN_EXE_greff"), &arguments).lines().map(size_of).collect::<Vec<_>>())
}

fn rate(with_redex: bool) {
    let (mut ours, mut theirs, mut their_sizes) = (Vec::new(), Vec::new(), Vec::new());
    println!();
    for seed in 1..=RATE_ROUNDS {
        let our_rate = RATE_CASES as f64 / pass(seed, RATE_CASES);
        ours.push(our_rate);
        print!("Seed {seed}: {our_rate:.0} a second");
        let keys = ["non-values-per-s", "non-value-mean-size"];
        if with_redex
            && let [Some(their_rate), Some(their_size)] =
                redex(&["rate", "stlc", "typed", "15", &seed.to_string()], keys)
        {
            theirs.push(their_rate);
            their_sizes.push(their_size);
            print!("; Redex {their_rate:.0}; {:.0}×", our_rate / their_rate);
        }
        println!();
    }
    let (ours, size) = (mean(&ours), mean_case_size());
    println!("Well-typed non-values checked: {ours:.0} a second, of mean size {size:.1}");
    if with_redex {
        let (theirs, their_size) = (mean(&theirs), mean(&their_sizes));
        let verdict = verdict(ours >= 200.0 * theirs && size >= 20.0);
        println!(
            "Redex: {theirs:.0}, of mean size {their_size:.1}; {:.0}×; 200× at size 20: {verdict}",
            ours / theirs
        );
    }
}

/// The peak follows the largest case so far, so it is the later steps that show whether memory levels off.
fn memory() {
    for cases in ["1000", "10000", "100000", "1000000"] {
        let [peak] = in_new_process(&["peak", cases]);
        println!("Peak memory for {cases} cases: {peak:.2} MiB");
    }
}

fn main() {
    let arguments = arguments();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        [] => {
            bugs(true);
            rate(true);
        }
        ["greff"] => {
            bugs(false);
            rate(false);
        }
        ["rate"] => rate(true),
        ["memory"] => memory(),
        ["peak", cases] => {
            pass(0, cases.parse().expect("a number of cases"));
            println!("{}", peak_memory());
        }
        _ => panic!("expected no argument, `greff`, `rate` or `memory`"),
    }
}
