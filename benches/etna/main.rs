//! Finds the bugs of the Etna benchmark in `examples/etna` with greff and with QuickChick, one after the other on one
//! core. With the argument `greff`, QuickChick is left out.

#[path = "../support/mod.rs"]
mod support;

use greff::{Calculus, CheckOptions};
use std::collections::BTreeMap;
use support::{arguments, geometric_mean, output, project_file, timed, verdict};

const PROPERTIES: [&str; 2] = ["single", "multi"];
const MAX_CASES: u64 = 1_000_000;

/// One calculus with its mutants.
struct Workload {
    name: &'static str,
    seeds: u64,
    /// The strategies of `quickchick/driver.ml`, each with its depth. The first is the one to beat.
    rivals: &'static [(&'static str, &'static str)],
    /// By how much.
    target: f64,
}

const WORKLOADS: [Workload; 2] = [
    Workload {
        name: "stlc",
        seeds: 100,
        rivals: &[("bespoke", "5"), ("derived", "5"), ("direct", "5")],
        target: 4.0,
    },
    Workload { name: "fsub", seeds: 20, rivals: &[("fsub", "4")], target: 1.0 },
];

/// A mutant and a property.
type Task = (String, String);

/// The means over the seeds of what it takes to fail.
#[derive(Clone, Copy, Default)]
struct Cost {
    milliseconds: f64,
    cases: f64,
}

/// The cost of each task to greff, and its longest time at any seed.
fn ours(workload: &Workload) -> (BTreeMap<Task, Cost>, f64) {
    let (mut costs, mut longest) = (BTreeMap::<Task, Cost>::new(), 0.0_f64);
    let folder = project_file(&format!("examples/etna/{}/mutants", workload.name));
    for entry in std::fs::read_dir(folder).expect("the mutants are there") {
        let path = entry.expect("the folder can be read").path();
        let mutant = path.file_stem().expect("a file has a name").display().to_string();
        let calculus = Calculus::load(&path.display().to_string()).expect("the mutant loads");
        for (property, seed) in
            PROPERTIES.into_iter().flat_map(|it| (0..workload.seeds).map(move |seed| (it, seed)))
        {
            let mut options = CheckOptions::default();
            (options.seed, options.cases, options.jobs, options.shrinks) = (seed, Some(MAX_CASES), 1, false);
            let (report, seconds) =
                timed(|| calculus.check(property, &options).expect("the property exists"));
            assert!(report.counterexample.is_some(), "seed {seed} misses {mutant}: {report}");
            let cost = costs.entry((mutant.clone(), property.to_owned())).or_default();
            cost.milliseconds += 1e3 * seconds / workload.seeds as f64;
            cost.cases += report.cases as f64 / workload.seeds as f64;
            longest = longest.max(1e3 * seconds);
        }
    }
    (costs, longest)
}

/// Builds the program that runs QuickChick, and gives its path.
fn build_quickchick() -> String {
    let folder = format!("{}/quickchick", env!("CARGO_TARGET_TMPDIR"));
    output("sh", &[&project_file("benches/etna/quickchick/build.sh"), &folder]);
    format!("{folder}/bench")
}

fn theirs(program: &str, (strategy, depth): (&str, &str), seeds: u64) -> BTreeMap<Task, Cost> {
    let report = output(program, &[strategy, depth, "7", "bugs", &seeds.to_string()]);
    let results = report.lines().filter_map(|line| line.strip_prefix("= ")).map(|line| {
        let words: Vec<&str> = line.split(' ').collect();
        let figure = |key| words.iter().find_map(|word| word.strip_prefix(key)?.parse().ok()).expect(line);
        (
            (words[0].to_owned(), words[1].to_owned()),
            Cost { milliseconds: figure("ms="), cases: figure("tests=") },
        )
    });
    results.collect()
}

fn overall(costs: &BTreeMap<Task, Cost>) -> Cost {
    Cost {
        milliseconds: geometric_mean(costs.values().map(|cost| cost.milliseconds)),
        cases: geometric_mean(costs.values().map(|cost| cost.cases)),
    }
}

fn compare(workload: &Workload, quickchick: Option<&str>) {
    let (ours, longest) = ours(workload);
    let run =
        |program| workload.rivals.iter().map(move |&rival| (rival.0, theirs(program, rival, workload.seeds)));
    let rivals: Vec<_> = quickchick.into_iter().flat_map(run).collect();
    println!("\n| {} | greff, ms | Cases | QuickChick, ms | Cases |\n|---|--:|--:|--:|--:|", workload.name);
    let cells = |cost: &Cost| format!("{:.3} | {:.1}", cost.milliseconds, cost.cases);
    for (task @ (mutant, property), cost) in &ours {
        let theirs = rivals.first().map_or("not run | ".to_owned(), |(_, costs)| cells(&costs[task]));
        println!("| {mutant}, {property} | {} | {theirs} |", cells(cost));
    }
    let Cost { milliseconds, cases } = overall(&ours);
    println!("\nGeometric mean of {} tasks: {milliseconds:.3} ms, {cases:.1} cases", ours.len());
    println!(
        "Longest at any of {} seeds: {longest:.0} ms; under 1 s: {}",
        workload.seeds,
        verdict(longest < 1e3)
    );
    for (position, (strategy, costs)) in rivals.iter().enumerate() {
        let theirs = overall(costs);
        let ratio = theirs.milliseconds / milliseconds;
        print!(
            "`{strategy}`: {:.3} ms, {:.1} cases; greff is {ratio:.2}× as fast",
            theirs.milliseconds, theirs.cases
        );
        if position == 0 {
            print!("; {}×: {}", workload.target, verdict(ratio >= workload.target));
        }
        println!();
    }
}

fn main() {
    let quickchick = match arguments().iter().map(String::as_str).collect::<Vec<_>>()[..] {
        [] => Some(build_quickchick()),
        ["greff"] => None,
        _ => panic!("expected no argument, or `greff`"),
    };
    for workload in &WORKLOADS {
        compare(workload, quickchick.as_deref());
    }
}
