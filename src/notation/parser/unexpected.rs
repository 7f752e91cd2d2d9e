//! The message for a text that has no reading.

use super::input::Input;
use crate::calculus::{Piece, Syntax};
use crate::notation::grammar::{Dialect, Element};
use crate::notation::lexer::Token;
use crate::source::Diagnostic;
use crate::term::Symbol;

/// Of more alternatives than this, a message lists only the first few.
const MAX_LISTED: usize = 14;

/// Where the parser could not go on.
pub struct Unexpected<'a> {
    pub input: Input<'a>,
    pub position: u32,
    /// The terminals that would have fitted there.
    pub expected: &'a [&'a Element],
    /// Whether the text could have ended there.
    pub could_end: bool,
}

impl Unexpected<'_> {
    /// Says what was found and what was expected, and names a likely slip.
    pub fn error(&self) -> Diagnostic {
        let place = self.input.source.at(self.input.span_at(self.position));
        let token = self.input.tokens.get(self.position as usize);
        let mut error = match token {
            Some(token) => place.error(self.complaint(token)),
            None => place.error("the text ends too early"),
        };
        match &self.alternatives()[..] {
            [] => {}
            [only] => error = error.note(format!("expected {only}")),
            [others @ .., last] => error = error.note(format!("expected {} or {last}", others.join(", "))),
        }
        if self.input.grammar.dialect == Dialect::Rules
            && let Some(token) = token
            && let Some(advice) = self.undeclared_letter(token).or_else(|| self.missing_gap(token))
        {
            error = error.note(advice);
        }
        let misspelled = token.filter(|token| !token.is_reserved).map_or("", |token| token.text.as_str());
        let abbreviations = self.input.definitions.abbreviations.keys().map(|(name, _)| name.as_str());
        error.suggest(misspelled, self.keywords().into_iter().chain(abbreviations))
    }

    fn complaint(&self, token: &Token) -> String {
        let Input { grammar, syntax, source, .. } = self.input;
        let text = token.span.of(source.text());
        if grammar.dialect != Dialect::Rules || token.is_reserved || text == "_" {
            return format!("unexpected `{text}`");
        }
        match syntax.metavariable(text) {
            Some(sort) => format!("`{text}` has sort {}, which does not fit here", syntax[sort].name),
            None => format!("`{text}` is not a metavariable, nor part of any notation"),
        }
    }

    /// What was expected, in words.
    fn alternatives(&self) -> Vec<String> {
        let mut alternatives: Vec<String> =
            self.expected.iter().filter_map(|element| describe(self.input.syntax, element)).collect();
        alternatives.sort_by_key(|text| (text.starts_with('`'), text.clone()));
        alternatives.dedup();
        if alternatives.len() > MAX_LISTED {
            alternatives.truncate(MAX_LISTED - 2);
            alternatives.push("others".to_owned());
        }
        if self.could_end {
            alternatives.push("nothing more".to_owned());
        }
        alternatives
    }

    /// The keywords and symbols that were expected.
    fn keywords(&self) -> Vec<&str> {
        let keywords = self.expected.iter().filter_map(|element| match element {
            Element::Word(word) => Some(word.as_str()),
            _ => None,
        });
        keywords.collect()
    }

    /// A letter in a notation that was never declared a metavariable is a keyword. It shows where a rule has a
    /// metavariable in its place, or has the letter elsewhere.
    fn undeclared_letter(&self, token: &Token) -> Option<String> {
        let (syntax, text) = (self.input.syntax, token.text.as_str());
        if let [only] = self.keywords()[..]
            && syntax.metavariable(text).is_some()
            && let Some(advice) = advice_on_letter(syntax, only)
        {
            return Some(advice);
        }
        advice_on_letter(syntax, text)
    }

    /// One space may stand where a gap belongs.
    fn missing_gap(&self, token: &Token) -> Option<String> {
        if token.after_gap || !self.could_end {
            return None;
        }
        match token.text.as_str() {
            text @ ("where" | "when" | "by") => {
                Some(format!("two spaces, or a line break, come before `{text}`"))
            }
            _ if self.expected.contains(&&Element::Gap) => {
                Some("two spaces, or a line break, separate one premise from the next".to_owned())
            }
            _ => None,
        }
    }
}

fn describe(syntax: &Syntax, element: &Element) -> Option<String> {
    match element {
        Element::Word(word) => Some(format!("`{word}`")),
        Element::Meta(sort) => Some(format!("a metavariable of sort {}", syntax[*sort].name)),
        Element::Name(_) => Some("a name".to_owned()),
        Element::Index => Some("an index".to_owned()),
        Element::Int => Some("an integer".to_owned()),
        Element::Text => Some("a string".to_owned()),
        _ => None,
    }
}

/// Advice, if `word` looks like a metavariable but is a keyword of some notation.
fn advice_on_letter(syntax: &Syntax, word: &str) -> Option<String> {
    let stem = word.trim_end_matches(|c: char| c.is_ascii_digit() || c == '\'');
    if stem.len() != 1 || !stem.chars().all(char::is_alphabetic) {
        return None;
    }
    let piece = Piece::Word(Symbol::new(word));
    let mut forms = syntax.forms.iter().filter(|form| form.items.len() > 1);
    let place = &forms.find(|form| form.items.iter().any(|item| item.piece == piece))?.place;
    Some(format!(
        "`{word}` is a keyword of the notation at {place}; \
         for a metavariable, list `{stem}` after the name of its sort"
    ))
}
