//! LaTeX: a style file with a macro for each rule, table and symbol, and documents that use it.

mod document;
mod format;
mod formula;
mod style_file;
mod tables;

pub use format::Latex;
pub use formula::expanded;
