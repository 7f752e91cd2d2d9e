//! Damaged files never make a reader, or what runs after it, panic, overflow its stack or hang.
//!
//! Each input is a few seeded edits of a real file. `FUZZ_SECONDS=600` goes on for that much CPU time,
//! `FUZZ_SEED=N` draws other inputs, and `FUZZ_CASE=N` replays one.

use crate::support::{GREFF, GTT, fenced_blocks, files_with, greff, read, root};
use cpu_time::ThreadTime;
use fastrand::Rng;
use greff::{Calculus, Certificate, CheckOptions, ProveOptions, RunOptions, Session, Source, Verdict};
use std::collections::HashMap;

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

/// An input that takes this long is a hang.
const PATIENCE: Duration = Duration::from_secs(120);
#[rustfmt::skip]
const ODD_PIECES: [&str; 22] = [
    "(", ")", "[", "]", "{", "}", "\"", "\n", "\n\n", "  ", "\t", "#", "_",
    "-1", "0", "4294967296", "99999999999999999999", "λ", "\u{200b}", "\0", "𝔹", "...",
];

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|value| value.parse().expect(name))
}

/// Words, runs of spaces, and single other characters.
fn pieces(text: &str) -> Vec<&str> {
    let is_of_word = |c: char| c.is_alphanumeric() || c == '\'';
    let (mut pieces, mut start) = (Vec::new(), 0);
    for (before, (at, c)) in text.chars().zip(text.char_indices().skip(1)) {
        let goes_on = (is_of_word(before) && is_of_word(c)) || (before == ' ' && c == ' ');
        if !goes_on {
            pieces.push(&text[start..at]);
            start = at;
        }
    }
    if !text.is_empty() {
        pieces.push(&text[start..]);
    }
    pieces
}

fn damaged(rng: &mut Rng, text: &str, other: &str) -> String {
    let (mut text, other) = (pieces(text), pieces(other));
    for _ in 0..[1, 1, 1, 2, 3, 8][rng.usize(..6)] {
        let start = rng.usize(..text.len().max(1)).min(text.len());
        let end = (start + [1, 1, 2, 5, 30][rng.usize(..5)]).min(text.len());
        let kind =
            |piece: &str| piece.chars().next().map(|c| (c.is_numeric(), c.is_uppercase(), c.is_lowercase()));
        let (replaced, new): (_, Vec<&str>) = match rng.u8(..12) {
            0 | 1 => (start..end, Vec::new()),
            2 => (start..start, text[start..end].repeat([1, 1, 2, 40][rng.usize(..4)])),
            3 => (start..rng.usize(start..=end), vec![ODD_PIECES[rng.usize(..ODD_PIECES.len())]]),
            4 => (
                start..end,
                other.iter().skip(rng.usize(..other.len())).take(rng.usize(1..40)).copied().collect(),
            ),
            5 if rng.u8(..8) == 0 => (start..text.len(), Vec::new()),
            // A word in place of one like it often still parses, and so reaches further.
            _ => {
                let Some(at) = (start..text.len()).find(|&at| text[at].starts_with(char::is_alphanumeric))
                else {
                    continue;
                };
                let alike: Vec<&str> =
                    text.iter().copied().filter(|piece| kind(piece) == kind(text[at])).collect();
                (at..at + 1, vec![alike[rng.usize(..alike.len())]])
            }
        };
        text.splice(replaced, new);
    }
    text.concat()
}

/// Gives `accepts` damaged copies of `files`, each with its tag. It says whether the text was accepted.
fn fuzz<T: Copy + Send + 'static>(
    reader: &'static str,
    files: Vec<(T, String)>,
    cases: u64,
    accepts: fn(T, &str) -> bool,
) {
    let (seed, seconds, only) =
        (setting("FUZZ_SEED").unwrap_or(0), setting("FUZZ_SECONDS"), setting("FUZZ_CASE"));
    // An overflow ends the process, so the input is saved first.
    let saved = format!("{}/fuzz-{reader}.txt", env!("CARGO_TARGET_TMPDIR"));
    let (started, progress) = channel();
    let path = saved.clone();
    let worker = std::thread::spawn(move || {
        let clock = ThreadTime::now();
        let (mut accepted, mut refused) = (0, 0);
        let goes_on = |&case: &u64| match (only, seconds) {
            (Some(only), _) => case == only,
            (_, Some(seconds)) => clock.elapsed().as_secs() < seconds,
            _ => case < cases,
        };
        for case in (only.unwrap_or(0)..).take_while(goes_on) {
            let rng = &mut Rng::with_seed(seed << 32 | case);
            let [(tag, text), (_, other)] = [(); 2].map(|()| &files[rng.usize(..files.len())]);
            let text = damaged(rng, text, other);
            std::fs::write(&path, &text).unwrap();
            started.send(case).unwrap();
            if accepts(*tag, &text) {
                accepted += 1;
            } else {
                refused += 1;
            }
        }
        (accepted, refused)
    });
    let mut case = 0;
    let ending = loop {
        match progress.recv_timeout(PATIENCE) {
            Ok(next) => case = next,
            Err(RecvTimeoutError::Timeout) => break Err("hangs"),
            Err(RecvTimeoutError::Disconnected) => break worker.join().map_err(|_| "panics"),
        }
    };
    let (accepted, refused) = ending.unwrap_or_else(|fault| {
        panic!("{saved} {fault}; replay: FUZZ_SEED={seed} FUZZ_CASE={case} cargo test --test integration fuzz::{reader}")
    });
    println!("{reader}: {accepted} inputs accepted, {refused} refused");
    assert!(only.is_some() || accepted > 0 && refused > 0);
}

fn texts(folder: &str, extension: &str) -> Vec<String> {
    files_with(folder, extension).iter().map(read).collect()
}

/// The rule files that the manual shows, with those that they import written in.
fn rules_of_the_manual() -> Vec<String> {
    let mut all = Vec::new();
    for page in texts("docs", "md") {
        let mut known = HashMap::<&str, String>::new();
        for (heading, body) in fenced_blocks(&page) {
            let name = heading.split_once("file=").map_or("", |(_, name)| name);
            if name.ends_with(".rules") || name.ends_with(".props") {
                let mut text = body.to_owned();
                for (imported, rules) in &known {
                    text = text.replace(&format!("import \"{imported}\""), rules);
                }
                known.insert(name, text.clone());
                all.push(text);
            }
        }
    }
    all
}

/// An error is printed, since that quotes the text.
fn accepted<T>(result: Result<T, greff::Diagnostic>) -> Option<T> {
    result.map_err(|error| error.to_string()).ok()
}

#[test]
fn rules() {
    let extension = read("rules/gtt/variants/natural.rules");
    let whole = |folder| [texts(folder, "rules"), texts(folder, "props")].concat().join("\n");
    let folders = ["templates/new", "examples/blame", "examples/system-f-sub"].map(whole).to_vec();
    let files = [
        rules_of_the_manual(),
        folders,
        texts("tests/export/files", "rules"),
        vec![extension.replace("\"..\"", "gtt")],
    ];
    fuzz("rules", files.concat().into_iter().map(|text| ((), text)).collect(), 250, |(), text| {
        let Some(calculus) = accepted(Calculus::from_text("fuzz", text)) else { return false };
        let mut options = CheckOptions::default();
        options.cases = Some(5);
        options.jobs = 1;
        options.time = Some(Duration::from_millis(200));
        for (name, _) in calculus.properties().take(3) {
            accepted(calculus.check(name, &options).map(|report| report.to_string()));
        }
        // The renderers are not in the library. The length stands in for a draw.
        if let Some(format) = ["latex", "html", "markdown", "json"].get(text.len() % 12) {
            let path = format!("{}/fuzz-tables.rules", env!("CARGO_TARGET_TMPDIR"));
            std::fs::write(&path, text).unwrap();
            let finished = greff(&["tables", &path, "--format", format]);
            assert_eq!(finished.status, 0, "{}", finished.stderr);
        }
        true
    });
}

fn tagged(calculus: &'static Calculus, texts: Vec<String>) -> Vec<(&'static Calculus, String)> {
    texts.into_iter().map(|text| (calculus, text)).collect()
}

#[test]
fn programs() {
    let files = [
        tagged(&GREFF, texts("examples/greff/programs", "greff")),
        tagged(&GTT, texts("examples/gtt/programs", "gtt")),
    ];
    fuzz("programs", files.concat(), 1000, |calculus, text| {
        let mut options = RunOptions::default();
        options.fuel = 300;
        let Some(program) = accepted(calculus.program(&Source::new("fuzz", text))) else { return false };
        std::hint::black_box(program.finish(options).to_string());
        true
    });
}

/// Small goal files: the declarations of `file`, and each few of its goals.
fn goal_files(file: &str) -> Vec<String> {
    let text = read(file);
    let items: Vec<&str> = text.split_inclusive(";\n").collect();
    let is_goal = |item: &&str| item.lines().any(|line| line.starts_with("goal"));
    let (goals, others): (Vec<&str>, Vec<&str>) = items.into_iter().partition(is_goal);
    goals.chunks(2).map(|goals| others.concat() + &goals.concat()).collect()
}

#[test]
fn goals() {
    let of_greff = ["examples/greff/true.goals", "properties/greff/abstract.goals"].map(goal_files);
    let of_gtt = ["examples/gtt/casts.goals", "examples/gtt/thunkable.goals", "examples/gtt/cbv.goals"]
        .map(goal_files);
    fuzz(
        "goals",
        [tagged(&GREFF, of_greff.concat()), tagged(&GTT, of_gtt.concat())].concat(),
        150,
        |calculus, text| {
            let Some(goals) = accepted(calculus.goals(&Source::new("fuzz", text))) else { return false };
            let mut options = ProveOptions::default();
            options.timeout = Duration::from_millis(50);
            let mut session = Session::new(calculus, options);
            for goal in goals.into_iter().filter_map(|(_, goal)| accepted(goal)) {
                if let Verdict::Proved(proved) = session.attempt(&goal) {
                    assert!(!proved.outline().is_empty());
                }
            }
            true
        },
    );
}

#[test]
fn certificates() {
    let mut files = tagged(&GREFF, texts("tests/kernel/files", "json"));
    for (calculus, file) in [(&**GREFF, "examples/greff/true.goals"), (&*GTT, "examples/gtt/thunkable.goals")]
    {
        let mut session = Session::new(calculus, ProveOptions::default());
        for (_, goal) in
            calculus.goals(&Source::read(&root().join(file)).unwrap()).unwrap().into_iter().take(12)
        {
            let Verdict::Proved(proved) = session.attempt(&goal.unwrap()) else {
                panic!("{file} has an open goal")
            };
            files.push((calculus, proved.certificate().to_json()));
        }
    }
    fuzz("certificates", files, 1000, |calculus, text| {
        let Some(certificate) = accepted(Certificate::parse(&Source::new("fuzz", text))) else {
            return false;
        };
        certificate.verify(calculus);
        true
    });
}
