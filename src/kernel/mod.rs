//! The trusted checker. A [`Deduction`] goes in, with the goal that it is meant to derive, and is accepted or not. The
//! kernel reads the calculus as data, and uses no folder but `term/` and `calculus/`.
//!
//! | File | Job |
//! |---|---|
//! | `deduction` | what a proof is: lines, each with the values of its rule's metavariables and the lines of its premises |
//! | `check`, `sorting` | whether each line is an instance of its rule, in terms of the calculus |
//! | `flow` | what a rule's text leaves to its modes: which names are fresh, and which maps are taken apart |
//! | `evaluate`, `premises`, `sequences`, `primitives` | a naive evaluator, for what has no derivation |
//! | `valuation` | the values of metavariables, matching and building |

mod check;
mod deduction;
mod evaluate;
mod flow;
mod premises;
mod primitives;
mod sequences;
mod sorting;
mod valuation;

pub use check::Rejection;
pub use deduction::{Assignment, Basis, Deduction, Inference};
pub use evaluate::{Kernel, Oracle, Stop};
pub use flow::{Flow, Flows, Scope};
pub use valuation::{Cited, Note, Record, Valuation};
