//! From the text of a notation to its words and fields.

use super::dots::{Sequence, Written, derive_sort, widest_sequence};
use super::layout::Region;
use crate::calculus::{Collection, Derived, Field, Form, Item, Piece, Role, SortKind, Syntax, ascii_scripts};
use crate::notation::split_notation;
use crate::source::Diagnostic;
use crate::term::{FormId, SortId, Symbol};

const MAX_FIELDS: usize = 32;
/// Ids are 16 bits wide, and the grammar of premises grows with the square of the sorts.
pub const MAX_SORTS: usize = 250;

/// `text` as one keyword or symbol.
pub fn checked_token(text: &str, at: Region) -> Result<Symbol, Diagnostic> {
    if text.is_empty() || text.contains(|c: char| c.is_whitespace() || c == '#') {
        return Err(at.error("a keyword or symbol is not empty, and has no space or `#`"));
    }
    Ok(Symbol::new(text))
}

/// The notation that `text` declares. Each sequence in it is one field, of a new sort.
pub fn read_notation(syntax: &mut Syntax, role: Role, text: Region) -> Result<Form, Diagnostic> {
    let words = words_of(syntax, text)?;
    form_of(syntax, role, &words, text)
}

/// Makes `sort` the list that `text` declares, if that is one sequence and no more. Gives its entry.
pub fn read_sequence(syntax: &mut Syntax, sort: SortId, text: Region) -> Result<Option<FormId>, Diagnostic> {
    let words = words_of(syntax, text)?;
    match widest_sequence(syntax, &words)?.filter(|sequence| sequence.extent.len() == words.len()) {
        Some(sequence) => declare_list(syntax, sort, sequence, Some(Symbol::new(".")), text).map(Some),
        None => Ok(None),
    }
}

fn words_of<'f>(syntax: &Syntax, notation: Region<'f>) -> Result<Vec<Written<'f>>, Diagnostic> {
    let (mut words, mut rest, mut previous_end) = (Vec::new(), notation, notation.span.start());
    while !rest.is_empty() {
        let (length, text, sort) = match rest.first_string() {
            Some((text, _)) => {
                checked_token(text, rest)?;
                (text.len() + 2, text, None)
            }
            None if rest.text().starts_with('"') => return Err(rest.error("this quote is never closed")),
            None => {
                let word = &rest.text()[..word_length(syntax, rest.text())];
                (word.len(), word, plain_metavariable(syntax, word))
            }
        };
        words.push(Written {
            region: rest.slice(0, length),
            text,
            sort,
            spaced: rest.span.start() > previous_end,
        });
        if words.len() > 8 * MAX_FIELDS {
            return Err(too_long(notation));
        }
        previous_end = rest.span.start() + length;
        rest = rest.after(length);
    }
    Ok(words)
}

fn too_long(notation: Region) -> Diagnostic {
    notation.error(format!("expected a notation, with at most {MAX_FIELDS} fields"))
}

/// The length of the first word or symbol. Dots stand alone, and so does the `λ` of `λx`.
fn word_length(syntax: &Syntax, text: &str) -> usize {
    let word = &text[..split_notation(text)];
    for dots in ["...", "…"].into_iter().filter(|_| !syntax.indices.is_empty()) {
        if let Some(at) = word.find(dots) {
            return if at == 0 { dots.len() } else { at };
        }
    }
    let (letter, rest) = word.split_at(word.chars().next().map_or(0, char::len_utf8));
    let is_meta = |word| syntax.metavariable(word).is_some();
    if !letter.is_ascii() && is_meta(rest) && !is_meta(word) && !is_meta(letter) {
        letter.len()
    } else {
        word.len()
    }
}

/// Outside a sequence, a word that ends in an index letter is a keyword, as `fn` is.
fn plain_metavariable(syntax: &Syntax, word: &str) -> Option<SortId> {
    let word = ascii_scripts(word);
    let has_letter = |(_, suffix): (&str, &str)| {
        suffix.split('_').next().is_some_and(|joined| joined.contains(char::is_alphabetic))
    };
    syntax.metavariable(&word).filter(|_| !syntax.split_metavariable(&word).is_some_and(has_letter))
}

fn form_of(syntax: &mut Syntax, role: Role, words: &[Written], text: Region) -> Result<Form, Diagnostic> {
    let mut form = Form::new(role, Vec::new(), Vec::new(), text.place());
    add_items(syntax, &mut form, words, text)?;
    if form.items.is_empty() || form.fields.len() > MAX_FIELDS {
        return Err(too_long(text));
    }
    Ok(form)
}

fn add_items(
    syntax: &mut Syntax,
    form: &mut Form,
    words: &[Written],
    text: Region,
) -> Result<(), Diagnostic> {
    let Some(sequence) = widest_sequence(syntax, words)? else {
        for word in words {
            let piece = match word.sort {
                Some(sort) => add_field(form, syntax.spelling_of(word.text), sort),
                None => Piece::Word(Symbol::new(word.text)),
            };
            form.items.push(Item { piece, spaced: word.spaced });
        }
        return Ok(());
    };
    let extent = sequence.extent.clone();
    add_items(syntax, form, &words[..extent.start], text)?;
    let (first, last) = (words[extent.start], words[extent.end - 1]);
    let offset = |at: usize| at - text.span.start();
    let written = text.slice(offset(first.region.span.start()), offset(last.region.span.end()));
    if syntax.sorts.len() >= MAX_SORTS {
        return Err(written.error(format!("a calculus may have at most {MAX_SORTS} sorts and sequences")));
    }
    let held = sequence.entry.iter().find_map(|word| word.sort).expect("an entry has a field with the index");
    let name = format!("{}-sequence", syntax[held].name);
    let sort = derive_sort(syntax, &name, Derived::Sequence, SortKind::Tree, written.place());
    declare_list(syntax, sort, sequence, None, text)?;
    let name = written.text().split_whitespace().collect::<Vec<_>>().join(" ");
    let piece = add_field(form, Symbol::new(&name), sort);
    form.items.push(Item { piece, spaced: first.spaced });
    add_items(syntax, form, &words[extent.end..], text)
}

fn add_field(form: &mut Form, name: Symbol, sort: SortId) -> Piece {
    form.fields.push(Field::new(name, sort));
    Piece::Field(form.fields.len() - 1)
}

fn declare_list(
    syntax: &mut Syntax,
    sort: SortId,
    Sequence { entry, separator, index, .. }: Sequence,
    empty: Option<Symbol>,
    text: Region,
) -> Result<FormId, Diagnostic> {
    let mut form = form_of(syntax, Role::Entry(sort), &entry, text)?;
    // Terms that stand side by side are told apart as the arguments of a function are.
    if let ([_], [field], None) = (&form.items[..], &mut form.fields[..], &separator) {
        field.level = 100;
    }
    let entry = FormId(syntax.forms.len() as u16);
    syntax.forms.push(form);
    syntax.sorts[sort].kind =
        SortKind::Collection(Collection { keyed: false, entry, separator, empty, joint: None });
    syntax.sorts[sort].index = Some(index);
    Ok(entry)
}
