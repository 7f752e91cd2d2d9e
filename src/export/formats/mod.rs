//! The output formats.

mod coq;
pub(super) mod dot;
pub(super) mod html;
pub(super) mod json;
pub(super) mod latex;
mod markdown;

use super::format::Format;

/// Every format, in the order in which `--help` lists them.
pub static FORMATS: &[&dyn Format] =
    &[&latex::Latex, &markdown::Markdown, &html::Html, &json::Json, &dot::Dot, &coq::Coq];
