//! Finds which metavariables of a rule are one *family*, as `M1`, `Mi` and `Mn` are beside `M1, ..., Mn`.

use crate::calculus::{Expr, Indexed, Kind, Slot, Syntax};
use crate::load::dots::unlike_ends;
use crate::source::{Diagnostic, Source, Span};
use std::sync::Arc;

/// Sequences nest at most this deep.
const MAX_RANK: usize = 2;

/// One index of a family.
#[derive(Clone, Copy, PartialEq)]
pub enum Index {
    /// Part of its name, as the `2` of `A21, ..., A2n`.
    Fixed(char),
    /// It runs from 1, up to this letter if any dots say so.
    Running(Option<char>),
}

/// Metavariables that differ only in their running indices. Its value is a column, or a column of columns.
pub struct Family {
    pub stem: String,
    pub indices: Vec<Index>,
    /// In a grammar each sequence is its own, and this is where it is.
    pub owner: Option<Span>,
    /// Where its value is, once it has been used.
    pub slot: Option<Slot>,
}

impl Family {
    /// How many of its indices run.
    pub fn rank(&self) -> usize {
        self.indices.iter().filter(|index| matches!(index, Index::Running(_))).count()
    }

    /// Whether `word` is one of its metavariables.
    pub fn has(&self, word: &Indexed) -> bool {
        let fits = |(own, &written): (&Index, &char)| match *own {
            Index::Fixed(fixed) => fixed == written,
            Index::Running(_) => written != '0',
        };
        self.stem == word.stem
            && self.indices.len() == word.indices.len()
            && self.indices.iter().zip(&word.indices).all(fits)
    }

    /// What messages and saved cases call its value: `M1..Mn`.
    pub fn name(&self) -> String {
        let (letters, primes) = self.stem.split_at(self.stem.trim_end_matches('\'').len());
        let at = |running: &dyn Fn(Option<char>) -> char| {
            let indices = self.indices.iter().map(|index| match *index {
                Index::Fixed(fixed) => fixed,
                Index::Running(end) => running(end),
            });
            format!("{letters}{}{primes}", indices.collect::<String>())
        };
        format!("{}..{}", at(&|_| '1'), at(&|end| end.unwrap_or('n')))
    }
}

/// An index letter that runs over what is inside some dots or a `for all`.
struct Bound {
    letter: char,
    /// Where the dots are, if it is their end.
    dots: Option<Span>,
}

/// The families of one rule or property.
#[derive(Default)]
pub struct Families {
    pub all: Vec<Family>,
    /// The letters in which sequences end.
    pub ends: Vec<char>,
    /// Where each sequence is, with its letter.
    pub places: Vec<(Span, char)>,
    /// Whether the rule is an alternative of a sub-sort, in which no two sequences are related.
    pub is_grammar: bool,
}

impl Families {
    /// Adds the families of `text`, which is in `source`.
    pub fn note(&mut self, syntax: &Syntax, source: &Arc<Source>, text: &Expr) -> Result<(), Diagnostic> {
        if syntax.indices.is_empty() {
            return Ok(());
        }
        self.note_within(syntax, source, text, &mut Vec::new())
    }

    fn note_within(
        &mut self,
        syntax: &Syntax,
        source: &Arc<Source>,
        text: &Expr,
        bound: &mut Vec<Bound>,
    ) -> Result<(), Diagnostic> {
        let place = || source.at(text.span);
        let running = match &text.kind {
            Kind::Dots(_) => {
                let letter = syntax.index_of(text).ok_or_else(|| unlike_ends(place()))?;
                self.ends.push(letter);
                self.places.push((text.span, letter));
                Bound { letter, dots: Some(text.span) }
            }
            Kind::ForAllIndex => Bound { letter: text.index_letter(), dots: None },
            Kind::Meta(word, _) => {
                let Some(indexed) = syntax.indexed(word.as_str()) else { return Ok(()) };
                return self.add(indexed, bound).map_err(|message| place().error(message));
            }
            _ => return text.kids.iter().try_for_each(|kid| self.note_within(syntax, source, kid, bound)),
        };
        bound.push(running);
        self.note_within(syntax, source, &text.kids[1], bound)?;
        bound.pop();
        Ok(())
    }

    fn add(&mut self, word: Indexed, bound: &[Bound]) -> Result<(), String> {
        let binding = |letter: char| bound.iter().rfind(|bound| bound.letter == letter);
        if word.indices.iter().all(|&letter| binding(letter).is_none()) {
            return Ok(());
        }
        let index = |&written: &char| match binding(written) {
            Some(bound) => Index::Running(bound.dots.map(|_| written)),
            None if written.is_ascii_digit() || self.is_grammar => Index::Fixed(written),
            None => Index::Running(None),
        };
        let owner = bound[0].dots.filter(|_| self.is_grammar);
        let new =
            Family { indices: word.indices.iter().map(index).collect(), stem: word.stem, owner, slot: None };
        if new.rank() > MAX_RANK {
            return Err(format!("sequences nest at most {MAX_RANK} deep"));
        }
        let is_alike = |pair: (&Index, &Index)| {
            matches!(pair, (Index::Running(_), Index::Running(_))) || pair.0 == pair.1
        };
        let Some(known) = self.all.iter_mut().find(|known| {
            (&known.stem, known.owner, known.indices.len()) == (&new.stem, new.owner, new.indices.len())
                && known.indices.iter().zip(&new.indices).all(is_alike)
        }) else {
            self.all.push(new);
            return Ok(());
        };
        for (known, new) in known.indices.iter_mut().zip(&new.indices) {
            match (*known, *new) {
                (Index::Running(None), _) => *known = *new,
                (Index::Running(Some(one)), Index::Running(Some(other))) if one != other => {
                    return Err(format!(
                        "this sequence ends in `{other}`, and another of the same metavariable in `{one}`; \
                         give one of them a prime"
                    ));
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The position of the family that `word` belongs to, inside the outermost dots `owner`.
    pub fn of(&self, word: &Indexed, owner: Option<Span>) -> Option<usize> {
        let owner = owner.filter(|_| self.is_grammar);
        let fitting = (0..self.all.len()).filter(|&at| self.all[at].owner == owner && self.all[at].has(word));
        fitting.max_by_key(|&at| self.all[at].rank())
    }
}
