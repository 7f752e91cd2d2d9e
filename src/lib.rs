//! A metatheory checker: runs, tests, proves and typesets a calculus from one set of rule tables.

mod check;
mod checking;
mod generate;
mod kernel;
mod notation;
mod prove;
mod render;
mod solve;
mod source;
mod spec;
mod term;

#[doc(hidden)]
pub mod cli;

pub use check::{CheckOptions, CheckVerdict, Counterexample, CoverCount, Report};
pub use kernel::{Certificate, Verified};
pub use prove::{Goal, NamedGoal, ProveOptions, Proved, Session, Side, Unknown, Verdict, Witness};
pub use solve::{Outcome, Run, RunOptions, TraceStep};
pub use source::{Diagnostic, Source};
pub use spec::Calculus;
