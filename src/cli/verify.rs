//! `greff verify`.

mod locate;

pub use locate::paths_from;

use super::output::{Status, say, warn};
use super::{Finished, load};
use crate::kernel::{Certificate, Grounds, Verified};
use crate::load::Calculus;
use crate::source::Diagnostic;
use serde_json::json;
use std::collections::HashMap;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub struct Arguments {
    /// The certificates
    #[arg(required = true, value_name = "CERTIFICATE")]
    files: Vec<PathBuf>,
    /// Check against this calculus, and not the one that each certificate names
    #[arg(long)]
    calculus: Option<String>,
    /// Print one JSON object for each certificate
    #[arg(long)]
    json: bool,
}

pub fn verify(arguments: &Arguments) -> Finished {
    let mut loaded = HashMap::new();
    let statuses =
        arguments.files.iter().map(|file| verify_file(file, arguments, &mut loaded).inspect_err(warn));
    Ok(statuses.map(|status| status.unwrap_or(Status::Unusable)).max().unwrap_or(Status::AsClaimed))
}

/// Adds the fields that say what a verdict rests on.
pub fn add_grounds(line: &mut serde_json::Value, grounds: &Grounds) {
    line["statement"] = grounds.statement.as_str().into();
    line["assumptions"] = grounds.assumptions.as_slice().into();
    line["hypotheses"] = grounds.hypotheses.as_slice().into();
}

/// Loads the first of `names` that can state what `certificate` claims, or else the first.
fn choose<'n>(
    names: &'n [String],
    certificate: &Certificate,
    loaded: &mut HashMap<String, Calculus>,
) -> Result<(&'n str, Grounds), Diagnostic> {
    for (index, name) in names.iter().enumerate() {
        if !loaded.contains_key(name) {
            match load(name) {
                Ok(calculus) => loaded.insert(name.clone(), calculus),
                Err(error) if index == 0 => return Err(error),
                Err(_) => break,
            };
        }
        if let Some(grounds) = certificate.grounds(&loaded[name]) {
            return Ok((name, grounds));
        }
    }
    Ok((&names[0], Grounds::default()))
}

fn verify_file(file: &Path, arguments: &Arguments, loaded: &mut HashMap<String, Calculus>) -> Finished {
    let certificate = Certificate::parse(&super::output::host().source_up_to(file, Certificate::MAX_BYTES)?)?;
    let names =
        arguments.calculus.clone().map_or_else(|| locate::candidates(file, &certificate), |name| vec![name]);
    let (name, grounds) = choose(&names, &certificate, loaded).map_err(|error| match arguments.calculus {
        Some(_) => error,
        None => error.note(format!("{} names this calculus; give another with `--calculus`", file.display())),
    })?;
    let calculus = &loaded[name];
    let same_rules = certificate.has_rules_of(calculus);
    if !same_rules {
        let message = format!(
            "{} was written for other rules than those of {name}, against which it is now checked",
            file.display()
        );
        warn(&Diagnostic::new(message).warning());
    }
    let (status, verdict, field, detail) = match certificate.verify(calculus) {
        Verified::Accepted(statement) => (Status::AsClaimed, "accepted", "statement", statement),
        Verified::Rejected(fault) => (Status::Refuted, "rejected", "reason", fault),
        Verified::Unknown(limit) => (Status::Undecided, "unknown", "reason", limit),
    };
    let (file, goal) = (file.display().to_string(), certificate.goal());
    if arguments.json {
        let mut line = json!({ "file": file, "goal": goal, "calculus": name, "same_rules": same_rules, "verdict": verdict });
        add_grounds(&mut line, &grounds);
        // An accepted `statement` ends with its conditions, for readers that know only that field.
        line[field] = detail.into();
        say(line);
    } else {
        let lines = grounds.lines().into_iter().chain((field == "reason").then_some(detail));
        say(lines
            .fold(format!("{file}: {verdict} by the rules of {name}"), |text, line| text + "\n  " + &line));
    }
    Ok(status)
}
