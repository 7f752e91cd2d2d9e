//! Refuses notation that is ambiguous, or that has run into an annotation.

use super::bind::check_left_out;
use super::calculus::Calculus;
use super::declare::NOTATION_ANNOTATIONS;
use crate::calculus::{Form, Piece, Role, SortKind, Syntax};
use crate::notation::{Start, show};
use crate::source::{Diagnostic, Sink, Source};
use crate::term::{FormId, SortId};
use std::collections::BTreeSet;

/// If there are more productions, a few stand for all that differ only in their own words. That can
/// miss two symbols that run together, which are then reported where they are written.
const MAX_NESTED_IN_FULL: usize = 250;

/// An annotation after one space is read as more notation, and the fault would show only at a use.
fn check_gaps(syntax: &Syntax, form: &Form) -> Result<(), Diagnostic> {
    let text = form.place.span.of(form.place.source.text());
    let words: Vec<&str> = text.split([' ', ',']).filter(|word| !word.is_empty()).collect();
    let is_field = |word: &str| syntax.metavariable(word).is_some();
    for (index, &word) in words.iter().enumerate().skip(1) {
        let (before, after) = (words[..index].join(" "), &words[index + 1..]);
        let is_repeated = |word: &&str| is_field(word) && before.contains(word);
        let is_annotation = match (word, after) {
            ("left" | "right", []) => index > 1 && is_field(words[index - 1]),
            ("left" | "right" | "level", [level]) => level.parse::<u8>().is_ok(),
            ("bind", [_, _, _, ..]) => after.iter().filter(|word| **word != "in").all(is_repeated),
            ("output", [_, ..]) => after.iter().all(is_repeated),
            ("tex" | "separator" | "empty", [value, ..]) => value.starts_with('"'),
            _ => false,
        };
        if is_annotation {
            let error = form.place.error(format!("two spaces, or a line break, come before `{word}`"));
            return Err(error.note("if it is a keyword of this notation, write it in double quotes"));
        }
    }
    Ok(())
}

/// Refuses notations that repeat an earlier one or run into an annotation, and gives them back. Gives `None` if a
/// sort includes itself, for then nothing can be parsed.
pub fn check_declarations(syntax: &Syntax, sink: &mut Sink) -> Option<BTreeSet<FormId>> {
    let shape = |form: &Form| {
        let category = match form.role {
            Role::Production(sort) | Role::Function(_, sort) => Some((syntax.base(sort), false)),
            Role::Entry(sort) => Some((sort, true)),
            Role::Judgment(_) => None,
        };
        let pieces = form.items.iter().map(|item| match item.piece {
            Piece::Word(ref word) => Ok(word.clone()),
            Piece::Field(index) => Err(syntax.base(form.fields[index].sort)),
        });
        (category, pieces.collect::<Vec<_>>())
    };
    let mut seen = rustc_hash::FxHashMap::default();
    let mut inclusions = petgraph::graphmap::DiGraphMap::<SortId, ()>::new();
    let mut faulty = BTreeSet::new();
    for id in syntax.form_ids() {
        let form = &syntax[id];
        let checked = check_gaps(syntax, form).and_then(|()| check_left_out(syntax, form)).and_then(|()| {
            match seen.insert(shape(form), &form.place) {
                Some(earlier) => Err(form
                    .place
                    .error(format!("this notation is ambiguous: it is the same as the one at {earlier}"))),
                None => Ok(()),
            }
        });
        if sink.recover(checked).is_none() {
            lose(form, sink);
            faulty.insert(id);
        }
        if let (Role::Production(sort) | Role::Function(_, sort) | Role::Entry(sort), 1, [field]) =
            (form.role, form.items.len(), &form.fields[..])
        {
            inclusions.add_edge(syntax.base(sort), syntax.base(field.sort), ());
            if petgraph::algo::is_cyclic_directed(&inclusions) {
                sink.report(
                    form.place.error("this notation is ambiguous: through it, a sort includes itself"),
                );
                return None;
            }
        }
    }
    Some(faulty)
}

/// Tells `sink` that the uses of `form` cannot be relied on to parse.
pub fn lose(form: &Form, sink: &mut Sink) {
    let mut words = form.items.iter().filter_map(|item| match &item.piece {
        Piece::Word(word) => Some(word.as_str()),
        Piece::Field(_) => None,
    });
    sink.lose_notation(words.next().filter(|word| !NOTATION_ANNOTATIONS.contains(word)));
}

/// Puts each production at each end of each other, and parses the printed result. This finds
/// missing precedences and dangling suffixes; anything rarer is reported where it is written.
/// A notation that is already `faulty` is not tried again.
pub fn check_nestings(calculus: &Calculus, mut faulty: BTreeSet<FormId>, sink: &mut Sink) {
    let syntax = &calculus.syntax;
    let productions: usize = syntax.sorts.iter().map(|sort| sort.forms.len()).sum();
    let representatives = (productions > MAX_NESTED_IN_FULL).then(|| calculus.grammar.representatives());
    let is_tried = |form: &FormId| representatives.as_ref().is_none_or(|forms| forms.contains(form));
    let tried: Vec<Vec<FormId>> =
        syntax.sorts.iter().map(|sort| sort.forms.iter().copied().filter(is_tried).collect()).collect();
    for sort in syntax.sort_ids().filter(|&sort| syntax[sort].kind == SortKind::Tree) {
        for &outer in &tried[sort.0 as usize] {
            let items = &syntax[outer].items;
            let ends = items.iter().enumerate().filter(|&(index, _)| index == 0 || index + 1 == items.len());
            for (_, end) in ends {
                let Piece::Field(index) = end.piece else { continue };
                for &inner in &tried[syntax.base(syntax[outer].fields[index].sort).0 as usize] {
                    if faulty.contains(&outer) || faulty.contains(&inner) || sink.is_full() {
                        continue;
                    }
                    if sink.recover(check_nesting(calculus, sort, outer, index, inner)).is_none() {
                        for form in [outer, inner] {
                            lose(&syntax[form], sink);
                            faulty.insert(form);
                        }
                    }
                }
            }
        }
    }
}

fn check_nesting(
    calculus: &Calculus,
    sort: SortId,
    outer: FormId,
    field: usize,
    inner: FormId,
) -> Result<(), Diagnostic> {
    let (syntax, mut nested) = (&calculus.syntax, calculus.syntax.as_declared(outer));
    nested.kids[field] = syntax.as_declared(inner);
    let text = Source::new("", &show(syntax, &nested));
    if calculus.grammar.accepts(syntax, &text, text.whole(), Start::Sort(sort)) {
        return Ok(());
    }
    calculus.grammar.parse(syntax, &text, text.whole(), Start::Sort(sort)).map(drop).map_err(|error| {
        let message = format!(
            "this notation is ambiguous or unreadable around the one at {}, as in `{}`",
            syntax[inner].place,
            text.text()
        );
        error.restated(syntax[outer].place.clone(), message)
    })
}
