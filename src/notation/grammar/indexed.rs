//! A grammar with its lexicon and the indexes that a parser needs.

use super::induce;
use super::production::{Dialect, Element, Production, Start, phrase_count};
use super::relevance::{Candidates, WordIndex};
use crate::calculus::{Derived, Kind, SortKind, Syntax};
use crate::notation::lexer::{Lexicon, Token, is_word_char};
use crate::term::{SortId, Symbol};
use rustc_hash::FxHashSet;
use std::sync::OnceLock;

/// A grammar, ready to parse with.
#[derive(Clone, Debug)]
pub struct Grammar {
    pub(in crate::notation) dialect: Dialect,
    pub(in crate::notation) productions: Vec<Production>,
    pub(in crate::notation) all: Candidates,
    index: WordIndex,
    pub(in crate::notation) lexicon: Lexicon,
    sorts: Vec<SortId>,
    has_soft_keywords: bool,
    /// See [`Grammar::extended`].
    extended: OnceLock<Box<Grammar>>,
}

impl Grammar {
    /// The grammar of everything in `dialect`.
    pub fn new(syntax: &Syntax, dialect: Dialect) -> Grammar {
        let is_written =
            |sort: &SortId| !matches!(syntax[*sort].derived, Some(Derived::Column | Derived::Position));
        let sorts = syntax.sort_ids().filter(|&sort| syntax.base(sort) == sort).filter(is_written);
        Grammar::of_sorts(syntax, dialect, sorts.collect(), false)
    }

    /// The grammar of `sort` alone. Keywords of unrelated sorts are ordinary names in it.
    pub fn for_sort(syntax: &Syntax, dialect: Dialect, sort: SortId) -> Grammar {
        Grammar::of_sorts(syntax, dialect, syntax.sorts_within(sort), false)
    }

    /// This grammar, in which a word that only judgments and functions use may also be a name.
    pub fn with_soft_keywords(mut self) -> Grammar {
        let of_terms = self.productions.iter().filter(|production| production.head != Start::Premise);
        let kept: FxHashSet<&Symbol> = of_terms.flat_map(Production::words).collect();
        self.lexicon.reserved.retain(|word| kept.contains(word) || !word.as_str().chars().all(is_word_char));
        Grammar { has_soft_keywords: true, extended: OnceLock::new(), ..self }
    }

    /// This grammar with the productions that are tried only if a text has no other reading.
    pub(in crate::notation) fn extended(&self, syntax: &Syntax) -> &Grammar {
        self.extended.get_or_init(|| {
            let grammar = Grammar::of_sorts(syntax, self.dialect, self.sorts.clone(), true);
            Box::new(if self.has_soft_keywords { grammar.with_soft_keywords() } else { grammar })
        })
    }

    /// The productions that have no word which `tokens` lack.
    pub(in crate::notation) fn relevant_to(&self, tokens: &[Token]) -> Candidates {
        self.index.relevant_to(&self.productions, tokens, self.all.phrases())
    }

    fn of_sorts(syntax: &Syntax, dialect: Dialect, sorts: Vec<SortId>, is_extended: bool) -> Grammar {
        let productions = induce::productions(syntax, dialect, &sorts, is_extended);
        let all = Candidates::all(&productions, phrase_count(syntax.sorts.len()));
        let reserved = productions.iter().flat_map(Production::words).cloned().collect();
        let has = |kind| sorts.iter().any(|&sort| syntax[sort].kind == kind);
        let mut lexicon = Lexicon::new(reserved, &syntax.spellings, has(SortKind::Int));
        lexicon.has_strings = has(SortKind::Text) || (is_extended && dialect == Dialect::Rules);
        if is_extended || productions.iter().any(|it| is_joined_letter(syntax, it)) {
            lexicon.prefixes = productions.iter().filter_map(letter_before_phrase).collect();
        }
        let (index, extended) = (WordIndex::new(&productions), OnceLock::new());
        Grammar { dialect, index, productions, all, lexicon, sorts, has_soft_keywords: false, extended }
    }
}

/// The letter outside ASCII with which `production` starts, such as `λ`, if a phrase comes next.
fn letter_before_phrase(production: &Production) -> Option<char> {
    let [Element::Word(word), Element::Phrase(..), ..] = &production.elements[..] else { return None };
    word.as_str().parse().ok().filter(|letter: &char| !letter.is_ascii() && letter.is_alphabetic())
}

/// Whether `production` is declared with no space after such a letter, as `λx. M` is.
fn is_joined_letter(syntax: &Syntax, production: &Production) -> bool {
    letter_before_phrase(production).is_some()
        && matches!(production.builds, Some(Kind::Form(form)) if !syntax[form].items[1].spaced)
}
