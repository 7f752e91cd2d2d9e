//! The tables of a calculus that every format shows: which, and in what order.

use super::figure::Figure;
use super::sort_row::Declaration;
use crate::calculus::{Definition, RuleId, Table};
use crate::export::style::Style;
use crate::load::Calculus;
use crate::source::Diagnostic;
use std::path::Path;

/// Which tables and rules to show. With no names, it is all that are not hidden.
#[derive(Default)]
pub struct Selection {
    pub tables: Vec<String>,
    pub rules: Vec<String>,
}

/// Tables that are ready to be written out.
pub struct Sheet<'c> {
    pub calculus: &'c Calculus,
    pub title: String,
    pub style: Style<'c>,
    /// In a difference, the style of the base.
    pub base: Option<Style<'c>>,
    pub figures: Vec<Figure>,
}

impl<'c> Sheet<'c> {
    /// The tables of `calculus` that are not hidden, or `all` of them.
    pub fn new(calculus: &'c Calculus, all: bool) -> Sheet<'c> {
        let style = Style::new(calculus);
        let (mut figures, mut hidden, mut section) = (Vec::new(), Vec::new(), None);
        let mut mentions = vec![0; calculus.syntax.sorts.len()];
        for table in &calculus.tables {
            let mut declarations = Vec::new();
            for &sort in &table.sorts {
                declarations.push(Declaration { sort, number: mentions[sort.0 as usize] });
                mentions[sort.0 as usize] += 1;
            }
            section = style.typesetting.sections.get(&table.name).or(section);
            let is_auxiliary = is_auxiliary(calculus, table, &declarations);
            let mut figure = Figure::new(&style, table, &declarations);
            figure.section =
                section.map(|title| if is_auxiliary { "Auxiliary tables".into() } else { title.clone() });
            let chosen = style.typesetting.shown.get(&table.name).copied();
            if all || chosen.unwrap_or(!is_auxiliary) {
                figures.push(figure);
            } else {
                hidden.push(figure);
            }
        }
        if figures.is_empty() {
            figures = hidden;
        }
        let title = style.typesetting.title.clone().unwrap_or_else(|| short_name(calculus));
        Sheet { calculus, title, style, base: None, figures }
    }

    /// Keeps only what `selection` names, if it names anything.
    pub fn select(mut self, selection: &Selection) -> Result<Sheet<'c>, Diagnostic> {
        let tables = self.figures.iter().map(|figure| figure.name.as_str());
        let rules = self.figures.iter().flat_map(|figure| &figure.rules).map(|rule| rule.name.as_str());
        let known: [Vec<&str>; 2] = [tables.collect(), rules.collect()];
        let wanted = [("table", &selection.tables), ("rule", &selection.rules)];
        for ((what, names), known) in wanted.into_iter().zip(known) {
            if let Some(name) = names.iter().find(|name| !known.contains(&name.as_str())) {
                let changed = if self.base.is_some() { "changed " } else { "" };
                return Err(
                    Diagnostic::new(format!("there is no {changed}{what} `{name}`")).suggest(name, known)
                );
            }
        }
        if selection.names_something() {
            self.figures.retain_mut(|figure| {
                if selection.tables.contains(&figure.name) {
                    return true;
                }
                figure.rules.retain(|rule| selection.rules.contains(&rule.name));
                !figure.rules.is_empty()
            });
        }
        Ok(self)
    }

    /// The tables, in runs that share a section.
    pub fn sections(&self) -> impl Iterator<Item = (Option<&str>, &[Figure])> {
        self.figures.chunk_by(|a, b| a.section == b.section).map(|run| (run[0].section.as_deref(), run))
    }
}

impl Selection {
    pub fn names_something(&self) -> bool {
        !self.tables.is_empty() || !self.rules.is_empty()
    }
}

/// The name of `calculus`, without the folders and extension of a path, so that output is alike on all machines.
pub fn short_name(calculus: &Calculus) -> String {
    let stem = Path::new(calculus.name()).file_stem();
    stem.map_or(calculus.name().to_owned(), |stem| stem.to_string_lossy().into_owned())
}

/// Whether `table` holds lemmas, or stands among the properties.
fn is_auxiliary(calculus: &Definition, table: &Table, declarations: &[Declaration]) -> bool {
    let is_lemma = |&rule: &RuleId| !calculus[calculus[rule].relation].rules.contains(&rule);
    let place = (table.relation.map(|relation| &calculus[relation].place))
        .or(declarations.first().and_then(|first| calculus.syntax[first.sort].declarations.get(first.number)))
        .or(table.rules.first().map(|&rule| &calculus[rule].place));
    let among_properties = place.is_some_and(|place| {
        let path = Path::new(place.source.name());
        path.extension().is_some_and(|extension| extension == "props")
            || path.ancestors().skip(2).take(2).any(|folder| folder.ends_with("properties"))
    });
    among_properties || table.rules.first().is_some_and(is_lemma)
}
