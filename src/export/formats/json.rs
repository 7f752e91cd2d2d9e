//! Tables as JSON. Within a version, fields are only ever added.

use super::latex::expanded;
use crate::export::format::{Format, Options};
use crate::export::tables::{Change, Phrase, Reach, Sheet};
use crate::source::Diagnostic;
use serde::Serialize;

const VERSION: u32 = 1;

#[derive(Serialize)]
struct Tables<'a> {
    format: &'static str,
    version: u32,
    title: &'a str,
    tables: Vec<Table<'a>>,
}

#[derive(Serialize)]
struct Table<'a> {
    name: &'a str,
    caption: &'a str,
    section: Option<&'a str>,
    kind: &'a str,
    forms: Vec<Text<'a>>,
    presupposes: Vec<Text<'a>>,
    sorts: Vec<Sort<'a>>,
    rules: Vec<Rule<'a>>,
}

#[derive(Serialize)]
struct Text<'a> {
    text: &'a str,
    latex: String,
}

#[derive(Serialize)]
struct Sort<'a> {
    name: &'a str,
    title: &'a str,
    kind: &'a str,
    parent: Option<&'a str>,
    extends: bool,
    metavariables: Vec<Text<'a>>,
    /// A collection has one: its entry.
    productions: Vec<Text<'a>>,
    change: Option<&'a str>,
}

#[derive(Serialize)]
struct Rule<'a> {
    name: &'a str,
    concludes: &'a str,
    premises: Vec<Text<'a>>,
    conclusion: Text<'a>,
    file: &'a str,
    line: usize,
    properties: Vec<&'a str>,
    change: Option<&'a str>,
}

/// One object that holds all the tables.
pub struct Json;

impl Format for Json {
    fn name(&self) -> &'static str {
        "json"
    }

    fn tables(&self, sheet: &Sheet, options: &Options) -> Result<String, Diagnostic> {
        Ok(object(sheet, options))
    }
}

fn object<'a>(sheet: &'a Sheet, options: &Options) -> String {
    let reach = Reach::new(sheet.style.calculus);
    let text = |phrase: &'a Phrase| Text {
        text: &phrase.text,
        latex: expanded(&phrase.formula, !options.hides_annotations),
    };
    let texts = |phrases: &'a [Phrase]| phrases.iter().map(text).collect::<Vec<_>>();
    let tables = sheet.figures.iter().map(|figure| {
        let sorts = figure.sorts.iter().map(|row| Sort {
            name: &row.name,
            title: &row.title,
            kind: row.kind,
            parent: row.parent.as_deref(),
            extends: row.extends,
            metavariables: texts(&row.stems),
            productions: texts(row.entry.as_ref().map_or(&row.alternatives, std::slice::from_ref)),
            change: row.change.map(Change::label),
        });
        let rules = figure.rules.iter().map(|rule| {
            let base = sheet.base.as_ref().filter(|_| rule.change.is_some_and(Change::is_old));
            let properties = reach.properties(sheet.style.calculus, rule).filter(|_| base.is_none());
            Rule {
                name: &rule.name,
                concludes: base.unwrap_or(&sheet.style).calculus[rule.relation].name.as_str(),
                premises: texts(&rule.premises),
                conclusion: text(&rule.conclusion),
                file: rule.place.source.name(),
                line: rule.place.line_and_column().0,
                properties: properties.collect(),
                change: rule.change.map(Change::label),
            }
        });
        Table {
            name: &figure.name,
            caption: &figure.caption,
            section: figure.section.as_deref(),
            kind: figure.kind,
            forms: texts(&figure.forms),
            presupposes: texts(&figure.presupposes),
            sorts: sorts.collect(),
            rules: rules.collect(),
        }
    });
    let whole =
        Tables { format: "greff-tables", version: VERSION, title: &sheet.title, tables: tables.collect() };
    serde_json::to_string_pretty(&whole).expect("strings, numbers and lists are always JSON") + "\n"
}
