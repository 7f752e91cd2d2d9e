//! Two programs that tell the sides of a goal apart.

use crate::run::Outcome;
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
    /// A line such as `at A = bool` for each abstract term.
    pub(crate) fn instance_lines(&self) -> impl Iterator<Item = String> {
        self.instance.iter().map(|(name, value)| format!("at {name} = {value}"))
    }
}

impl fmt::Display for Witness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for line in self.instance_lines() {
            writeln!(f, "# {line}")?;
        }
        let [left, right] = &self.sides;
        write!(f, "{left}{right}")
    }
}
