//! How HTML plugs in.

use super::{document, tables};
use crate::export::format::{DocumentFormat, Format, Options};
use crate::export::results::Document;
use crate::export::tables::Sheet;
use crate::source::Diagnostic;

/// One page that needs no other file.
pub struct Html;

impl Format for Html {
    fn name(&self) -> &'static str {
        "html"
    }

    fn tables(&self, sheet: &Sheet, options: &Options) -> Result<String, Diagnostic> {
        Ok(tables::tables(sheet, options))
    }

    fn documents(&self) -> Option<&dyn DocumentFormat> {
        Some(self)
    }
}

impl DocumentFormat for Html {
    fn document(&self, document: &Document, options: &Options) -> String {
        document::document(document, options)
    }
}
