//! `greff verify`.

use super::console::Console;
use super::output::{Status, say};
use super::typesetting::{Shown, TEXT, print_theorems, text_or};
use super::{Finished, json};
use crate::certify::{Calculi, Certificate, Verified};
use crate::export::{Format, Theorem};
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
    /// Write one certificate, as it stands, for another checker
    #[arg(long, default_value = TEXT, value_parser = text_or(|format| format.proofs().is_some()), conflicts_with = "json")]
    format: Shown,
}

pub fn verify(console: &Console, arguments: &Arguments) -> Finished {
    if arguments.format.is_some() && arguments.files.len() > 1 {
        return Err(Diagnostic::new("with `--format`, give one certificate"));
    }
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
    let (verified, trusted) = certificate.verdict(calculus);
    let (status, verdict, field, detail) = match verified {
        Verified::Accepted(statement) => (Status::AsClaimed, "accepted", "statement", statement),
        Verified::Rejected(fault) => (Status::Refuted, "rejected", "reason", fault),
        Verified::Unknown(limit) => (Status::Undecided, "unknown", "reason", limit),
    };
    if let Some(format) = arguments.format.and_then(Format::proofs) {
        if status != Status::AsClaimed {
            console.warn(&Diagnostic::new(format!("{file}: {verdict} by the rules of {name}")).note(detail));
        }
        let Ok((statement, deduction)) = certificate.deduction(calculus) else { return Ok(status) };
        let theorem = Theorem { name: certificate.goal().to_owned(), statement, deduction };
        return Ok(status.max(print_theorems(console, format, calculus, &[theorem])?));
    } else if arguments.json {
        let mut line = json!({
            "file": file, "goal": certificate.goal(), "calculus": name, "same_rules": same_rules, "verdict": verdict,
            "trusted": trusted,
        });
        json::add_grounds(&mut line, &grounds);
        // An accepted `statement` ends with its conditions, for readers that know only that field.
        line[field] = detail.into();
        say(line);
    } else {
        let mut lines = vec![format!("{file}: {verdict} by the rules of {name}")];
        lines.extend(grounds.lines());
        lines
            .extend((!trusted.is_empty()).then(|| format!("trusting the engine for {}", trusted.join(", "))));
        if status != Status::AsClaimed {
            lines.push(detail);
        }
        say(lines.join("\n  "));
    }
    Ok(status)
}
