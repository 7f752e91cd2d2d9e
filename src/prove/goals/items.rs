//! The items of a goal file: each is a keyword, and text up to a semicolon.

use crate::calculus::Piece;
use crate::load::Calculus;
use crate::load::layout::Region;
use crate::prove::theory::{GoalFormat, ItemKind};
use crate::source::{Diagnostic, Sink, closest};
use crate::term::{SortId, Symbol};

/// One item of a file.
#[derive(Clone, Copy)]
pub struct Item<'f> {
    /// What its keyword makes it; `None` if it has an unknown keyword, or no end.
    pub kind: Option<ItemKind>,
    /// Its first word.
    pub keyword: Region<'f>,
    /// The text between that and its semicolon.
    pub body: Region<'f>,
}

impl Item<'_> {
    /// Whether it defines something, or may have been meant to.
    pub fn is_definition(self) -> bool {
        self.kind.is_none_or(ItemKind::is_definition)
    }
}

/// Whether `word` is in the notation of the terms of `sort`, or of their parts.
pub fn is_in_notation(calculus: &Calculus, sort: SortId, word: &str) -> bool {
    let (syntax, word) = (&calculus.syntax, Piece::Word(Symbol::new(word)));
    let mut forms = syntax.sorts_within(sort).into_iter().flat_map(|sort| &syntax[sort].forms);
    forms.any(|&form| syntax[form].items.iter().any(|item| item.piece == word))
}

/// The items of `text`.
pub fn items<'f>(
    calculus: &Calculus,
    format: &GoalFormat,
    mut text: Region<'f>,
    sink: &mut Sink,
) -> Vec<Item<'f>> {
    // Where terms have semicolons of their own, only one before a keyword ends an item.
    let in_terms = match format.claim {
        Some(claim) => is_in_notation(calculus, claim, ";"),
        None => calculus.syntax.forms.iter().any(|form| form.words().any(|word| word.as_str() == ";")),
    };
    let ends_item =
        |rest: Region| !in_terms || rest.is_empty() || format.item_kind(rest.first_name().0.text()).is_some();
    let mut items = Vec::new();
    while !text.is_empty() && !sink.is_full() {
        let (keyword, rest) = text.first_name();
        let kind = sink.recover(kind_of(format, keyword));
        let Some((body, rest)) = rest.up_to(';', ends_item) else {
            if kind.is_some() {
                sink.report(keyword.error("this item has no `;` at its end"));
            }
            items.push(Item { kind: None, keyword, body: rest });
            break;
        };
        let meant = kind.or_else(|| format.item_kind(closest(keyword.text(), format.keywords())?));
        // No other item can need a misspelt goal.
        if kind.is_some() || meant.is_none_or(ItemKind::is_definition) {
            items.push(Item { kind, keyword, body });
        }
        text = rest;
    }
    items
}

fn kind_of(format: &GoalFormat, keyword: Region) -> Result<ItemKind, Diagnostic> {
    format.item_kind(keyword.text()).ok_or_else(|| {
        let keywords = format.keywords();
        keyword.error(format!("expected one of: {}", keywords.join(", "))).suggest(keyword.text(), keywords)
    })
}

/// The further entries of a list, where `rest` follows one entry; `None` if that was the last.
pub fn after_comma(rest: Region<'_>) -> Result<Option<Region<'_>>, Diagnostic> {
    match rest.after_symbol(',') {
        None if !rest.is_empty() => Err(rest.start().error("expected `,` or `;`")),
        more => Ok(more),
    }
}
