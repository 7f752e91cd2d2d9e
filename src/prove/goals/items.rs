//! The items of a goal file: each is a keyword, and text up to a semicolon.

use crate::calculus::Piece;
use crate::load::Calculus;
use crate::load::layout::Region;
use crate::prove::theory::{GoalFormat, ItemKind};
use crate::source::Diagnostic;
use crate::term::{SortId, Symbol};

/// One item of a file.
#[derive(Clone, Copy)]
pub struct Item<'f> {
    /// What its keyword makes it.
    pub kind: ItemKind,
    /// Its first word.
    pub keyword: Region<'f>,
    /// The text between that and its semicolon.
    pub body: Region<'f>,
}

/// Whether `word` is in the notation of the terms of `sort`, or of their parts.
pub fn is_in_notation(calculus: &Calculus, sort: SortId, word: &str) -> bool {
    let (syntax, word) = (&calculus.syntax, Piece::Word(Symbol::new(word)));
    let mut forms = syntax.sorts_within(sort).into_iter().flat_map(|sort| &syntax[sort].forms);
    forms.any(|&form| syntax[form].items.iter().any(|item| item.piece == word))
}

/// The items of `text`, whose goals are terms of the sort `claim`.
pub fn items<'f>(
    calculus: &Calculus,
    format: &GoalFormat,
    claim: SortId,
    mut text: Region<'f>,
) -> Result<Vec<Item<'f>>, Diagnostic> {
    // Where terms have semicolons of their own, only one before a keyword ends an item.
    let in_terms = is_in_notation(calculus, claim, ";");
    let ends_item =
        |rest: Region| !in_terms || rest.is_empty() || format.item_kind(rest.first_name().0.text()).is_some();
    let mut items = Vec::new();
    while !text.is_empty() {
        let (keyword, rest) = text.first_name();
        let Some(kind) = format.item_kind(keyword.text()) else {
            let keywords = format.keywords();
            let error = keyword.error(format!("expected one of: {}", keywords.join(", ")));
            return Err(error.suggest(keyword.text(), keywords));
        };
        let (body, rest) =
            rest.up_to(';', ends_item).ok_or_else(|| keyword.error("this item has no `;` at its end"))?;
        items.push(Item { kind, keyword, body });
        text = rest;
    }
    Ok(items)
}

/// The further entries of a list, where `rest` follows one entry; `None` if that was the last.
pub fn after_comma(rest: Region<'_>) -> Result<Option<Region<'_>>, Diagnostic> {
    match rest.after_symbol(',') {
        None if !rest.is_empty() => Err(rest.start().error("expected `,` or `;`")),
        more => Ok(more),
    }
}
