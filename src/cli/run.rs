//! `greff run`.

use super::output::{Status, say, warn};
use super::typesetting::Typesetting;
use super::{Finished, load};
use crate::render::Document;
use crate::solve::{Outcome, Run, RunOptions};
use crate::source::{Diagnostic, Source};
use crate::spec::Calculus;
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

/// A typeset trace shows no more steps than this.
const MAX_TYPESET_STEPS: usize = 1_000;

#[derive(clap::Args)]
pub struct Arguments {
    /// The programs
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// A bundled calculus, or the path of a rule file or folder
    #[arg(long, default_value = "greff")]
    calculus: String,
    /// How many steps each program may take
    #[arg(long, value_name = "N", default_value_t = RunOptions::default().fuel)]
    fuel: u64,
    /// Show each step, with the name of its rule. Every format but text does
    #[arg(long)]
    trace: bool,
    /// Print one JSON object for each file
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    typesetting: Typesetting,
}

pub fn run(arguments: &Arguments) -> Finished {
    let calculus = load(&arguments.calculus)?;
    let mut document = Document::new(&calculus, "Evaluation");
    let statuses = arguments.files.iter().map(|file| run_file(&calculus, file, arguments, &mut document));
    let status = statuses.max().unwrap_or(Status::AsClaimed);
    arguments.typesetting.print(&document);
    Ok(status)
}

fn run_file(calculus: &Calculus, file: &Path, arguments: &Arguments, document: &mut Document) -> Status {
    let options = RunOptions { fuel: arguments.fuel };
    let mut trace = Vec::new();
    document.heading(&file.display().to_string());
    let result = Source::read(file).and_then(|source| calculus.program(&source)).map(|program| {
        if arguments.typesetting.is_wanted() {
            return typeset_trace(&program, options, document);
        }
        if !arguments.trace {
            return program.finish(options);
        }
        program.trace(options, |step| {
            if arguments.json {
                trace.push(json!({ "rule": step.rule(), "state": step.state() }));
            } else {
                let label = step.rule().map_or(String::new(), |rule| format!("[{rule}]"));
                say(format!("{label:16} {}", step.state()));
            }
            true
        })
    });
    let status = match &result {
        Ok(Outcome::Value(_)) => Status::AsClaimed,
        Ok(Outcome::OutOfFuel(_)) => Status::Undecided,
        Ok(_) => Status::Refuted,
        Err(_) => Status::Unusable,
    };
    let outcome = result.unwrap_or_else(Outcome::Rejected);
    match &outcome {
        Outcome::Rejected(reason) => warn(reason),
        Outcome::OutOfFuel(limit) => warn(&Diagnostic::new(format!("{}: {limit}", file.display())).warning()),
        _ => {}
    }
    if arguments.json {
        let mut line = as_json(file, &outcome);
        if arguments.trace {
            line["trace"] = trace.into();
        }
        say(line);
    } else if arguments.typesetting.is_wanted() {
        match &outcome {
            Outcome::Rejected(reason) => document.verbatim(&reason.to_string()),
            Outcome::Unhandled(operation) => document.note(&format!("Outcome: unhandled {operation}.")),
            _ => document.note(&format!("Outcome: {}.", outcome.kind())),
        }
    } else if arguments.files.len() > 1 {
        say(format!("{}: {outcome}", file.display()));
    } else {
        say(outcome);
    }
    status
}

fn typeset_trace(program: &Run, options: RunOptions, document: &mut Document) -> Outcome {
    let (mut states, mut is_cut) = (Vec::new(), false);
    let outcome = program.trace(options, |state| {
        is_cut = states.len() > MAX_TYPESET_STEPS;
        states.extend((!is_cut).then_some(state));
        !is_cut
    });
    if !states.is_empty() {
        document.trace(&states);
    }
    if !is_cut {
        return outcome;
    }
    document.note(&format!("Only the first {MAX_TYPESET_STEPS} steps are shown."));
    program.finish(options)
}

fn as_json(file: &Path, outcome: &Outcome) -> Value {
    let mut line = json!({ "file": file.display().to_string(), "outcome": outcome.kind() });
    let (field, detail) = match outcome {
        Outcome::Value(value) => ("value", value.clone()),
        Outcome::Unhandled(operation) => ("operation", operation.clone()),
        Outcome::Stuck(state) => ("state", state.clone()),
        Outcome::OutOfFuel(limit) => ("reason", limit.clone()),
        Outcome::Rejected(reason) => ("reason", reason.to_string()),
        Outcome::Error => return line,
    };
    line[field] = detail.into();
    line
}
