//! Tables as Markdown, in the notation of the rule files. A difference is a `diff` block.

use crate::export::escape::markdown;
use crate::export::format::{Format, Options};
use crate::export::tables::{Change, Figure, Phrase, Sheet, plain};
use crate::source::Diagnostic;
use std::fmt::Write;

/// A document with a heading and a block of code for each table.
pub struct Markdown;

impl Format for Markdown {
    fn name(&self) -> &'static str {
        "markdown"
    }

    fn tables(&self, sheet: &Sheet, _: &Options) -> Result<String, Diagnostic> {
        let mut out = format!("# {}\n", markdown(&sheet.title));
        let level = if sheet.figures.iter().any(|figure| figure.section.is_some()) { "###" } else { "##" };
        let language = if sheet.base.is_some() { "diff" } else { "text" };
        for (section, figures) in sheet.sections() {
            if let Some(title) = section {
                let _ = writeln!(out, "\n## {}", markdown(title));
            }
            for figure in figures {
                let _ = writeln!(out, "\n{level} {}", markdown(figure.title()));
                introduction(figure, &mut out);
                block(figure, language, &mut out);
            }
        }
        if sheet.figures.is_empty() {
            out.push_str("\nThere is nothing to show.\n");
        }
        Ok(out)
    }
}

/// What comes between the heading of `figure` and its rules.
fn introduction(figure: &Figure, out: &mut String) {
    if let Some(form) = figure.forms.first() {
        let _ = writeln!(out, "\n{}", code(form));
    }
    if let Some(remark) = &figure.remark {
        let _ = writeln!(out, "\n{}", markdown(remark));
    }
    for (lead, phrases) in figure.notes() {
        let _ = writeln!(out, "\n{lead} {}.", phrases.iter().map(code).collect::<Vec<_>>().join("; "));
    }
}

/// The sorts and rules of `figure`, as a block of code.
fn block(figure: &Figure, language: &str, out: &mut String) {
    let mut lines: Vec<String> =
        figure.sorts.iter().map(|row| signed(row.change, plain::sort(row))).collect();
    for (index, rule) in figure.rules.iter().enumerate() {
        if index > 0 && !(rule.is_clause && figure.rules[index - 1].is_clause) {
            lines.push(String::new());
        }
        lines.push(signed(rule.change, plain::rule(rule)));
    }
    if !lines.is_empty() {
        let text = lines.join("\n");
        let fence = backticks(&text, 3);
        let _ = writeln!(out, "\n{fence}{language}\n{text}\n{fence}");
    }
}

fn signed(change: Option<Change>, text: String) -> String {
    let Some(change) = change else { return text };
    let sign = if change.is_old() { '-' } else { '+' };
    text.lines().map(|line| format!("{sign} {line}")).collect::<Vec<_>>().join("\n")
}

/// A run of at least `least` backticks that is longer than any in `text`.
fn backticks(text: &str, least: usize) -> String {
    "`".repeat(text.split(|c| c != '`').map(|run| run.len() + 1).fold(least, usize::max))
}

fn code(phrase: &Phrase) -> String {
    let (ticks, pad) = (backticks(&phrase.text, 1), if phrase.text.contains('`') { " " } else { "" });
    format!("{ticks}{pad}{}{pad}{ticks}", phrase.text)
}
