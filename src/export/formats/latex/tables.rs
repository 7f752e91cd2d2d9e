//! The macros for the rules and tables of a calculus.

use super::formula::with_macros;
use super::style_file::{standalone, style_file, with_prefix};
use crate::export::escape::{latex, latex_key};
use crate::export::format::Options;
use crate::export::tables::{Change, Figure, Phrase, Sheet, ShownRule, SortRow};
use std::fmt::Write;

/// The style file for `sheet`, or a complete document that shows all its tables.
pub fn tables(sheet: &Sheet, options: &Options) -> String {
    let mut definitions = String::new();
    for figure in &sheet.figures {
        definitions.push('\n');
        for rule in &figure.rules {
            let _ = writeln!(definitions, "\\greffsetrule{{{}}}{{{}}}", rule_key(rule), self::rule(rule));
        }
        let _ =
            writeln!(definitions, "\\greffsettable{{{}}}{{%\n{}}}", latex_key(&figure.name), table(figure));
    }
    definitions.push_str("\n\\newcommand\\greffalltables{%\n");
    for (section, figures) in sheet.sections() {
        if let Some(title) = section {
            let _ = writeln!(definitions, "  \\greffsection{{{}}}%", latex(title));
        }
        for figure in figures {
            let _ = writeln!(definitions, "  \\grefftable{{{}}}%", latex_key(&figure.name));
        }
    }
    if sheet.figures.is_empty() {
        definitions.push_str("  \\greffnote{There is nothing to show.}%\n");
    }
    definitions.push_str("}\n");
    let styles: Vec<_> = [&sheet.style].into_iter().chain(&sheet.base).collect();
    let file = style_file(&styles, &definitions, options);
    let text = if options.standalone { standalone(&sheet.title, &file, "\\greffalltables\n") } else { file };
    format!("% Written by `greff tables`; edit the rule files instead.\n{}", with_prefix(text, options))
}

fn rule_key(rule: &ShownRule) -> String {
    latex_key(&rule.name) + if rule.change == Some(Change::Base) { "/base" } else { "" }
}

fn joined(phrases: &[Phrase], around: (&str, &str), separator: &str) -> String {
    let each =
        phrases.iter().map(|phrase| format!("{}{}{}", around.0, with_macros(&phrase.formula), around.1));
    each.collect::<Vec<_>>().join(separator)
}

fn changed(change: Option<Change>, tex: String) -> String {
    let Some(change) = change else { return tex };
    let side = if change.is_old() { "old" } else { "new" };
    format!("\\greffchange{{{}}}{{{side}}}{{{tex}}}", change.label())
}

fn rule(rule: &ShownRule) -> String {
    let (name, conclusion) = (latex(&rule.name), with_macros(&rule.conclusion.formula));
    let tex = if rule.is_clause {
        let conditions = joined(&rule.premises, ("", ""), ",\\ \\greffbreak\n    ");
        format!("\\greffclause{{{name}}}\n  {{{conclusion}}}\n  {{{conditions}}}")
    } else {
        let mut premises = String::new();
        for (premise, &starts_row) in rule.premises.iter().zip(&rule.starts_row) {
            if !premises.is_empty() {
                premises += if starts_row { " \\\\\\\\\n   " } else { " \\\\\n   " };
            }
            let _ = write!(premises, "\\greffformula{{{}}}", with_macros(&premise.formula));
        }
        // With a space for premises, mathpartir still draws the bar.
        let premises = if premises.is_empty() { " " } else { &premises };
        format!("\\greffinfer{{{name}}}\n  {{{premises}}}\n  {{\\greffformula{{{conclusion}}}}}")
    };
    changed(rule.change, tex)
}

fn sort(row: &SortRow) -> String {
    let (sign, alternatives) = match row.kind {
        "name" => ("\\in", "\\text{Name}".to_owned()),
        "string" => ("\\in", "\\text{String}".to_owned()),
        "integer" => ("\\in", "\\mathbb{Z}".to_owned()),
        _ => ("::=", joined(&row.alternatives, ("", ""), "\n      \\greffor ")),
    };
    let (title, stems) = (latex(&row.title), joined(&row.stems, ("", ""), ", "));
    let earlier = if row.extends { "\\cdots \\greffor " } else { "" };
    changed(row.change, format!("\\greffsort{{{title}}}{{{stems}}}{{{sign}}}{{{earlier}{alternatives}}}"))
}

fn table(figure: &Figure) -> String {
    let form = figure.forms.first().map_or(String::new(), |form| with_macros(&form.formula));
    let mut notes: Vec<String> =
        figure.remark.iter().map(|remark| format!("\\grefftext{{{}}}", latex(remark))).collect();
    for (lead, phrases) in figure.notes() {
        notes.push(format!("{lead} {}.", joined(phrases, ("\\greffformula{", "}"), ";\\quad\n    ")));
    }
    let mut out = format!(
        "  \\greffheading{{{}}}{{{form}}}{{{}}}%\n",
        latex(figure.title()),
        notes.join("\\par\n    ")
    );
    if !figure.sorts.is_empty() {
        let rows: String = figure.sorts.iter().map(|row| format!("    {}%\n", sort(row))).collect();
        let _ = writeln!(out, "  \\greffgrammar{{%\n{rows}  }}%");
    }
    for run in figure.rules.chunk_by(|a, b| a.is_clause == b.is_clause) {
        let (layout, separator) =
            if run[0].is_clause { ("clauses", "%\n    ") } else { ("rules", " \\and\n    ") };
        let rules: Vec<String> =
            run.iter().map(|rule| format!("\\greffrule{{{}}}", rule_key(rule))).collect();
        let _ = writeln!(out, "  \\greff{layout}{{%\n    {}}}%", rules.join(separator));
    }
    out
}
