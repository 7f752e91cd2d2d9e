//! The macros that all LaTeX output uses, and the frame of a complete document.

use super::formula;
use crate::export::escape::{self, latex_key};
use crate::export::format::Options;
use crate::export::style::Style;
use rustc_hash::FxHashSet;
use std::fmt::Write;

/// The macros that do not depend on the calculus.
const LAYOUT: &str = include_str!("layout.tex");

/// The layout macros, the symbols and notations of `styles`, and then `definitions`.
/// Of two macros with one name, the first style's counts.
pub fn style_file(styles: &[&Style], definitions: &str, options: &Options) -> String {
    let mut out = String::from("\\edef\\greffrestoreat{\\catcode64=\\the\\catcode64\\relax}\\makeatletter\n");
    let mut seen = FxHashSet::default();
    for line in styles.iter().flat_map(|style| &style.typesetting.preamble) {
        if seen.insert(("preamble", line.as_str())) {
            let _ = writeln!(out, "{line}");
        }
    }
    out.push_str(&LAYOUT.replace("greff", options.prefix.as_deref().unwrap_or("greff")));
    out.push_str("\\greffrestoreat\n");
    if options.hides_annotations {
        out.push_str("\\greffannotationsfalse\n");
    }
    out.push_str("\n% Symbols\n");
    for word in styles.iter().flat_map(|style| style.words.values()) {
        if seen.insert(("symbol", word.name.as_str())) {
            let tex = formula::for_style_file(&word.tex);
            let _ = writeln!(out, r"\greffsetsymbol{{{}}}{{{tex}}}", latex_key(&word.name));
        }
    }
    out.push_str("\n% Notations, each with its fields in the order in which the rule files write them\n");
    for form in styles.iter().flat_map(|style| &style.macros).filter(|form| form.arity <= formula::MAX_ARITY)
    {
        if seen.insert(("form", &form.name)) {
            let (name, body) = (latex_key(&form.name), formula::definition(form));
            let written = form.written.replace(char::is_control, " ").replace("^^", "^ ^");
            let comment = if written.is_empty() { String::new() } else { format!(" % {written}") };
            let _ = writeln!(out, r"\greffsetform{{{name}}}[{}]{{{body}}}{comment}", form.arity);
        }
    }
    out + definitions
}

/// A complete document.
pub fn standalone(title: &str, style_file: &str, body: &str) -> String {
    let title = escape::latex(title);
    format!(
        "\\documentclass[10pt]{{article}}\n\\usepackage[margin=1in]{{geometry}}\n\\usepackage[T1]{{fontenc}}\n\
         \\IfFileExists{{lmodern.sty}}{{\\usepackage{{lmodern}}}}{{}}\n{style_file}\n\\raggedbottom\n\\begin{{document}}\n\
         \\begin{{center}}\\LARGE\\grefftext{{{title}}}\\end{{center}}\n{body}\\end{{document}}\n"
    )
}

/// `tex` with another prefix on its macros, so that a paper can have several calculi.
pub fn with_prefix(tex: String, options: &Options) -> String {
    let Some(prefix) = &options.prefix else { return tex };
    // Text never holds a backslash as itself, so only macros change.
    tex.replace(r"\greff", &format!(r"\{prefix}"))
}
