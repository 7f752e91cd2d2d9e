//! `greff run`.

use super::output::{Status, say, warn};
use super::{Finished, load};
use crate::solve::{Outcome, RunOptions};
use crate::source::{Diagnostic, Source};
use crate::spec::Calculus;
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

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
    /// Show each step, with the name of its rule
    #[arg(long)]
    trace: bool,
    /// Print one JSON object for each file
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments) -> Finished {
    let calculus = load(&arguments.calculus)?;
    let statuses = arguments.files.iter().map(|file| run_file(&calculus, file, arguments));
    Ok(statuses.max().unwrap_or(Status::AsClaimed))
}

fn run_file(calculus: &Calculus, file: &Path, arguments: &Arguments) -> Status {
    let options = RunOptions { fuel: arguments.fuel };
    let mut trace = Vec::new();
    let result = Source::read(file).and_then(|source| calculus.program(&source)).map(|program| {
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
    } else if arguments.files.len() > 1 {
        say(format!("{}: {outcome}", file.display()));
    } else {
        say(outcome);
    }
    status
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
