//! Runs what a user gives, and tells them what happened. A program goes in and an [`Outcome`] comes out, as the
//! calculus's `run` block says; a [`Query`] goes in and its derivations come out, or the reason why it has none.
//!
//! [`Derivations`] and [`Explanations`] are observers of the engine, which knows neither. To record something
//! else of a run, implement [`Observer`](crate::engine::Observer) in the folder that needs it.

mod derivation;
mod explain;
mod failure;
mod outcome;
mod program;
mod query;
mod runner;
mod step_rule;

pub use derivation::{Derivation, Derivations};
pub use explain::explain;
pub use failure::Explanations;
pub use outcome::{Divergence, Outcome};
pub use program::{Ended, Run, RunOptions, TraceStep};
pub use query::{Judged, Query, has_gap, on_samples};
pub use runner::{Ending, Runner, Runners};
