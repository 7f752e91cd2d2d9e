//! Typesets a calculus's rule tables, and the results of commands: derivations, traces and counterexamples.
//!
//! `tables` makes a [`Sheet`] of a calculus and its `typeset` blocks, and `results` collects a [`Document`]. Both hold
//! formulas in the calculus's `style`, and a [`Format`] turns either into text.
//!
//! To add a format, implement [`Format`] in a new file of `formats/`, and list it in [`FORMATS`].

mod columns;
mod escape;
mod format;
mod formats;
pub mod lattice;
mod math;
mod results;
mod style;
mod tables;
#[cfg(test)]
mod tests;
pub mod typeset;

pub use columns::aligned;
pub use format::{Format, Options, ProofFormat};
pub use formats::FORMATS;
pub use results::{ChainStep, Document, Reductions, Theorem, emissions};
pub use tables::{Selection, Sheet};
