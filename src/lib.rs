//! A metatheory checker: runs, tests, proves and typesets a calculus from one set of rule tables.

#![doc = include_str!("../docs/library.md")]

mod adapters;
mod check;
mod checking;
mod generate;
mod kernel;
mod lattice;
mod logic;
mod notation;
mod prove;
mod render;
mod sampler;
mod solve;
mod source;
mod spec;
mod term;

#[doc(hidden)]
pub mod cli;

#[cfg(feature = "quickcheck")]
pub use adapters::{Drawn, Sampled};
pub use check::{CheckOptions, CheckVerdict, Counterexample, CoverCount, Report};
pub use kernel::{Certificate, Verified};
pub use prove::{Goal, NamedGoal, ProveOptions, Proved, Session, Side, Unknown, Verdict, Witness};
pub use sampler::{Instance, Sampler};
pub use solve::{Divergence, Outcome, Run, RunOptions, TraceStep};
pub use source::{Diagnostic, Source};
pub use spec::Calculus;
