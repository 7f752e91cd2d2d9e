//! The lines of a grammar.

use super::change::Change;
use super::phrase::{Phrase, meta};
use crate::calculus::{Expr, Kind, SortKind};
use crate::export::style::Style;
use crate::source::Place;
use crate::term::SortId;
use std::sync::Arc;

/// One of the declarations of a sort: its first, or one that extends it.
#[derive(Clone, Copy)]
pub struct Declaration {
    pub sort: SortId,
    /// Its position among those of the sort.
    pub number: usize,
}

/// One line of a grammar.
pub struct SortRow {
    pub name: String,
    pub title: String,
    /// `name`, `constants`, `integer`, `string`, `tree`, `map`, `list`, `subsort` or `context`.
    pub kind: &'static str,
    /// For a sub-sort or context, the sort that it is part of.
    pub parent: Option<String>,
    pub stems: Vec<Phrase>,
    /// Whether the alternatives add to those of an earlier table.
    pub extends: bool,
    pub alternatives: Vec<Phrase>,
    /// For a map or list, one entry.
    pub entry: Option<Phrase>,
    pub change: Option<Change>,
}

impl SortRow {
    /// What a declaration adds to the grammar, if anything.
    pub(super) fn new(style: &Style, Declaration { sort: id, number }: Declaration) -> Option<SortRow> {
        let calculus = style.calculus;
        let sort = &calculus.syntax[id];
        let declaration = sort.declarations.get(number)?;
        let is_here = |place: &Place| {
            Arc::ptr_eq(&place.source, &declaration.source)
                && (declaration.span.start()..declaration.span.end()).contains(&place.span.start())
        };
        // `first` is where the alternatives begin, for a sort that can be extended.
        let (kind, alternatives, first): (_, Vec<Expr>, _) = match &sort.kind {
            SortKind::Name => {
                let constants = calculus.syntax.constants.iter().filter(|(.., place)| is_here(place));
                let names = constants.map(|(name, ..)| Expr::new(Kind::Name(name.clone(), id), Vec::new()));
                if number > 0 {
                    ("constants", names.collect(), Some(&sort.place))
                } else {
                    ("name", names.collect(), None)
                }
            }
            SortKind::Int => ("integer", Vec::new(), None),
            SortKind::Text => ("string", Vec::new(), None),
            SortKind::Tree => {
                let forms = sort.forms.iter().filter(|&&form| is_here(&calculus.syntax[form].place));
                let first = sort.forms.first().map(|&form| &calculus.syntax[form].place);
                ("tree", forms.map(|&form| style.pattern(form)).collect(), first)
            }
            SortKind::Collection(_) if sort.index.is_some() => {
                ("list", Vec::from_iter(calculus.syntax.dots_of(id)), None)
            }
            SortKind::Collection(collection) => {
                let longer = vec![meta(&sort.stems[0], id), style.pattern(collection.entry)];
                let alternatives = [Vec::new(), longer].map(|entries| Expr::new(Kind::Items(id), entries));
                (if collection.keyed { "map" } else { "list" }, alternatives.into(), None)
            }
            SortKind::Subset | SortKind::Context { .. } => {
                let rules = || calculus[calculus.tests[&id]].rules.iter().map(|&rule| &calculus[rule]);
                let patterns =
                    rules().filter(|rule| is_here(&rule.place)).map(|rule| rule.conclusion.clone());
                let kind = if sort.kind == SortKind::Subset { "subsort" } else { "context" };
                (kind, patterns.collect(), rules().next().map(|rule| &rule.place))
            }
        };
        if first.is_some() && alternatives.is_empty() {
            return None;
        }
        let chosen = style.typesetting.sorts.get(&id).and_then(|style| style.title.clone());
        Some(SortRow {
            name: sort.name.to_string(),
            title: chosen.unwrap_or_else(|| words_of(sort.name.as_str())),
            kind,
            parent: (sort.base != id).then(|| calculus.syntax[sort.base].name.to_string()),
            stems: sort.stems.iter().map(|stem| style.phrase(&meta(stem, id))).collect(),
            extends: first.is_some_and(|first| !is_here(first)),
            alternatives: alternatives.iter().map(|expr| style.phrase(expr)).collect(),
            entry: match &sort.kind {
                SortKind::Collection(collection) => Some(style.phrase(&style.pattern(collection.entry))),
                _ => None,
            },
            change: None,
        })
    }
}

/// `EvaluationContext` as "Evaluation context".
fn words_of(name: &str) -> String {
    let (mut words, chars) = (String::new(), name.chars().collect::<Vec<_>>());
    for (at, &c) in chars.iter().enumerate() {
        let is_lower = |at: usize| chars.get(at).is_some_and(|c| c.is_lowercase());
        if c.is_uppercase() && is_lower(at.wrapping_sub(1)) && is_lower(at + 1) {
            words.push(' ');
            words.extend(c.to_lowercase());
        } else {
            words.push(c);
        }
    }
    words
}
