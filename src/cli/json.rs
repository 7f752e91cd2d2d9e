//! The JSON objects that more than one command prints.

use crate::check::Report;
use crate::engine::{Divergence, FailedCast, Outcome};
use crate::load::Calculus;
use crate::source::Place;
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
    });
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

/// The fields that say how the program in `file` ended.
pub fn outcome(file: &Path, outcome: &Outcome, fault: Option<&FailedCast>) -> Value {
    let mut line = json!({ "file": file.display().to_string(), "outcome": outcome.kind() });
    let (field, detail) = match outcome {
        Outcome::Value(value) => ("value", value.clone()),
        Outcome::Unhandled(operation) => ("operation", operation.clone()),
        Outcome::Stuck(state) => ("state", state.clone()),
        Outcome::OutOfFuel(limit) => ("reason", limit.clone()),
        Outcome::Rejected(reason) => ("reason", reason.to_string()),
        Outcome::Error(which) => {
            which.iter().for_each(|which| line["error"] = which[..].into());
            let Some(fault) = fault else { return line };
            for (field, place) in [("blame", Some(&fault.cast)), ("against", fault.against.as_ref())] {
                place.into_iter().for_each(|place| line[field] = position(place, place.line().trim()));
            }
            let Some(operation) = &fault.operation else { return line };
            ("operation", operation.clone())
        }
        Outcome::Diverges(Divergence { reason, cycle, lasso }) => {
            line["diverges"] = true.into();
            line["cycle"] =
                cycle.iter().map(|(rule, state)| json!({ "rule": rule, "state": state })).collect();
            if let Some([prefix, turn]) = lasso {
                (line["emits"], line["then_for_ever"]) = (prefix[..].into(), turn[..].into());
            }
            ("reason", reason.clone())
        }
    };
    line[field] = detail.into();
    line
}
