//! The productions that a short text can use. With only those, a rule costs no more to parse in a large
//! grammar than in a small one.

use super::production::{Production, phrase_index};
use crate::notation::lexer::Token;
use crate::term::Symbol;
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::Range;

/// The productions that a parser may predict, phrase by phrase.
#[derive(Clone, Debug)]
pub struct Candidates {
    /// Each production, after the index of its phrase.
    pub productions: Vec<(u32, u32)>,
    /// Where those of each phrase start, and then where the last end.
    starts: Vec<u32>,
}

impl Candidates {
    pub fn all(productions: &[Production], phrases: usize) -> Candidates {
        Candidates::new(productions.iter().zip(0..).map(entry).collect(), phrases)
    }

    fn new(mut productions: Vec<(u32, u32)>, phrases: usize) -> Candidates {
        // A stable sort is quick on runs that are in order already.
        productions.sort();
        let mut starts = Vec::with_capacity(phrases + 1);
        for (place, &(phrase, _)) in productions.iter().enumerate() {
            starts.resize(phrase as usize + 1, place as u32);
        }
        starts.resize(phrases + 1, productions.len() as u32);
        Candidates { productions, starts }
    }

    /// How many phrases the grammar has.
    pub fn phrases(&self) -> usize {
        self.starts.len() - 1
    }

    /// The places in `productions` of those of `phrase`.
    pub fn of(&self, phrase: usize) -> Range<usize> {
        self.starts[phrase] as usize..self.starts[phrase + 1] as usize
    }
}

fn entry((production, index): (&Production, u32)) -> (u32, u32) {
    (phrase_index(production.head) as u32, index)
}

/// The productions of a grammar, each under its rarest word.
#[derive(Clone, Debug, Default)]
pub struct WordIndex {
    by_word: FxHashMap<Symbol, Vec<(u32, u32)>>,
    wordless: Vec<(u32, u32)>,
}

/// For each word, the productions that have it.
pub fn users(productions: &[Production]) -> FxHashMap<Symbol, Vec<u32>> {
    let mut users: FxHashMap<Symbol, Vec<u32>> = FxHashMap::default();
    for (production, index) in productions.iter().zip(0..) {
        for word in production.words() {
            users.entry(word.clone()).or_default().push(index);
        }
    }
    users
}

impl WordIndex {
    pub fn new(productions: &[Production]) -> WordIndex {
        let (users, mut found) = (users(productions), WordIndex::default());
        for (production, index) in productions.iter().zip(0..) {
            match production.words().min_by_key(|word| users[*word].len()) {
                Some(word) => found.by_word.entry(word.clone()).or_default().push(entry((production, index))),
                None => found.wordless.push(entry((production, index))),
            }
        }
        found.wordless.sort_unstable();
        found
    }

    /// Those of `productions`, which it is the index of, that have no word which `tokens` lack.
    pub fn relevant_to(&self, productions: &[Production], tokens: &[Token], phrases: usize) -> Candidates {
        let words: FxHashSet<&Symbol> = tokens.iter().map(|token| &token.text).collect();
        let fits = |index: u32| productions[index as usize].words().all(|word| words.contains(word));
        let indexed = words.iter().filter_map(|&word| self.by_word.get(word)).flatten();
        let mut relevant = self.wordless.clone();
        relevant.extend(indexed.filter(|&&(_, index)| fits(index)));
        Candidates::new(relevant, phrases)
    }
}
