//! Cuts a goal file into its items.

use crate::calculus::Piece;
use crate::load::Calculus;
use crate::notation::is_word_char;
use crate::source::{Diagnostic, Source, Span};
use crate::term::{SortId, Symbol};
use std::sync::Arc;

/// One item of a file: its first word, and the text between that and its semicolon.
pub struct Item {
    pub keyword: Span,
    pub body: Span,
}

/// The first offset from `at` on that is neither white space nor in a comment.
pub fn skip_blank(text: &str, mut at: usize) -> usize {
    loop {
        at = text.len() - text[at..].trim_start().len();
        if !text[at..].starts_with('#') {
            return at;
        }
        at += text[at..].find('\n').unwrap_or(text.len() - at);
    }
}

/// The first word from `at` on; empty if something else comes first.
pub fn word_at(text: &str, at: usize) -> Span {
    let at = skip_blank(text, at);
    Span::new(at, at + text[at..].find(|c| !is_word_char(c)).unwrap_or(text.len() - at))
}

/// The items of `source`, whose goals are terms of the sort `claim`.
pub fn items(calculus: &Calculus, source: &Arc<Source>, claim: SortId) -> Result<Vec<Item>, Diagnostic> {
    let (syntax, text, keywords) = (&calculus.syntax, source.text(), calculus.theory.format.keywords());
    // Where terms have semicolons of their own, only one before a keyword ends an item.
    let mut forms = syntax.sorts_within(claim).into_iter().flat_map(|sort| &syntax[sort].forms);
    let in_terms =
        forms.any(|&form| syntax[form].items.iter().any(|item| item.piece == Piece::Word(Symbol::new(";"))));
    let starts_item =
        |at| skip_blank(text, at) == text.len() || keywords.contains(&word_at(text, at).of(text));
    let (mut items, mut at) = (Vec::new(), skip_blank(text, 0));
    while at < text.len() {
        let keyword = word_at(text, at);
        if !starts_item(at) {
            let error = source.at(keyword).error(format!("expected one of: {}", keywords.join(", ")));
            return Err(error.suggest(keyword.of(text), keywords.iter().copied()));
        }
        let mut end = keyword.end();
        loop {
            let next = text[end..]
                .find([';', '#'])
                .ok_or_else(|| source.at(keyword).error("this item has no `;` at its end"))?;
            end = skip_blank(text, end + next);
            if text[end..].starts_with(';') {
                end += 1;
                if !in_terms || starts_item(end) {
                    break;
                }
            }
        }
        items.push(Item { keyword, body: Span::new(keyword.end(), end - 1) });
        at = skip_blank(text, end);
    }
    Ok(items)
}
