//! `greff verify`.

use super::console::Console;
use super::output::{Status, say};
use super::{Finished, json};
use crate::kernel::{Calculi, Certificate, Verified};
use crate::source::Diagnostic;
use serde_json::json;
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
    pub json: bool,
}

pub fn verify(console: &Console, arguments: &Arguments) -> Finished {
    let load = |name: &str| console.load(name);
    let mut calculi = Calculi::new(console.host(), &load);
    let mut worst = Status::AsClaimed;
    for file in &arguments.files {
        let status = verify_file(console, file, arguments, &mut calculi).unwrap_or_else(|error| {
            console.warn(&error);
            Status::Unusable
        });
        worst = worst.max(status);
    }
    Ok(worst)
}

fn verify_file(console: &Console, path: &Path, arguments: &Arguments, calculi: &mut Calculi) -> Finished {
    let certificate = Certificate::parse(&console.host().source_up_to(path, Certificate::MAX_BYTES)?)?;
    let file = path.display().to_string();
    let (calculus, grounds) = match &arguments.calculus {
        Some(name) => calculi.among(std::slice::from_ref(name), &certificate)?,
        None => calculi.named_by(&certificate, path).map_err(|error| {
            error.note(format!("{file} names this calculus; give another with `--calculus`"))
        })?,
    };
    let (name, same_rules) = (calculus.name(), certificate.has_rules_of(calculus));
    if !same_rules {
        let message = format!(
            "{file} was written for other rules than those of {name}, against which it is now checked"
        );
        console.warn(&Diagnostic::new(message).warning());
    }
    let (status, verdict, field, detail) = match certificate.verify(calculus) {
        Verified::Accepted(statement) => (Status::AsClaimed, "accepted", "statement", statement),
        Verified::Rejected(fault) => (Status::Refuted, "rejected", "reason", fault),
        Verified::Unknown(limit) => (Status::Undecided, "unknown", "reason", limit),
    };
    if arguments.json {
        let mut line = json!({
            "file": file, "goal": certificate.goal(), "calculus": name, "same_rules": same_rules, "verdict": verdict,
        });
        json::add_grounds(&mut line, &grounds);
        // An accepted `statement` ends with its conditions, for readers that know only that field.
        line[field] = detail.into();
        say(line);
    } else {
        let mut lines = vec![format!("{file}: {verdict} by the rules of {name}")];
        lines.extend(grounds.lines());
        if status != Status::AsClaimed {
            lines.push(detail);
        }
        say(lines.join("\n  "));
    }
    Ok(status)
}
