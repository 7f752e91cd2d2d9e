//! How the time and memory to parse, check and run a program, or to prove a goal, grow with its length.
//!
//! `cargo bench --bench scaling [SHAPE]`

mod support;

use greff::{Calculus, ProveOptions, RunOptions, Session, Source, Verdict};
use std::time::Duration;
use support::{arguments, in_new_process, least, mean, peak_memory, timed, verdict};

const SHORT: usize = 1000;
/// On a shared host it takes this many for the long program, too, to meet a quiet moment.
const ROUNDS: usize = 200;
const TARGET: f64 = 15.0;

const NOT: &str = "fun (b : bool) => if b then false else true";

/// A name, and the input of that shape with so many parts.
type Shape = (&'static str, fn(usize) -> String);

/// What to do with an input.
#[derive(Clone, Copy)]
enum Task {
    /// Run it to this value.
    Run(&'static str),
    /// Prove its goal, and write the derivation out.
    Prove,
}

/// Each calculus and task, with its shapes.
const GROUPS: [(&str, Task, &[Shape]); 5] = [
    ("greff", Task::Run("true"), &GREFF_PROGRAMS),
    ("temporal-effects", Task::Run("()"), &TEMPORAL_PROGRAMS),
    ("gtt", Task::Run("tt"), &GTT_PROGRAMS),
    ("greff", Task::Prove, &GREFF_GOALS),
    ("gtt", Task::Prove, &GTT_GOALS),
];

const GREFF_PROGRAMS: [Shape; 10] = [
    ("modules", |n| {
        let module = |i| {
            format!(
                "module M{} {{ import M{i}.f as g : bool -[]> bool; define f = fun (b : bool) => g b; }}\n",
                i + 1
            )
        };
        let last = format!("main {{ import M{n}.f : bool -[]> bool; f false }}");
        format!("module M0 {{ define f = {NOT}; }}\n{}{last}", each(n, module))
    }),
    ("definitions", |n| {
        let define = |i| format!("define f{} = fun (b : bool) => f{i} b;\n", i + 1);
        format!("main {{ define f0 = {NOT};\n{} f{n} false }}", each(n, define))
    }),
    ("exports", |n| {
        let define = |i| format!("define f{i} = {NOT};\n");
        format!("module A {{ {} }} main {{ import A.f0 : bool -[]> bool; f0 false }}", each(n, define))
    }),
    ("effects", |n| format!("main {{ {} true }}", each(n, |i| format!("effect e{i} : bool ~> bool;\n")))),
    ("let chain", |n| {
        let bind = |i| format!("let x{} = not x{i} in\n", i + 1);
        format!("main {{ define not = {NOT}; let x0 = true in {} x{n} }}", each(n, bind))
    }),
    ("nested calls", |n| {
        format!("main {{ define not = {NOT}; {}true{} }}", "not (".repeat(n), ")".repeat(n))
    }),
    ("else-if chain", |n| format!("main {{ {} true }}", "if false then false else\n".repeat(n))),
    ("handled operations", |n| {
        let handler = "to [] ! bool { ret x => x | ask(x, k) => k x }";
        let body = each(n, |i| format!("let x{} = handle raise ask(x{i}) {handler} in\n", i + 1));
        format!("main {{ effect ask : bool ~> bool; let x0 = true in {body} x{n} }}")
    }),
    ("nested handlers", |n| {
        let handler = " to [ask] ! bool { ret x => raise ask(x) | ask(x, k) => k x }\n";
        let nest = format!("{}true{}", "handle ".repeat(n), handler.repeat(n));
        format!(
            "main {{ effect ask : bool ~> bool; handle {nest} to [] ! bool {{ ret x => x | ask(x, k) => x }} }}"
        )
    }),
    ("distant uses", |n| {
        let (binds, uses) =
            (each(n, |i| format!("let x{i} = false in\n")), |i| format!("if x{i} then false else\n"));
        format!("main {{ {binds} {} true }}", each(n, uses))
    }),
];

const TEMPORAL_PROGRAMS: [Shape; 3] = [
    ("events in a row", |n| "ev[a];\n".repeat(n) + "()"),
    ("events with a claim", |n| format!("claim unit & (a*, bot) for {} ()", "ev[a];\n".repeat(n))),
    ("events in a loop", |n| {
        format!("(rec f (n : int) : unit = if n == 0 then () else (ev[a]; f (n - 1))) {n}")
    }),
];

const GTT_PROGRAMS: [Shape; 3] = [
    ("binds to the right", |n| format!("bind x = ret tt; {} ret x", "bind x = ret x;\n".repeat(n))),
    ("binds to the left", |n| format!("{}ret tt{}", "bind x = ".repeat(n), "; ret x\n".repeat(n))),
    ("value lets", |n| format!("let x = tt; {} ret x", "let x = x;\n".repeat(n))),
];

const GREFF_GOALS: [Shape; 3] = [
    ("goal of conditionals", |n| {
        format!("goal g : {}true{} == true at [] ! bool;", "if true then ".repeat(n), " else false".repeat(n))
    }),
    ("goal of lets", |n| {
        format!("goal g : let x = true in {} x == true at [] ! bool;", "let x = x in\n".repeat(n))
    }),
    ("goal of calls", |n| {
        let calls = "(fun (b : bool) [] => b) (".repeat(n);
        format!("goal g : {calls}true{} == true at [] ! bool;", ")".repeat(n))
    }),
];

const GTT_GOALS: [Shape; 1] = [("goal under binders", |n| {
    let binds = "bind x = force f;\n".repeat(n);
    format!("goal g f : U F 1 |- {binds} err[F 1] <= {binds} ret ();")
})];

/// Each shape, with its calculus and task.
fn shapes() -> impl Iterator<Item = (&'static str, Task, Shape)> {
    GROUPS.into_iter().flat_map(|(name, task, shapes)| shapes.iter().map(move |&shape| (name, task, shape)))
}

fn perform(task: Task, calculus: &Calculus, input: &str) {
    let source = Source::new("input", input);
    match task {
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

fn each(count: usize, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect()
}

/// Prints the CPU seconds and the MiB that one input takes, beyond those of loading the calculus.
fn measure(shape: &str, parts: usize) {
    let (name, task, (_, input)) = shapes().find(|(.., (name, _))| *name == shape).expect("a known shape");
    let calculus = Calculus::load(name).expect("it is bundled");
    let run = |parts| perform(task, &calculus, &input(parts));
    run(2);
    let loaded = peak_memory();
    let ((), seconds) = timed(|| run(parts));
    println!("{seconds} {}", peak_memory() - loaded);
}

/// Prints the row of `shape`. Load on the host lowers the ratio of mean times, since it hides the waits
/// for memory, and raises that of least times, since only a short run escapes it. So both must hold.
fn compare(shape: &str) {
    // The two lengths take turns, so that both meet the same load on the machine.
    let round = |_| [SHORT, 10 * SHORT].map(|parts| in_new_process::<2>(&[shape, &parts.to_string()]));
    let rounds: Vec<_> = (0..ROUNDS).map(round).collect();
    let [times, memories] = [0, 1].map(|figure| {
        [0, 1].map(|length| rounds.iter().map(|round| round[length][figure]).collect::<Vec<_>>())
    });

    let show =
        |length: usize| format!("{:.0} ms, {:.1} MiB", mean(&times[length]) * 1e3, mean(&memories[length]));
    let [time, memory] = [&times, &memories].map(|[short, long]| mean(long) / mean(short));
    let best = least(times[1].iter().copied()) / least(times[0].iter().copied());
    let verdict = verdict(time.max(best).max(memory) <= TARGET);
    println!("| {shape} | {} | {} | {time:.1}× | {best:.1}× | {memory:.1}× | {verdict} |", show(0), show(1));
}

fn main() {
    if let [shape, parts] = &arguments()[..] {
        return measure(shape, parts.parse().expect("a number of parts"));
    }
    println!(
        "| Shape | {SHORT} parts | {} parts | Mean time | Least time | Memory | Within {TARGET}× |",
        10 * SHORT
    );
    println!("|---|--:|--:|--:|--:|--:|---|");
    for (.., (shape, _)) in
        shapes().filter(|(.., (shape, _))| arguments().iter().all(|wanted| wanted == shape))
    {
        compare(shape);
    }
}
