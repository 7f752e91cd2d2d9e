//! `greff verify`.

use super::output::{Status, say, warn};
use super::{Finished, load};
use crate::kernel::{Certificate, Verified};
use crate::source::{Diagnostic, Source};
use crate::spec::Calculus;
use serde_json::json;
use std::collections::HashMap;
use std::collections::hash_map::Entry;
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

fn verify_file(file: &Path, arguments: &Arguments, loaded: &mut HashMap<String, Calculus>) -> Finished {
    let certificate = Certificate::parse(&Source::read_up_to(file, Certificate::MAX_BYTES)?)?;
    let name = arguments.calculus.as_deref().unwrap_or(certificate.calculus());
    let calculus = match loaded.entry(name.to_owned()) {
        Entry::Occupied(known) => known.into_mut(),
        Entry::Vacant(vacant) => vacant.insert(load(name)?),
    };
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
        say(
            json!({ "file": file, "goal": goal, "calculus": name, "same_rules": same_rules, "verdict": verdict, field: detail }),
        );
    } else {
        say(format!("{file}: {verdict} by the rules of {name}\n  {detail}"));
    }
    Ok(status)
}
