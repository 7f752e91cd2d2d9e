//! The productions of a context-free grammar, with precedence.

use crate::calculus::Kind;
use crate::term::{SortId, Symbol};

/// What may be written besides the calculus's own productions.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Dialect {
    /// Names: programs and other concrete terms.
    Terms,
    /// Names, abbreviations and bare keys: the items of a goal file.
    Goals,
    /// The same, and judgments: the goals of a calculus that has no notation for them.
    Claims,
    /// Names, and a judgment or function call with placeholders for its outputs.
    Query,
    /// Metavariables, function calls, substitution and the built-in premises.
    Rules,
}

/// What a piece of text should be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Start {
    /// A term of this sort.
    Sort(SortId),
    /// One entry of this collection sort.
    Entry(SortId),
    /// One judgment or other premise.
    Premise,
    /// Premises side by side.
    Premises,
    /// A term of this sort that ends in a form which reaches as far right as it can.
    Open(SortId),
    /// A part of the rule language that may have dots.
    Listed(Listed),
}

/// See [`Start::Listed`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Listed {
    /// `P1   ...   Pn`.
    Premises,
    /// Terms between commas.
    Terms,
    /// `V/x`.
    Pair,
    /// Those between commas.
    Pairs,
    /// Metavariables between commas. It is the last, by which [`phrase_count`] goes.
    Variables,
}

/// One element of the right-hand side of a production.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Element {
    Word(Symbol),
    /// A phrase whose precedence lies between the two levels.
    Phrase(Start, u8, u8),
    /// A metavariable of this base sort or one of its sub-sorts.
    Meta(SortId),
    /// A metavariable of exactly this context sort.
    Context(SortId),
    Wild(SortId),
    /// In a query, `_` or a metavariable.
    Placeholder(SortId),
    Name(SortId),
    Abbreviation(SortId),
    /// An index letter.
    Index,
    Int,
    Text,
    /// No text, but only between premises.
    Gap,
    /// No text, but only after an opening bracket.
    AfterBracket,
}

/// One way to write a phrase.
#[derive(Clone, Debug)]
pub struct Production {
    pub head: Start,
    pub level: u8,
    pub elements: Vec<Element>,
    /// The tree it builds from its phrases; `None` hands on the only one.
    pub builds: Option<Kind>,
}

impl Production {
    /// Its keywords and symbols.
    pub fn words(&self) -> impl Iterator<Item = &Symbol> {
        self.elements
            .iter()
            .filter_map(|element| if let Element::Word(word) = element { Some(word) } else { None })
    }
}

/// Numbers the kinds of phrase, from zero.
pub fn phrase_index(start: Start) -> usize {
    match start {
        Start::Premise => 0,
        Start::Premises => 1,
        Start::Listed(listed) => 2 + listed as usize,
        Start::Sort(sort) => phrase_count(sort.0.into()),
        Start::Entry(sort) => phrase_count(sort.0.into()) + 1,
        Start::Open(sort) => phrase_count(sort.0.into()) + 2,
    }
}

/// How many kinds of phrase there are among so many `sorts`.
pub fn phrase_count(sorts: usize) -> usize {
    phrase_index(Start::Listed(Listed::Variables)) + 1 + 3 * sorts
}
