//! `greff run`.

use super::arguments::Chosen;
use super::output::{Status, say, warn};
use super::typesetting::Typesetting;
use super::{Finished, json};
use crate::engine::{Divergence, Outcome, Run, RunOptions, TraceStep};
use crate::export::Document;
use crate::load::Calculus;
use crate::source::Diagnostic;
use serde_json::json;
use std::path::{Path, PathBuf};

/// A typeset trace shows no more steps than this.
const MAX_TYPESET_STEPS: usize = 1_000;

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
    json: bool,
    #[command(flatten)]
    typesetting: Typesetting,
}

pub fn run(arguments: &Arguments) -> Finished {
    let calculus = arguments.calculus.load(&arguments.files[0])?;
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
    let program = super::output::host().source(file).and_then(|source| calculus.program(&source));
    let program = program.map_err(|error| arguments.calculus.explain(error, calculus));
    let result = program.as_ref().map_err(Diagnostic::clone).map(|program| {
        if arguments.typesetting.is_wanted() {
            return typeset_trace(program, options, document);
        }
        if !arguments.trace {
            return program.outcome(options, None);
        }
        let mut watch = |step: TraceStep| {
            if arguments.json {
                let mut line = json!({ "rule": step.rule(), "state": step.state() });
                step.emitted().into_iter().for_each(|labels| line["emits"] = labels.into());
                trace.push(line);
            } else {
                let emitted = step.emitted().map_or(String::new(), |labels| format!("    emits {labels}"));
                say(step_line(step.rule(), &step.state()) + &emitted);
            }
            true
        };
        program.outcome(options, Some(&mut watch))
    });
    let (result, emitted) = match result {
        Ok((outcome, emitted)) => (Ok(outcome), emitted),
        Err(error) => (Err(error), None),
    };
    let status = match &result {
        Ok(Outcome::Value(_)) => Status::AsClaimed,
        Ok(Outcome::OutOfFuel(_) | Outcome::Diverges(_)) => Status::Undecided,
        Ok(_) => Status::Refuted,
        Err(_) => Status::Unusable,
    };
    let outcome = result.unwrap_or_else(Outcome::Rejected);
    let fault =
        program.ok().filter(|_| matches!(outcome, Outcome::Error(_))).and_then(|run| run.fault(options));
    fault.iter().for_each(|fault| warn(&fault.diagnostic()));
    match &outcome {
        Outcome::Rejected(reason) => warn(reason),
        Outcome::OutOfFuel(limit) => warn(&Diagnostic::new(format!("{}: {limit}", file.display())).warning()),
        _ => {}
    }
    if arguments.json {
        let mut line = json::outcome(file, &outcome, fault.as_ref());
        emitted.into_iter().for_each(|labels| line["emits"] = labels.into());
        if arguments.trace {
            line["trace"] = trace.into();
        }
        say(line);
    } else if arguments.typesetting.is_wanted() {
        match &outcome {
            Outcome::Rejected(reason) => document.verbatim(&reason.to_string()),
            Outcome::Unhandled(operation) => document.note(&format!("Outcome: unhandled {operation}.")),
            Outcome::Diverges(_) | Outcome::Error(_) => document.note(&format!("Outcome: {outcome}.")),
            _ => document.note(&format!("Outcome: {}.", outcome.kind())),
        }
        fault.iter().for_each(|fault| document.verbatim(&fault.diagnostic().to_string()));
        emissions(&outcome, emitted).into_iter().for_each(|text| document.note(&format!("It {text}.")));
    } else {
        let file = if arguments.files.len() > 1 { format!("{}: ", file.display()) } else { String::new() };
        say(format!("{file}{outcome}"));
        if let Outcome::Diverges(Divergence { cycle, .. }) = &outcome {
            cycle.iter().for_each(|(rule, state)| say(format!("  {}", step_line(*rule, state))));
        }
        emissions(&outcome, emitted).into_iter().for_each(|text| say(format!("  {text}")));
    }
    status
}

fn step_line(rule: Option<&str>, state: &str) -> String {
    format!("{:16} {state}", rule.map_or(String::new(), |rule| format!("[{rule}]")))
}

/// The labels of the whole run in words, if its steps have any.
fn emissions(outcome: &Outcome, emitted: Option<String>) -> Option<String> {
    match outcome {
        Outcome::Diverges(divergence) => {
            divergence.lasso.as_ref().map(|[prefix, turn]| format!("emits {prefix}, then for ever {turn}"))
        }
        _ => emitted.map(|labels| format!("emits {labels}")),
    }
}

fn typeset_trace(program: &Run, options: RunOptions, document: &mut Document) -> (Outcome, Option<String>) {
    let (mut states, mut is_cut) = (Vec::new(), false);
    let outcome = program.outcome(
        options,
        Some(&mut |state| {
            is_cut = states.len() > MAX_TYPESET_STEPS;
            states.extend((!is_cut).then_some(state));
            !is_cut
        }),
    );
    if !states.is_empty() {
        document.trace(&states);
    }
    if !is_cut {
        return outcome;
    }
    document.note(&format!("Only the first {MAX_TYPESET_STEPS} steps are shown."));
    program.outcome(options, None)
}
