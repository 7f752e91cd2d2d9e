//! A grammar with its lexicon and the indexes that a parser needs.

use super::induce;
use super::production::{Dialect, Production, Start, phrase_count};
use super::relevance::{Candidates, WordIndex};
use crate::calculus::{SortKind, Syntax};
use crate::notation::lexer::{Lexicon, Token, is_word_char};
use crate::term::{SortId, Symbol};
use rustc_hash::FxHashSet;

/// A grammar, ready to parse with.
#[derive(Clone, Debug)]
pub struct Grammar {
    pub(in crate::notation) dialect: Dialect,
    pub(in crate::notation) productions: Vec<Production>,
    pub(in crate::notation) all: Candidates,
    index: WordIndex,
    pub(in crate::notation) lexicon: Lexicon,
}

impl Grammar {
    /// The grammar of everything in `dialect`.
    pub fn new(syntax: &Syntax, dialect: Dialect) -> Grammar {
        Grammar::of_sorts(
            syntax,
            dialect,
            syntax.sort_ids().filter(|&sort| syntax.base(sort) == sort).collect(),
        )
    }

    /// The grammar of `sort` alone. Keywords of unrelated sorts are ordinary names in it.
    pub fn for_sort(syntax: &Syntax, dialect: Dialect, sort: SortId) -> Grammar {
        Grammar::of_sorts(syntax, dialect, syntax.sorts_within(sort))
    }

    /// This grammar, in which a word that only judgments and functions use may also be a name.
    pub(in crate::notation) fn with_soft_keywords(mut self) -> Grammar {
        let of_terms = self.productions.iter().filter(|production| production.head != Start::Premise);
        let kept: FxHashSet<&Symbol> = of_terms.flat_map(Production::words).collect();
        self.lexicon.reserved.retain(|word| kept.contains(word) || !word.as_str().chars().all(is_word_char));
        self
    }

    /// The productions that have no word which `tokens` lack.
    pub(in crate::notation) fn relevant_to(&self, tokens: &[Token]) -> Candidates {
        self.index.relevant_to(&self.productions, tokens, self.all.phrases())
    }

    fn of_sorts(syntax: &Syntax, dialect: Dialect, sorts: Vec<SortId>) -> Grammar {
        let productions = induce::productions(syntax, dialect, &sorts);
        let all = Candidates::all(&productions, phrase_count(syntax.sorts.len()));
        let reserved = productions.iter().flat_map(Production::words).cloned().collect();
        let has = |kind| sorts.iter().any(|&sort| syntax[sort].kind == kind);
        let mut lexicon = Lexicon::new(reserved, &syntax.spellings, has(SortKind::Int));
        lexicon.has_strings = has(SortKind::Text);
        Grammar { dialect, index: WordIndex::new(&productions), productions, all, lexicon }
    }
}
