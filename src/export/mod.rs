//! Tables, derivations, traces and counterexamples as LaTeX, HTML, Markdown, JSON and DOT.

mod abridge;
mod defaults;
mod difference;
mod document;
pub mod dot;
mod escape;
mod formula;
pub mod html;
pub mod json;
pub mod latex;
pub mod lattice;
pub mod markdown;
mod math;
mod plain;
mod proof;
mod reach;
mod reductions;
mod sheet;
mod style;
#[cfg(test)]
mod tests;
pub mod typeset;

pub use document::{ChainStep, Document, aligned};
pub use reductions::Reductions;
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
