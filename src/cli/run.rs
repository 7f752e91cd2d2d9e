//! `greff run`.

use super::arguments::Chosen;
use super::console::Console;
use super::output::{Status, say};
use super::typesetting::Typesetting;
use super::{Finished, json};
use crate::export::{Document, emissions};
use crate::gradual::FailedCast;
use crate::run::{Outcome, Run, RunOptions, TraceStep};
use crate::source::Diagnostic;
use serde_json::Value;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    /// The programs
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    calculus: Chosen,
    /// How many steps each program may take
    #[arg(long, value_name = "N", default_value_t = RunOptions::default().fuel)]
    fuel: u64,
    /// Show each step, with the name of its rule. Every format but text does
    #[arg(long)]
    trace: bool,
    /// Print one JSON object for each file
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    typesetting: Typesetting,
}

/// How a program ended.
struct Ending {
    outcome: Outcome,
    /// The labels of its steps, if they have any.
    emitted: Option<String>,
    /// The cast that its error is blamed on.
    fault: Option<FailedCast>,
    /// Its steps, if they are to be printed as JSON.
    trace: Vec<Value>,
}

pub fn run(console: &Console, arguments: &Arguments) -> Finished {
    let calculus = arguments.calculus.load(console, &arguments.files[0])?;
    let mut document = Document::new(&calculus, "Evaluation");
    let mut worst = Status::AsClaimed;
    for file in &arguments.files {
        document.heading(&file.display().to_string());
        let ending = match console.host().source(file).and_then(|source| calculus.program(&source)) {
            Ok(program) => {
                let ending = evaluate(&program, arguments, &mut document);
                worst = worst.max(status(&ending.outcome));
                ending
            }
            Err(error) => {
                worst = Status::Unusable;
                let outcome = Outcome::Rejected(arguments.calculus.explain(error, &calculus));
                Ending { outcome, emitted: None, fault: None, trace: Vec::new() }
            }
        };
        let blame = ending.fault.as_ref().map(FailedCast::diagnostic);
        if let Some(diagnostic) = blame.clone().or_else(|| complaint(file, &ending.outcome)) {
            console.warn(&diagnostic);
        }
        if arguments.json {
            print_json(file, ending, arguments);
        } else if arguments.typesetting.is_wanted() {
            document.outcome(&ending.outcome, blame.as_ref(), ending.emitted.as_deref());
        } else {
            print_text(file, &ending, arguments);
        }
    }
    arguments.typesetting.print(&document);
    Ok(worst)
}

/// Runs `program`, and shows its steps if they are asked for.
fn evaluate(program: &Run, arguments: &Arguments, document: &mut Document) -> Ending {
    let options = RunOptions { fuel: arguments.fuel };
    let mut trace = Vec::new();
    let mut watch = |step: TraceStep| {
        if arguments.json {
            trace.push(json::step(&step));
        } else {
            let emitted = step.emitted().map_or(String::new(), |labels| format!("    emits {labels}"));
            say(step_line(step.rule(), &step.state()) + &emitted);
        }
        true
    };
    let (outcome, emitted) = if arguments.typesetting.is_wanted() {
        document.evaluation(program, options)
    } else if arguments.trace {
        program.outcome(options, Some(&mut watch))
    } else {
        program.outcome(options, None)
    };
    let fault = if let Outcome::Error(_) = outcome { FailedCast::of(program, options) } else { None };
    Ending { outcome, emitted, fault, trace }
}

fn status(outcome: &Outcome) -> Status {
    match outcome {
        Outcome::Value(_) => Status::AsClaimed,
        Outcome::OutOfFuel(_) | Outcome::Diverges(_) => Status::Undecided,
        _ => Status::Refuted,
    }
}

/// Why the program in `file` has no result.
fn complaint(file: &Path, outcome: &Outcome) -> Option<Diagnostic> {
    match outcome {
        Outcome::Rejected(reason) => Some(reason.clone()),
        Outcome::OutOfFuel(limit) => Some(Diagnostic::new(format!("{}: {limit}", file.display())).warning()),
        _ => None,
    }
}

fn print_json(file: &Path, ending: Ending, arguments: &Arguments) {
    let mut line = json::outcome(file, &ending.outcome, ending.fault.as_ref());
    if let Some(labels) = ending.emitted {
        line["emits"] = labels.into();
    }
    if arguments.trace {
        line["trace"] = ending.trace.into();
    }
    say(line);
}

fn print_text(file: &Path, Ending { outcome, emitted, .. }: &Ending, arguments: &Arguments) {
    let file = if arguments.files.len() > 1 { format!("{}: ", file.display()) } else { String::new() };
    say(format!("{file}{outcome}"));
    if let Outcome::Diverges(divergence) = outcome {
        for (rule, state) in &divergence.cycle {
            say(format!("  {}", step_line(*rule, state)));
        }
    }
    if let Some(text) = emissions(outcome, emitted.as_deref()) {
        say(format!("  {text}"));
    }
}

fn step_line(rule: Option<&str>, state: &str) -> String {
    format!("{:16} {state}", rule.map_or(String::new(), |rule| format!("[{rule}]")))
}
