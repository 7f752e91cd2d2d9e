//! Metavariables with indices, such as `e1`, `e_n` and `xn1'`, and the sorts that dots give rise to.

use super::expr::{Dots, Expr, Kind};
use super::syntax::{Form, Piece, Role, Syntax};
use crate::term::{FormId, SortId, Symbol, Term};
use serde::{Deserialize, Serialize};
use smallvec::smallvec;
use std::borrow::Cow;

const SUBSCRIPT_DIGITS: &str = "₀₁₂₃₄₅₆₇₈₉";
const SUBSCRIPT_LETTERS: (&str, &str) = ("ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ", "aehijklmnoprstuvx");

/// Why there is a sort that no line of a calculus declares.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Derived {
    /// The entries that some dots in a notation stand for.
    Sequence,
    /// Those that are the result of a function.
    Result,
    /// The values of a metavariable at each index, which rules keep as a list.
    Column,
    /// Positions in a sequence, from zero.
    Position,
    /// A part of a context: its hole, or the way through a sequence.
    Context,
}

/// A metavariable, taken apart. Each index is one character.
#[derive(Clone, Debug, PartialEq)]
pub struct Indexed {
    /// Its stem, with its primes.
    pub stem: String,
    /// Digits and index letters.
    pub indices: Vec<char>,
}

/// `word` with ASCII for its subscripts and primes: `e₁′` is `e1'`, and `eₙ` is `e_n`.
pub fn ascii_scripts(word: &str) -> Cow<'_, str> {
    if word.is_ascii() {
        return Cow::Borrowed(word);
    }
    let mut ascii = String::new();
    for c in word.chars() {
        let position = |among: &str| among.chars().position(|other| other == c);
        if let Some(digit) = position(SUBSCRIPT_DIGITS) {
            ascii.push(char::from(b'0' + digit as u8));
        } else if let Some(letter) = position(SUBSCRIPT_LETTERS.0) {
            if !ascii.contains('_') {
                ascii.push('_');
            }
            ascii.push_str(&SUBSCRIPT_LETTERS.1[letter..=letter]);
        } else {
            ascii.push(if c == '′' { '\'' } else { c });
        }
    }
    Cow::Owned(ascii)
}

impl Syntax {
    /// The metavariable `word` taken apart, if the calculus has dots and all that follows the stem is indices
    /// and primes.
    pub fn indexed(&self, word: &str) -> Option<Indexed> {
        if self.indices.is_empty() {
            return None;
        }
        let word = ascii_scripts(word);
        let (stem, suffix) = self.split_metavariable(&word)?;
        let indices: Vec<char> = suffix.chars().filter(|c| !matches!(c, '_' | '\'')).collect();
        let is_index = |c: &char| c.is_ascii_digit() || self.indices.contains(c);
        let stem = format!("{stem}{}", "'".repeat(suffix.matches('\'').count()));
        indices.iter().all(is_index).then_some(Indexed { stem, indices })
    }

    /// How to spell a name that is made up for the metavariable `word`: `x` for `xn`.
    pub fn hint_for(&self, word: &Symbol) -> Symbol {
        let has_letter = |it: &Indexed| it.indices.iter().any(char::is_ascii_alphabetic);
        self.indexed(word.as_str())
            .filter(has_letter)
            .map_or_else(|| word.clone(), |it| Symbol::new(&it.stem))
    }

    /// The index letter that has 1 in its place in the metavariable `first`, if `last` differs in no other way.
    pub fn index_between(&self, first: &str, last: &str) -> Option<char> {
        let (first, last) = (self.indexed(first)?, self.indexed(last)?);
        let (_, &letter) = first.indices.iter().zip(&last.indices).find(|(first, last)| first != last)?;
        let at_one = last.indices.iter().map(|&index| if index == letter { '1' } else { index });
        (first.stem == last.stem && self.indices.contains(&letter) && at_one.eq(first.indices))
            .then_some(letter)
    }

    /// The index in which `dots` end, if their first entry is their last one with 1 for that index.
    pub fn index_of(&self, dots: &Expr) -> Option<char> {
        let (mut found, mut waiting) = (None, vec![(&dots.kids[0], &dots.kids[1])]);
        while let Some((first, last)) = waiting.pop() {
            match (&first.kind, &last.kind) {
                _ if first.kind == last.kind && first.kids.len() == last.kids.len() => {
                    waiting.extend(first.kids.iter().zip(&last.kids));
                }
                (Kind::Meta(first, _), Kind::Meta(last, _)) => {
                    let letter = self.index_between(first.as_str(), last.as_str())?;
                    if *found.get_or_insert(letter) != letter {
                        return None;
                    }
                }
                _ => return None,
            }
        }
        found
    }

    /// `entry` with `index` in place of the index `letter`. With no `index`, the letter is left out.
    pub fn at_index(&self, entry: &Expr, letter: char, index: Option<char>) -> Expr {
        entry.replacing(&mut |part| {
            let Kind::Meta(word, sort) = &part.kind else { return None };
            let Indexed { stem, indices } =
                self.indexed(word.as_str()).filter(|it| it.indices.contains(&letter))?;
            let indices: String =
                indices.into_iter().filter_map(|own| if own == letter { index } else { Some(own) }).collect();
            let (letters, primes) = stem.split_at(stem.trim_end_matches('\'').len());
            let joint = if word.as_str().contains('_') && !indices.is_empty() { "_" } else { "" };
            let word = Symbol::new(&format!("{letters}{joint}{indices}{primes}"));
            Some(Expr { kind: Kind::Meta(word, *sort), kids: Vec::new(), span: part.span })
        })
    }

    /// The notation `id` around its own metavariables, as it is declared.
    pub fn as_declared(&self, id: FormId) -> Expr {
        let fields = self[id].fields.iter().map(|field| match self[field.sort].derived {
            Some(_) => self.dots_of(field.sort).expect("only dots give a field a derived sort"),
            None => Expr::new(Kind::Meta(field.name.clone(), field.sort), Vec::new()),
        });
        Expr::new(Kind::Form(id), fields.collect())
    }

    /// `ENTRY1, ..., ENTRYn`, if `sort` is declared so.
    pub fn dots_of(&self, sort: SortId) -> Option<Expr> {
        let (letter, last) = (self[sort].index?, self.as_declared(self.collection(sort)?.entry));
        let ends = vec![self.at_index(&last, letter, Some('1')), last];
        Some(Expr::new(Kind::Items(sort), vec![Expr::new(Kind::Dots(Dots::Entries(sort)), ends)]))
    }

    /// Whether `form` has a sequence in it, or is the entry of one.
    pub fn has_dots(&self, form: &Form) -> bool {
        matches!(form.role, Role::Entry(sort) if self[sort].index.is_some() || self[sort].derived.is_some())
            || form.fields.iter().any(|field| self[field.sort].derived.is_some())
    }

    /// Whether `form` is `(M1, ..., Mn)` for terms `M` of its own sort. With one entry it is then written `(M,)`,
    /// since `(M)` is `M`.
    pub fn is_tuple(&self, form: &Form) -> bool {
        let (Role::Production(sort), [open, middle, close]) = (form.role, &form.items[..]) else {
            return false;
        };
        let Piece::Field(field) = middle.piece else { return false };
        let sequence = form.fields[field].sort;
        let Some(list) = self.collection(sequence).filter(|_| self[sequence].derived.is_some()) else {
            return false;
        };
        let entry = &self[list.entry];
        open.piece.is_word("(")
            && close.piece.is_word(")")
            && list.separator.is_some()
            && entry.items.len() == 1
            && self.base(entry.fields[0].sort) == sort
    }

    /// The separator that must follow the entry of `expr`, if it is such a tuple with one entry.
    pub fn after_only_entry(&self, expr: &Expr) -> Option<&Symbol> {
        let (&Kind::Form(form), [list]) = (&expr.kind, &expr.kids[..]) else { return None };
        let is_single = matches!(&list.kids[..], [only] if only.is_entry(self)) && self.is_tuple(&self[form]);
        self.collection(self[form].fields[0].sort).filter(|_| is_single)?.separator.as_ref()
    }

    /// The sort of the lists in which rules keep terms of `sort`, and the notation of their entries.
    ///
    /// # Panics
    /// If the calculus has neither dots nor binders of patterns.
    pub fn column(&self, sort: SortId) -> (SortId, FormId) {
        let column = self[self.base(sort)].column.expect("loading has derived the columns");
        (column, self.collection(column).expect("a column is a list").entry)
    }

    /// `terms`, which have `sort`, as a column.
    pub fn column_of(&self, sort: SortId, terms: impl IntoIterator<Item = Term>) -> Term {
        let (_, entry) = self.column(sort);
        Term::list_of(terms.into_iter().map(|term| Term::apply(entry, smallvec![term])), Term::Empty)
    }

    /// The sort of positions, in a calculus that has dots.
    pub fn positions(&self) -> SortId {
        let found = self.sort_ids().find(|&sort| self[sort].derived == Some(Derived::Position));
        found.expect("loading has derived the sort of positions")
    }
}
