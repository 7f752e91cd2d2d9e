//! How DOT plugs in.

use super::{document, judgments, lattice, reductions};
use crate::export::format::{DocumentFormat, Format, GraphFormat, Options};
use crate::export::results::{Document, Reductions};
use crate::export::tables::Sheet;
use crate::gradual::{Lattice, Survey};
use crate::source::Diagnostic;

/// Input for Graphviz.
pub struct Dot;

impl Format for Dot {
    fn name(&self) -> &'static str {
        "dot"
    }

    fn tables(&self, sheet: &Sheet, _: &Options) -> Result<String, Diagnostic> {
        Ok(judgments::judgments(sheet))
    }

    fn tables_summary(&self) -> Option<&'static str> {
        Some("The graph of judgments")
    }

    fn documents(&self) -> Option<&dyn DocumentFormat> {
        Some(self)
    }

    fn graphs(&self) -> Option<&dyn GraphFormat> {
        Some(self)
    }
}

impl DocumentFormat for Dot {
    fn document(&self, document: &Document, _: &Options) -> String {
        document::document(document)
    }
}

impl GraphFormat for Dot {
    fn reductions(&self, title: &str, reductions: &Reductions) -> String {
        reductions::reductions(title, reductions)
    }

    fn lattice(&self, title: &str, lattice: &Lattice, survey: &Survey) -> String {
        lattice::diagram(title, lattice, survey)
    }
}
