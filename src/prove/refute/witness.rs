//! Two programs that tell the sides of a goal apart.

use crate::run::Outcome;
use crate::source::Diagnostic;
use crate::term::{SortId, Term};
use std::fmt;

/// A counterexample to a goal: its two sides in the same context, with different outcomes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Witness {
    /// The left side's program, and the right side's.
    pub sides: [Side; 2],
    /// Each abstract term of the goal and its assumptions, with the closed term that it stands for here.
    pub instance: Vec<(String, String)>,
    /// The same, as terms.
    pub(crate) values: Vec<(String, Term, SortId)>,
    /// Present if the goal has no derivation, as this says, and no program is needed. Both sides are then empty.
    pub(crate) reason: Option<String>,
}

/// One program of a [`Witness`].
#[derive(Clone, Debug)]
pub struct Side {
    /// `left` or `right`.
    pub label: &'static str,
    /// Its text, which `greff run` accepts.
    pub program: String,
    /// How that text ran.
    pub outcome: Outcome,
    pub(crate) term: Term,
    pub(crate) sort: SortId,
    /// The value that it ends with, if it does.
    pub(crate) value: Option<(Term, SortId)>,
}

impl Side {
    /// How it ran, in words that are the same just when no observer can tell the difference.
    pub(crate) fn ending(&self) -> String {
        match &self.outcome {
            Outcome::Diverges(_) => "diverges: a state repeats".to_owned(),
            outcome => format!("ends with {outcome}"),
        }
    }
}

impl fmt::Display for Side {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "# {}: {}\n{}", self.label, self.ending(), self.program)
    }
}

impl Witness {
    /// That the rules give no derivation, as `failure` shows.
    pub(in crate::prove) fn of_failure(failure: Diagnostic) -> Witness {
        let (outcome, sort) = (Outcome::Rejected(failure.clone()), SortId(0));
        let side = |label| Side {
            label,
            program: String::new(),
            outcome: outcome.clone(),
            term: Term::Empty,
            sort,
            value: None,
        };
        let text = failure.to_string();
        let reason = Some(text.strip_prefix("error: ").unwrap_or(&text).trim_end().to_owned());
        Witness { sides: [side("left"), side("right")], instance: Vec::new(), values: Vec::new(), reason }
    }

    /// A line such as `at A = bool` for each abstract term.
    pub(crate) fn instance_lines(&self) -> impl Iterator<Item = String> {
        self.instance.iter().map(|(name, value)| format!("at {name} = {value}"))
    }
}

impl fmt::Display for Witness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(reason) = &self.reason {
            return writeln!(f, "{reason}");
        }
        for line in self.instance_lines() {
            writeln!(f, "# {line}")?;
        }
        let [left, right] = &self.sides;
        write!(f, "{left}{right}")
    }
}
