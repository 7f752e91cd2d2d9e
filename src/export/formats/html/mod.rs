//! Self-contained HTML pages, with MathML.

mod document;
mod format;
mod mathml;
mod page;
mod tables;

pub use format::Html;
