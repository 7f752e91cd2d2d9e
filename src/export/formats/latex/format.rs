//! How LaTeX plugs in.

use super::{document, tables};
use crate::export::format::{DocumentFormat, Format, Options};
use crate::export::results::Document;
use crate::export::tables::Sheet;
use crate::source::Diagnostic;

/// A style file of the tables, or a document that uses it.
pub struct Latex;

impl Format for Latex {
    fn name(&self) -> &'static str {
        "latex"
    }

    fn tables(&self, sheet: &Sheet, options: &Options) -> Result<String, Diagnostic> {
        Ok(tables::tables(sheet, options))
    }

    fn documents(&self) -> Option<&dyn DocumentFormat> {
        Some(self)
    }
}

impl DocumentFormat for Latex {
    fn document(&self, document: &Document, options: &Options) -> String {
        document::document(document, options)
    }
}
