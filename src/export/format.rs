//! What an output format must be able to write, and what else it may.

use super::results::{Document, Reductions, Theorem};
use super::tables::Sheet;
use crate::gradual::{Lattice, Survey};
use crate::load::Calculus;
use crate::source::Diagnostic;

/// Choices that every format shares.
#[derive(Clone, Default)]
pub struct Options {
    /// Whether LaTeX is a complete document, rather than something to `\input`.
    pub standalone: bool,
    /// Whether to leave out what templates put in `\annotation`.
    pub hides_annotations: bool,
    /// What the names of LaTeX macros start with, if not `greff`.
    pub prefix: Option<String>,
}

/// An output format. Each command offers those that can write its results.
pub trait Format: Sync {
    /// What `--format` calls it.
    fn name(&self) -> &'static str;

    /// The tables of a calculus, unless it has something that the format cannot say.
    fn tables(&self, sheet: &Sheet, options: &Options) -> Result<String, Diagnostic>;

    /// What [`Format::tables`] shows, if that is not the rules themselves.
    fn tables_summary(&self) -> Option<&'static str> {
        None
    }

    /// How it writes results, if it can.
    fn documents(&self) -> Option<&dyn DocumentFormat> {
        None
    }

    /// How it draws graphs, if it can.
    fn graphs(&self) -> Option<&dyn GraphFormat> {
        None
    }

    /// How it writes proofs for another checker, if it can.
    fn proofs(&self) -> Option<&dyn ProofFormat> {
        None
    }
}

/// A file for another checker.
pub struct Written {
    pub text: String,
    /// Why each theorem that it lacks is left out.
    pub refusals: Vec<Diagnostic>,
}

/// A format that another checker reads. Its tables are the whole calculus, since each needs the others.
pub trait ProofFormat {
    /// The definitions of `calculus`, and the `theorems` with their proofs.
    fn theorems(&self, calculus: &Calculus, theorems: &[Theorem]) -> Result<Written, Diagnostic>;
}

/// A format for derivations, chains, traces and counterexamples.
pub trait DocumentFormat {
    /// The items of `document`, in order.
    fn document(&self, document: &Document, options: &Options) -> String;
}

/// A format for graphs.
pub trait GraphFormat {
    /// Every state that a term can reach.
    fn reductions(&self, title: &str, reductions: &Reductions) -> String;

    /// The versions of a program, ordered by precision.
    fn lattice(&self, title: &str, lattice: &Lattice, survey: &Survey) -> String;
}
