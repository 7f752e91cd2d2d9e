//! Splits text into words and the symbols that a grammar uses.

use super::literal;
use crate::source::{Diagnostic, Source, Span};
use crate::term::Symbol;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// Deeper brackets are refused before the parser spends memory on them.
const MAX_BRACKET_DEPTH: usize = 20_000;

/// Symbols, each with the ASCII for it. Where a grammar has only one of the two, the other means the same.
const USUAL_SPELLINGS: [(&str, &str); 23] = [
    ("…", "..."),
    ("⊢", "|-"),
    ("⊣", "-|"),
    ("⊨", "|="),
    ("→", "->"),
    ("←", "<-"),
    ("⟶", "-->"),
    ("↦", "|->"),
    ("⇒", "=>"),
    ("⟹", "==>"),
    ("⇝", "~>"),
    ("⊑", "<="),
    ("≤", "<="),
    ("≥", ">="),
    ("≠", "!="),
    ("≡", "=="),
    ("≔", ":="),
    ("∧", "/\\"),
    ("∨", "\\/"),
    ("×", "*"),
    ("·", "."),
    ("−", "-"),
    ("∈", "in"),
];

/// Whether `c` can be part of a name or keyword.
pub fn is_word_char(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '\'' || c == '′'
}

pub(super) fn is_opening_bracket(text: &str) -> bool {
    matches!(text, "(" | "[" | "{")
}

/// Whether `written` is a letter such as `λ` that stands for a symbol, so that a name may follow it at once.
fn is_letter_for_symbol(written: &Symbol, meaning: &Symbol) -> bool {
    !written.as_str().is_ascii()
        && written.as_str().chars().count() == 1
        && !meaning.as_str().starts_with(is_word_char)
}

/// The length of the first word or symbol of a notation being declared. Brackets, commas and
/// semicolons stand alone; other punctuation runs together.
pub fn split_notation(text: &str) -> usize {
    let alone = |c: char| "()[]{},;".contains(c);
    let run = |belongs: &dyn Fn(char) -> bool| text.find(|c| !belongs(c)).unwrap_or(text.len());
    match text.chars().next() {
        None => 0,
        Some(c) if is_word_char(c) => run(&is_word_char),
        Some(c) if alone(c) || c == '"' => 1,
        Some(_) => run(&|c| !(is_word_char(c) || alone(c) || c.is_whitespace() || c == '"')),
    }
}

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub text: Symbol,
    pub span: Span,
    /// Whether it is a keyword or symbol of the grammar.
    pub is_reserved: bool,
    /// Whether a line break, a tab or several spaces come before it.
    pub after_gap: bool,
}

/// The keywords and symbols of one grammar.
#[derive(Clone, Debug, Default)]
pub(super) struct Lexicon {
    pub reserved: FxHashSet<Symbol>,
    /// Each way to write a symbol, with what it means.
    symbols: FxHashMap<String, (Symbol, Symbol)>,
    /// The lengths of those that start with each character, longest first.
    lengths: FxHashMap<char, Vec<usize>>,
    other_spellings: Vec<(Symbol, Symbol)>,
    has_integers: bool,
    /// Whether a double quote starts a string.
    pub has_strings: bool,
    /// The letters, such as `λ`, that are a token of their own at the start of a word that is no keyword.
    pub prefixes: Vec<char>,
}

/// How `|` is written in an alternative of a sub-sort, where it would else end that.
const QUOTED_BAR: &str = "\"|\"";

impl Lexicon {
    pub fn new(reserved: FxHashSet<Symbol>, spellings: &[(Symbol, Symbol)], has_integers: bool) -> Lexicon {
        let mut other_spellings: Vec<_> =
            spellings.iter().filter(|(_, word)| reserved.contains(word)).cloned().collect();
        for (written, meaning) in
            USUAL_SPELLINGS.into_iter().flat_map(|(symbol, ascii)| [(symbol, ascii), (ascii, symbol)])
        {
            let is_word = written.chars().all(is_word_char);
            let (written, meaning) = (Symbol::new(written), Symbol::new(meaning));
            let is_taken =
                reserved.contains(&written) || other_spellings.iter().any(|(known, _)| *known == written);
            if reserved.contains(&meaning) && !is_taken && !is_word {
                other_spellings.push((written, meaning));
            }
        }
        let (mut symbols, mut lengths) = (FxHashMap::default(), FxHashMap::<char, Vec<usize>>::default());
        for (written, meaning) in reserved
            .iter()
            .map(|word| (word, word))
            .chain(other_spellings.iter().map(|(written, meaning)| (written, meaning)))
        {
            let text = written.as_str();
            if !text.chars().all(is_word_char) || is_letter_for_symbol(written, meaning) {
                symbols.entry(text.to_owned()).or_insert((written.clone(), meaning.clone()));
                lengths.entry(text.chars().next().unwrap_or_default()).or_default().push(text.len());
            }
        }
        for lengths in lengths.values_mut() {
            lengths.sort_unstable_by_key(|&length| std::cmp::Reverse(length));
            lengths.dedup();
        }
        Lexicon {
            reserved,
            symbols,
            lengths,
            other_spellings,
            has_integers,
            has_strings: false,
            prefixes: Vec::new(),
        }
    }

    pub fn reads_as_integer(&self, word: &str) -> bool {
        self.has_integers && word.bytes().all(|byte| byte.is_ascii_digit())
    }

    pub fn tokens(&self, source: &Arc<Source>, span: Span) -> Result<Vec<Token>, Diagnostic> {
        let text = &source.text()[..span.end()];
        // Enough for most texts, since growing would copy them all.
        let mut tokens = Vec::with_capacity((span.end() - span.start()) / 2);
        let (mut at, mut blank, mut depth) = (span.start(), 0, 0usize);
        while let Some(c) = text[at..].chars().next() {
            let rest = &text[at..];
            if c == '#' {
                at += rest.find('\n').unwrap_or(rest.len());
                continue;
            }
            if c.is_whitespace() {
                blank += if c == '\n' || c == '\t' { 2 } else { 1 };
                at += c.len_utf8();
                continue;
            }
            let (length, meaning) = if c == '"' && self.has_strings {
                let fault =
                    |(offset, message)| source.at(Span::new(at + offset, at + offset + 1)).error(message);
                let (length, _) = literal::read(rest).map_err(fault)?;
                (length, Symbol::new(&rest[..length]))
            } else if rest.starts_with(QUOTED_BAR) && self.symbols.contains_key("|") {
                (QUOTED_BAR.len(), Symbol::new("|"))
            } else {
                self.first_token(rest, blank > 0)
            };
            let token = Token {
                is_reserved: self.reserved.contains(&meaning),
                text: meaning,
                span: Span::new(at, at + length),
                after_gap: blank > 1,
            };
            if c == char::REPLACEMENT_CHARACTER || c == '\0' {
                return Err(source
                    .at(token.span)
                    .error("this is not UTF-8 text")
                    .note("save the file as UTF-8"));
            }
            if is_opening_bracket(token.text.as_str()) {
                depth += 1;
            } else if matches!(token.text.as_str(), ")" | "]" | "}") {
                depth = depth.saturating_sub(1);
            }
            if depth > MAX_BRACKET_DEPTH {
                return Err(source
                    .at(token.span)
                    .error(format!("brackets nest deeper than the limit of {MAX_BRACKET_DEPTH}")));
            }
            tokens.push(token);
            (at, blank) = (at + length, 0);
        }
        Ok(tokens)
    }

    fn longest_symbol(&self, rest: &str) -> Option<&(Symbol, Symbol)> {
        let lengths = self.lengths.get(&rest.chars().next()?)?;
        lengths.iter().find_map(|&length| self.symbols.get(rest.get(..length)?))
    }

    /// The length and meaning of the token that starts `rest`. Unknown punctuation becomes a token
    /// too, so that the parser can say what it expected instead.
    fn first_token(&self, rest: &str, after_space: bool) -> (usize, Symbol) {
        let word_length = |text: &str| text.find(|c| !is_word_char(c)).unwrap_or(text.len());
        let mut length = word_length(rest);
        let negative =
            rest.strip_prefix('-').filter(|digits| digits.starts_with(|c: char| c.is_ascii_digit()));
        if let Some(digits) = negative.filter(|_| self.has_integers)
            && (after_space || !self.reserved.contains(&Symbol::new("-")))
        {
            length = 1 + word_length(digits);
        }
        if let Some((written, meaning)) = self.longest_symbol(rest)
            && (written.as_str().len() >= length || is_letter_for_symbol(written, meaning))
        {
            return (written.as_str().len(), meaning.clone());
        }
        if let Some(first) = rest.chars().next().filter(|first| self.prefixes.contains(first))
            && !self.reserved.contains(&Symbol::new(&rest[..length]))
        {
            length = first.len_utf8();
        }
        let length = if length == 0 { split_notation(rest) } else { length };
        let word = Symbol::new(&rest[..length]);
        let respelled = self.other_spellings.iter().find(|(written, _)| *written == word);
        (length, respelled.map_or(word, |(_, meaning)| meaning.clone()))
    }
}
