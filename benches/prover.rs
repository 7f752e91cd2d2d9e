//! The prover's figures: time for each example goal, the share of generated instances of Theorems 4.1
//! and 5.1 that it proves, what it proves from axioms alone with and without the e-graph, how closely it
//! keeps a time limit, and its peak memory.
//!
//! `cargo bench --bench prover [goals] [steps] [pairs] [axioms] [limit]`

use greff::{Calculus, ProveOptions, RunOptions, Sampler, Session, Source};
use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;
use std::sync::Arc;
use std::time::{Duration, Instant};

const STEPS: usize = 10_000;
const PAIRS: usize = 1_000;
const SMALLEST_PROGRAM: usize = 30;
/// No more steps than this are taken from one term, so that a loop does not supply them all.
const STEPS_OF_A_TERM: u64 = 30;
/// The examples that have axioms and goals, and no theory.
const THEORIES: [&str; 8] = ["groups", "rings", "kleene", "lattice", "lambda", "stlc", "casts", "exceptions"];

#[derive(Default)]
struct Results {
    verdicts: BTreeMap<&'static str, usize>,
    times: Vec<Duration>,
}

impl Results {
    /// Attempts each goal of `text` on its own, with no help from the goals before it.
    fn add(&mut self, calculus: &Calculus, text: &str, options: ProveOptions) {
        for (name, goal) in calculus.goals(&Source::new("goals", text)).expect("the goals parse") {
            let (goal, start) = (goal.expect("the goal is well formed"), Instant::now());
            let verdict = Session::new(calculus, options).attempt(&goal).kind();
            self.times.push(start.elapsed());
            *self.verdicts.entry(verdict).or_default() += 1;
            if verdict == "unknown" {
                println!("  unknown: {}", if name == "generated" { text } else { &name });
            }
        }
    }

    fn print(mut self, title: &str) {
        self.times.sort();
        let (median, longest) = (self.times[self.times.len() / 2], self.times[self.times.len() - 1]);
        println!(
            "{title}: {:?}, median {median:.1?}, longest {longest:.1?}, in all {:.1?}, peak memory {}",
            self.verdicts,
            self.times.iter().sum::<Duration>(),
            peak_memory()
        );
    }
}

fn peak_memory() -> String {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kilobytes = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse::<u64>().ok());
    kilobytes.map_or("unknown".to_owned(), |kilobytes| format!("{} MB", kilobytes / 1024))
}

/// The `effect` items for a printed signature, whose types have no commas.
fn declarations(signature: &str) -> String {
    signature.split(',').filter(|entry| *entry != ".").map(|entry| format!("effect {entry};\n")).collect()
}

fn goals(calculus: &Calculus) {
    let gtt = Calculus::load("gtt").expect("it is bundled");
    let of_greff =
        ["true", "false", "more", "unseen", "unseen-false"].map(|file| (calculus, format!("greff/{file}")));
    let of_gtt = ["casts", "cbv", "false", "more", "more-false"].map(|file| (&gtt, format!("gtt/{file}")));
    for (calculus, file) in of_greff.into_iter().chain(of_gtt) {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("examples/{file}.goals"));
        let mut results = Results::default();
        results.add(
            calculus,
            &std::fs::read_to_string(path).expect("the file exists"),
            ProveOptions::default(),
        );
        results.print(&format!("{file}.goals"));
    }
}

fn steps(calculus: &Arc<Calculus>) {
    let terms = Sampler::new(calculus.clone(), &["signature Sig", "Sig |- [s]", "Sig | . |-[s] M => A"])
        .expect("the clauses load");
    let mut results = Results::default();
    let mut rules = BTreeMap::<String, usize>::new();
    let mut options = RunOptions::default();
    options.fuel = STEPS_OF_A_TERM;
    for instance in (0..).filter_map(|seed| terms.sample(seed).ok()) {
        let [signature, effect, term, of_type] =
            ["Sig", "s", "M", "A"].map(|name| instance.get(name).expect("it is drawn"));
        let program =
            calculus.program(&Source::new("term", &format!("core {{ {signature} }} [{effect}] {term}")));
        let mut before = String::new();
        program.expect("the term parses").trace(options, |step| {
            let after = step.state();
            if let Some(rule) = step.rule() {
                *rules.entry(rule.to_owned()).or_default() += 1;
                let goal = format!("goal generated : {before} == {after} at [{effect}] ! {of_type};");
                results.add(calculus, &(declarations(signature) + &goal), ProveOptions::default());
            }
            before = after;
            results.times.len() < STEPS
        });
        if results.times.len() == STEPS {
            break;
        }
    }
    results.print("Theorem 4.1");
    println!("  by rule: {rules:?}");
}

fn pairs(calculus: &Arc<Calculus>) {
    let clauses = ["Prog ==> Sig |- M : [s] ! A", "Prog <= Prog'", "Prog' ==> _ |- N : [t] ! B"];
    let programs = Sampler::new(calculus.clone(), &clauses).expect("the clauses load");
    let drawn = (0..).filter_map(|seed| programs.sample(seed).ok());
    let wanted = drawn
        .filter(|pair| pair.size("Prog") >= Some(SMALLEST_PROGRAM) && pair.get("Prog") != pair.get("Prog'"));
    let mut results = Results::default();
    let (mut written, mut elaborated) = (0, 0);
    for pair in wanted.take(PAIRS) {
        let [signature, left, right, s, t, a, b] =
            ["Sig", "M", "N", "s", "t", "A", "B"].map(|name| pair.get(name).expect("it is drawn"));
        let goal = format!("goal generated : {left} <= {right} at [{s}] ! {a} <= [{t}] ! {b};");
        results.add(calculus, &(declarations(signature) + &goal), ProveOptions::default());
        written += pair.size("Prog").expect("it is drawn");
        elaborated += pair.size("M").expect("it is drawn");
    }
    results.print("Theorem 5.1");
    println!("  mean nodes: {} in a program, {} in its elaboration", written / PAIRS, elaborated / PAIRS);
}

/// The default theory of the file `rules`, edited so that no search uses the e-graph.
fn without_egraph(rules: &str) -> Calculus {
    let mut prover = Command::new(env!("CARGO_BIN_EXE_greff-prove"));
    let shown = prover.args(["--calculus", rules, "--show-theory"]).output().expect("the prover runs");
    // Each goal is attempted alone, so this tactic does nothing.
    let theory = String::from_utf8_lossy(&shown.stdout).replace("saturation", "earlier-goals");
    Calculus::from_text("edited", &format!("import {rules:?}\n\n{theory}")).expect("the theory loads")
}

fn axioms() {
    let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples");
    let mut options = ProveOptions::default();
    options.timeout = Duration::from_secs(2);
    let own = THEORIES.iter().map(|&name| (name, format!("theories/{name}")));
    let others = [("casts", "theories/casts-abstract"), ("greff", "greff/true"), ("gtt", "gtt/casts")];
    for (rules, goals) in own.chain(others.map(|(rules, goals)| (rules, goals.to_owned()))) {
        let rules = examples.join(format!("theories/{rules}.rules")).display().to_string();
        let text = std::fs::read_to_string(examples.join(format!("{goals}.goals"))).expect("the file exists");
        let with = Calculus::load(&rules).expect("the example loads");
        for (title, calculus) in [("with", with), ("without", without_egraph(&rules))] {
            let mut results = Results::default();
            results.add(&calculus, &text, options);
            results.print(&format!("{goals}.goals, {title} the e-graph"));
        }
    }
}

/// A goal that no search can end: one side loops.
fn limit(calculus: &Calculus) {
    let text = "effect self : bool ~> (bool -[?]> bool);
        goal loop : let again = fun (x : bool) [?] => raise self(x) x in
          handle again true from [?] to [?] ! bool { ret x => x | self(x, k) => k again } == true at [?] ! bool;";
    for seconds in [0.1, 1.0, 10.0] {
        let mut results = Results::default();
        let mut options = ProveOptions::default();
        options.timeout = Duration::from_secs_f64(seconds);
        results.add(calculus, text, options);
        results.print(&format!("a loop, with a limit of {seconds} s"));
    }
}

fn main() {
    let parts: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    for part in &parts {
        assert!(
            ["goals", "steps", "pairs", "axioms", "limit"].contains(&&part[..]),
            "there is no part {part}"
        );
    }
    let is_wanted = |part: &str| parts.is_empty() || parts.iter().any(|wanted| wanted == part);
    let calculus = Arc::new(Calculus::load("greff").expect("GrEff loads"));
    if is_wanted("goals") {
        goals(&calculus);
    }
    if is_wanted("steps") {
        steps(&calculus);
    }
    if is_wanted("pairs") {
        pairs(&calculus);
    }
    if is_wanted("axioms") {
        axioms();
    }
    if is_wanted("limit") {
        limit(&calculus);
    }
}
