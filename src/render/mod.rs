//! Tables, derivations, traces and counterexamples as LaTeX, HTML, Markdown, JSON and DOT.

mod defaults;
mod difference;
mod escape;
mod formula;
pub mod latex;
mod math;
mod sheet;
mod style;

pub use sheet::{Selection, Sheet};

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
