//! `index` items, the dots in a notation, and the sorts that they give rise to.

use super::layout::Region;
use crate::calculus::{Collection, Derived, Field, Form, Item, Piece, Role, Sort, SortKind, Syntax};
use crate::source::{Diagnostic, Place};
use crate::term::{FormId, SortId, Symbol};
use std::ops::Range;

/// A word or symbol of a notation that is being declared.
#[derive(Clone, Copy)]
pub struct Written<'f> {
    /// Where it is, with its quotes.
    pub region: Region<'f>,
    /// Its text, without them.
    pub text: &'f str,
    /// Its sort, if it is a field.
    pub sort: Option<SortId>,
    /// Whether a space comes before it.
    pub spaced: bool,
}

impl Written<'_> {
    fn is_dots(&self) -> bool {
        matches!(self.region.text(), "..." | "…")
    }
}

/// `ENTRY1 SEP ... SEP ENTRYn` among the words of a notation.
pub struct Sequence<'f> {
    /// The words that it takes up.
    pub extent: Range<usize>,
    /// The last entry, in which whatever has the index is a field.
    pub entry: Vec<Written<'f>>,
    pub separator: Option<Symbol>,
    pub index: char,
}

/// Declares the letters of `item`, and tells whether it is an `index` item.
pub fn declare_indices(syntax: &mut Syntax, item: Region) -> Result<bool, Diagnostic> {
    let Some(letters) = item.after_words("index").filter(|_| !item.text().contains("::=")) else {
        return Ok(false);
    };
    if letters.is_empty() {
        return Err(letters.error("expected index letters, such as `i, n`"));
    }
    for word in letters.words() {
        match word.text().as_bytes() {
            &[letter] if letter.is_ascii_alphabetic() => syntax.indices.push(letter.into()),
            _ => return Err(word.error("an index is one letter from a to z")),
        }
    }
    Ok(true)
}

/// The widest sequence in `words`, if they have dots.
pub fn widest_sequence<'f>(
    syntax: &Syntax,
    words: &[Written<'f>],
) -> Result<Option<Sequence<'f>>, Diagnostic> {
    let mut all_dots = (0..words.len()).filter(|&at| words[at].is_dots() && !syntax.indices.is_empty());
    let found = all_dots.clone().filter_map(|at| sequence_at(syntax, words, at));
    match (found.max_by_key(|sequence| sequence.extent.len()), all_dots.next()) {
        (None, Some(at)) => Err(unlike_ends(words[at].region.place())),
        (widest, _) => Ok(widest),
    }
}

/// The error for dots that do not stand between the first and the last entry of a sequence.
pub fn unlike_ends(dots: Place) -> Diagnostic {
    dots.error(
        "the entries on both sides of dots differ in one index, which is 1 before them and a letter after",
    )
    .note("for example, `l1 = M1, ..., ln = Mn`, where a `syntax` block has `index n`")
}

fn sequence_at<'f>(syntax: &Syntax, words: &[Written<'f>], dots: usize) -> Option<Sequence<'f>> {
    let (before, after) = (words.get(dots.checked_sub(1)?)?, words.get(dots + 1)?);
    let separator = (before.text == after.text && before.sort.is_none()).then(|| Symbol::new(before.text));
    let gap = usize::from(separator.is_some());
    let (left, right) = (&words[..dots - gap], &words[dots + 1 + gap..]);
    (1..=left.len().min(right.len())).rev().find_map(|length| {
        let (mut entry, mut index) = (right[..length].to_vec(), None);
        for (first, last) in left[left.len() - length..].iter().zip(&mut entry) {
            if first.text != last.text {
                let letter = syntax.index_between(first.text, last.text)?;
                if *index.get_or_insert(letter) != letter {
                    return None;
                }
                last.sort = syntax.metavariable(last.text);
            }
        }
        entry[0].spaced = false;
        let extent = left.len() - length..dots + 1 + gap + length;
        Some(Sequence { extent, entry, separator: separator.clone(), index: index? })
    })
}

/// Adds a sort that no line declares. It is called `name`, with a number if that is taken.
pub fn derive_sort(
    syntax: &mut Syntax,
    name: &str,
    derived: Derived,
    kind: SortKind,
    place: Place,
) -> SortId {
    let mut names = [name.to_owned()].into_iter().chain((2..).map(|number| format!("{name}-{number}")));
    let name = Symbol::new(&names.find(|name| syntax.sort_named(name).is_none()).unwrap_or_default());
    let id = SortId(syntax.sorts.len() as u16);
    syntax.sorts.push(Sort {
        stems: vec![name.clone()],
        name,
        kind,
        base: id,
        forms: Vec::new(),
        place,
        declarations: Vec::new(),
        derived: Some(derived),
        index: None,
        column: None,
    });
    id
}

/// Derives the sorts in which rules keep sequences and the names of patterns, if the calculus has either.
pub fn derive_columns(syntax: &mut Syntax) {
    let has_groups = syntax.forms.iter().any(Form::has_groups);
    let Some(first) = syntax.sorts.first().filter(|_| has_groups || !syntax.indices.is_empty()) else {
        return;
    };
    let place = first.place.clone();
    let mut sorts: Vec<SortId> = syntax
        .sort_ids()
        .filter(|&sort| syntax.base(sort) == sort && syntax[sort].derived.is_none())
        .collect();
    sorts.push(derive_sort(syntax, "position", Derived::Position, SortKind::Int, place));
    for sort in sorts {
        let column = derive_column(syntax, sort, ",");
        derive_column(syntax, column, ";");
    }
}

fn derive_column(syntax: &mut Syntax, sort: SortId, separator: &str) -> SortId {
    let (name, place) = (format!("{}-column", syntax[sort].name), syntax[sort].place.clone());
    let (separator, empty) = (Some(Symbol::new(separator)), Some(Symbol::new(".")));
    let list =
        Collection { keyed: false, entry: FormId(syntax.forms.len() as u16), separator, empty, joint: None };
    let column = derive_sort(syntax, &name, Derived::Column, SortKind::Collection(list), place.clone());
    let items = vec![Item { piece: Piece::Field(0), spaced: false }];
    let fields = vec![Field::new(syntax[sort].stems[0].clone(), sort)];
    syntax.forms.push(Form::new(Role::Entry(column), items, fields, place));
    syntax.sorts[sort].column = Some(column);
    column
}
