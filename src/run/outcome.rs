//! The ways in which a program can end.

use crate::source::Diagnostic;

/// How a program ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Outcome {
    /// With this value.
    Value(String),
    /// With an error that the calculus allows, such as a failed cast, and which one if the `run` block says.
    Error(Option<String>),
    /// With this operation unhandled.
    Unhandled(String),
    /// In this state, which has no step and is no ending.
    Stuck(String),
    /// It did not end, or was not judged, within the limit described.
    OutOfFuel(String),
    /// It was not accepted, for this reason.
    Rejected(Diagnostic),
    /// It was shown never to end. In JSON output this is `out-of-fuel`, as with any amount it would be.
    Diverges(Divergence),
}

/// How a program was shown never to end.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Divergence {
    /// The argument, in words.
    pub reason: String,
    /// The first states of a cycle, if there is one, each but the first with the rule that led to it.
    pub cycle: Vec<(Option<&'static str>, String)>,
    /// If steps emit labels: those that come first, and those that then repeat for ever.
    pub lasso: Option<[String; 2]>,
}

impl Outcome {
    /// The outcome's name in JSON output.
    pub fn kind(&self) -> &'static str {
        match self {
            Outcome::Value(_) => "value",
            Outcome::Error(_) => "error",
            Outcome::Unhandled(_) => "unhandled",
            Outcome::Stuck(_) => "stuck",
            Outcome::OutOfFuel(_) | Outcome::Diverges(_) => "out-of-fuel",
            Outcome::Rejected(_) => "rejected",
        }
    }
}

impl std::fmt::Display for Outcome {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Outcome::Value(value) => f.write_str(value),
            Outcome::Unhandled(detail) | Outcome::Stuck(detail) | Outcome::Error(Some(detail)) => {
                write!(f, "{} {detail}", self.kind())
            }
            Outcome::Diverges(divergence) => write!(f, "diverges: {}", divergence.reason),
            _ => f.write_str(self.kind()),
        }
    }
}
