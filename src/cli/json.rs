//! The JSON objects that the commands share.

use crate::certify::Grounds;
use crate::check::Report;
use crate::gradual::FailedCast;
use crate::load::Calculus;
use crate::run::{Divergence, Outcome, TraceStep};
use crate::source::{Diagnostic, Place};
use serde_json::{Map, Value, json};
use std::path::Path;

/// The fields of one run of a property.
pub fn report(calculus: &Calculus, report: &Report) -> Value {
    let counts =
        |counts: &[(String, u64)]| counts.iter().map(|(name, count)| (name.clone(), json!(count))).collect();
    let (rules, roots): (Map<_, _>, Map<_, _>) = (counts(&report.rules), counts(&report.roots));
    let covers: Map<_, _> =
        report.covers.iter().map(|cover| (cover.label.clone(), json!(cover.cases))).collect();
    let mut line = json!({
        "calculus": calculus.name(), "property": report.property, "title": report.title,
        "verdict": report.verdict.kind(), "expected": report.expected.kind(),
        "cases": report.cases, "seed": report.seed, "seconds": report.seconds, "mean_size": report.mean_size,
        "discards": report.discards, "out_of_fuel": report.out_of_fuel, "undecided": report.undecided,
        "regressions": report.regressions, "stale": report.stale, "exhaustive": report.exhaustive,
        "covers": covers, "rules": rules, "roots": roots, "doubts": report.doubts,
        "distinct": report.distinct, "warnings": report.warnings, "vacuous": report.vacuous,
    });
    if !report.profile.is_empty() {
        let rules = report.profile.iter().map(|rule| {
            json!({ "rule": rule.rule, "seconds": rule.seconds, "tries": rule.tries, "dead_ends": rule.dead_ends })
        });
        line["profile"] = rules.collect();
    }
    if let Some(found) = &report.counterexample {
        let values: Map<_, _> =
            found.values.iter().map(|(label, value)| (label.clone(), json!(value))).collect();
        line["counterexample"] = json!(found.to_string());
        line["values"] = json!(values);
        line["reasons"] = json!(found.reasons);
        line["size"] = json!(found.size);
        line["case"] = json!(found.case);
        line["rule"] = json!(found.rule);
        line["replay"] = json!(report.replay());
    }
    line
}

/// Where `place` is, and `text`.
pub fn position(place: &Place, text: &str) -> Value {
    let (line, column) = place.line_and_column();
    json!({ "line": line, "column": column, "text": text })
}

/// One of the errors that ended a command.
pub fn error(error: &Diagnostic) -> Value {
    let place = error.location();
    json!({
        "severity": "error", "message": error.message(), "file": place.map(|(file, ..)| file),
        "line": place.map(|(_, line, _)| line), "column": place.map(|(.., column)| column), "notes": error.notes(),
    })
}

/// Adds the fields that say what a verdict rests on.
pub fn add_grounds(line: &mut Value, grounds: &Grounds) {
    line["statement"] = grounds.statement.as_str().into();
    line["assumptions"] = grounds.assumptions.as_slice().into();
    line["hypotheses"] = grounds.hypotheses.as_slice().into();
}

/// One state of a trace.
pub fn step(step: &TraceStep) -> Value {
    let mut line = json!({ "rule": step.rule(), "state": step.state() });
    if let Some(labels) = step.emitted() {
        line["emits"] = labels.into();
    }
    line
}

/// The fields that say how the program in `file` ended.
pub fn outcome(file: &Path, outcome: &Outcome, fault: Option<&FailedCast>) -> Value {
    let mut line = json!({ "file": file.display().to_string(), "outcome": outcome.kind() });
    match outcome {
        Outcome::Value(value) => line["value"] = json!(value),
        Outcome::Unhandled(operation) => line["operation"] = json!(operation),
        Outcome::Stuck(state) => line["state"] = json!(state),
        Outcome::OutOfFuel(limit) => line["reason"] = json!(limit),
        Outcome::Rejected(reason) => line["reason"] = json!(reason.to_string()),
        Outcome::Error(which) => {
            if let Some(which) = which {
                line["error"] = json!(which);
            }
            if let Some(fault) = fault {
                add_blame(&mut line, fault);
            }
        }
        Outcome::Diverges(Divergence { reason, cycle, lasso }) => {
            line["diverges"] = true.into();
            line["cycle"] =
                cycle.iter().map(|(rule, state)| json!({ "rule": rule, "state": state })).collect();
            if let Some([prefix, turn]) = lasso {
                line["emits"] = json!(prefix);
                line["then_for_ever"] = json!(turn);
            }
            line["reason"] = json!(reason);
        }
    }
    line
}

fn add_blame(line: &mut Value, fault: &FailedCast) {
    let quoted = |place: &Place| position(place, place.line().trim());
    line["blame"] = quoted(&fault.cast);
    if let Some(against) = &fault.against {
        line["against"] = quoted(against);
    }
    if let Some(operation) = &fault.operation {
        line["operation"] = json!(operation);
    }
}
