//! The text that is being parsed, and what each of its tokens can be read as.

use crate::calculus::{Kind, Syntax};
use crate::notation::definitions::Definitions;
use crate::notation::grammar::{Element, Grammar};
use crate::notation::lexer::{Token, is_opening_bracket, is_word_char};
use crate::notation::literal;
use crate::source::{Source, Span};
use crate::term::{SortId, Symbol};
use std::sync::Arc;

/// Some tokens, with all that gives them a meaning.
#[derive(Clone, Copy)]
pub struct Input<'a> {
    pub grammar: &'a Grammar,
    pub syntax: &'a Syntax,
    pub definitions: &'a Definitions,
    pub source: &'a Arc<Source>,
    /// The text that the tokens come from.
    pub span: Span,
    pub tokens: &'a [Token],
}

impl Input<'_> {
    /// Whether an abbreviation has this spelling, in whose terms a variable of sort `name` can stand.
    fn is_hidden(&self, text: &Symbol, name: SortId) -> bool {
        let abbreviated = self
            .syntax
            .sort_ids()
            .filter(|&sort| self.definitions.abbreviations.contains_key(&(text.clone(), sort)));
        abbreviated
            .flat_map(|sort| self.syntax.sorts_within(sort))
            .any(|sort| self.syntax.variable_form(sort, name).is_some())
    }

    /// Whether `element`, which is no phrase, can be read at `position`.
    pub fn fits(&self, element: &Element, position: u32) -> bool {
        let token = self.tokens.get(position as usize);
        match element {
            Element::AfterBracket => {
                position > 0 && is_opening_bracket(self.tokens[position as usize - 1].text.as_str())
            }
            Element::Gap => token.is_some_and(|token| token.after_gap),
            Element::Word(word) => token.is_some_and(|token| token.text == *word),
            _ => token.is_some_and(|token| self.leaf(element, token).is_some()),
        }
    }

    /// What `token` is when read as `element`.
    pub fn leaf(&self, element: &Element, token: &Token) -> Option<Kind> {
        let text = token.text.as_str();
        if *element == Element::Int {
            return text.parse().ok().map(Kind::Int);
        }
        if *element == Element::Text {
            if !text.starts_with('"') {
                return None;
            }
            let (_, value) = literal::read(text).ok()?;
            return Some(Kind::Text(Symbol::new(&value)));
        }
        if *element == Element::Index {
            return text.parse().ok().filter(|letter| self.syntax.indices.contains(letter)).map(Kind::Index);
        }
        if token.is_reserved {
            return None;
        }
        let meta_within =
            |base: SortId| self.syntax.metavariable(text).filter(|&sort| self.syntax.base(sort) == base);
        let spelling = || if text.is_ascii() { token.text.clone() } else { self.syntax.spelling_of(text) };
        match *element {
            Element::Meta(base) => meta_within(base).map(|sort| Kind::Meta(spelling(), sort)),
            Element::Context(sort) => {
                (self.syntax.metavariable(text) == Some(sort)).then(|| Kind::Meta(spelling(), sort))
            }
            Element::Wild(sort) => (text == "_").then_some(Kind::Wild(sort)),
            Element::Placeholder(sort) => {
                (text == "_" || meta_within(sort).is_some()).then_some(Kind::Wild(sort))
            }
            Element::Name(sort) => {
                let is_number = self.grammar.lexicon.reads_as_integer(text);
                (text.chars().all(is_word_char) && !is_number && !self.is_hidden(&token.text, sort))
                    .then(|| Kind::Name(token.text.clone(), sort))
            }
            Element::Abbreviation(sort) => self
                .definitions
                .abbreviations
                .contains_key(&(token.text.clone(), sort))
                .then(|| Kind::Abbreviation(token.text.clone(), sort)),
            _ => None,
        }
    }

    /// The token at `position`, or the end of the text.
    pub fn span_at(&self, position: u32) -> Span {
        let end = self.tokens.last().map_or(self.span.start(), |token| token.span.end());
        self.tokens.get(position as usize).map_or(Span::new(end, end), |token| token.span)
    }
}
