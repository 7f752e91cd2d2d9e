//! The run of a program, as part of a document.

use super::document::Document;
use crate::run::{Outcome, Run, RunOptions};
use crate::source::Diagnostic;

/// A typeset trace shows no more steps than this.
const MAX_STEPS: usize = 1_000;

impl Document<'_> {
    /// Runs `program` and adds its first states. Gives how it ended, and the labels that it emitted.
    pub fn evaluation(&mut self, program: &Run, options: RunOptions) -> (Outcome, Option<String>) {
        let (mut states, mut is_cut) = (Vec::new(), false);
        let mut watch = |state| {
            is_cut = states.len() > MAX_STEPS;
            if !is_cut {
                states.push(state);
            }
            !is_cut
        };
        let ending = program.outcome(options, Some(&mut watch));
        if !states.is_empty() {
            self.trace(&states);
        }
        if !is_cut {
            return ending;
        }
        self.note(&format!("Only the first {MAX_STEPS} steps are shown."));
        program.outcome(options, None)
    }

    /// Adds how a run ended, the `blame` for its error, and the labels that it `emitted`.
    pub fn outcome(&mut self, outcome: &Outcome, blame: Option<&Diagnostic>, emitted: Option<&str>) {
        match outcome {
            Outcome::Rejected(reason) => self.verbatim(&reason.to_string()),
            Outcome::Unhandled(operation) => self.note(&format!("Outcome: unhandled {operation}.")),
            Outcome::Diverges(_) | Outcome::Error(_) => self.note(&format!("Outcome: {outcome}.")),
            _ => self.note(&format!("Outcome: {}.", outcome.kind())),
        }
        if let Some(blame) = blame {
            self.verbatim(&blame.to_string());
        }
        if let Some(text) = emissions(outcome, emitted) {
            self.note(&format!("It {text}."));
        }
    }
}

/// The labels of a whole run in words, if its steps have any.
pub fn emissions(outcome: &Outcome, emitted: Option<&str>) -> Option<String> {
    match outcome {
        Outcome::Diverges(divergence) => {
            divergence.lasso.as_ref().map(|[prefix, turn]| format!("emits {prefix}, then for ever {turn}"))
        }
        _ => emitted.map(|labels| format!("emits {labels}")),
    }
}
