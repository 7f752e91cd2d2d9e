//! How the time and memory to parse, check and run a GrEff program grow with its length.

mod support;

use greff::{Calculus, RunOptions, Source};
use support::{arguments, in_new_process, least, mean, peak_memory, timed, verdict};

const SHORT: usize = 1000;
/// On a shared host it takes this many for the long program, too, to meet a quiet moment.
const ROUNDS: usize = 200;
const TARGET: f64 = 15.0;

const NOT: &str = "fun (b : bool) => if b then false else true";

/// A name, and the program of that shape with so many parts. Each evaluates to `true`.
type Shape = (&'static str, fn(usize) -> String);

const SHAPES: [Shape; 10] = [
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

fn each(count: usize, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect()
}

/// Prints the CPU seconds and the MiB that one program takes, beyond those of loading the calculus.
fn measure(shape: &str, parts: usize) {
    let (_, program) = SHAPES.iter().find(|(name, _)| *name == shape).expect("a known shape");
    let (calculus, mut options) = (Calculus::load("greff").expect("GrEff loads"), RunOptions::default());
    options.fuel = u64::MAX;
    let run = |parts| {
        let source = Source::new(shape, &program(parts));
        let outcome = calculus.program(&source).expect("the program parses").finish(options);
        assert_eq!(outcome.to_string(), "true", "{outcome:?}");
    };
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
    for (shape, _) in SHAPES.iter().filter(|(shape, _)| arguments().iter().all(|wanted| wanted == shape)) {
        compare(shape);
    }
}
