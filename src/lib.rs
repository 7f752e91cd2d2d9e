//! A metatheory checker: runs, tests, proves and typesets a calculus from one set of rule tables.

#![doc = include_str!("../docs/library.md")]
// Typesetting, mutation, matrices and lattices are not public, so only the commands reach them.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod api;
mod calculus;
mod certify;
mod check;
mod decide;
mod derive;
mod engine;
mod export;
mod generate;
mod gradual;
mod host;
mod kernel;
mod load;
mod notation;
mod prove;
mod run;
mod search;
mod source;
mod term;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;

#[cfg(feature = "quickcheck")]
pub use api::{Drawn, Sampled};
pub use api::{Instance, Sampler};
pub use certify::{Certificate, Verified};
pub use check::{CheckOptions, CheckVerdict, Counterexample, CoverCount, Report, RuleProfile};
pub use load::Calculus;
pub use prove::{Goal, NamedGoal, ProveOptions, Proved, Session, Side, Unknown, Verdict, Witness};
pub use run::{Divergence, Outcome, Run, RunOptions, TraceStep};
pub use source::{Diagnostic, Source};
