//! Notations by which Coq prints goals as the calculus writes them. They are never parsed, so no word of the calculus
//! becomes a keyword, and each is in brackets, so none needs a precedence.

use super::names::{applied, parts};
use super::relations::Relations;
use crate::calculus::{Form, Piece, RelationKind};
use std::fmt::Write;

/// The items of `form` with `args` for its fields, unless Coq cannot print one of its words.
fn items(form: &Form, args: &[String]) -> Option<String> {
    let (mut args, mut items) = (args.iter(), Vec::new());
    for item in &form.items {
        match &item.piece {
            Piece::Field(index) if form.fields[*index].is_binder => {}
            Piece::Field(_) => items.push(args.next()?.clone()),
            Piece::Word(word) => {
                let is_plain = |c: char| c.is_ascii_graphic() && !['\'', '"', '_', '{', '}'].contains(&c);
                let word = word.as_str().replace('{', "[[").replace('}', "]]");
                items.push(format!(
                    "'{}'",
                    Some(word).filter(|word| word.chars().all(is_plain) && word != "..")?
                ));
            }
        }
    }
    Some(items.join(" "))
}

/// Writes those of the productions and of the judgments.
pub fn write_notations(out: &mut String, relations: &Relations) {
    let (sorts, calculus) = (relations.sorts, &relations.plain.definition);
    let mut add = |notation: String, meaning: String| {
        let _ = writeln!(out, "Notation \"{notation}\" := {meaning} (at level 0, only printing).");
    };
    for constructor in sorts.groups.iter().flatten().flat_map(|&sort| sorts.constructors(sort)) {
        let Some(form) = constructor.form.map(|form| &sorts.syntax[form]) else { continue };
        let args = parts(form.subterm_fields().count());
        if let Some(items) = items(form, &args).filter(|_| !args.is_empty() && !form.is_injection()) {
            add(format!("'<{{' {items} '}}>'"), applied(&constructor.name, &args));
        }
    }
    for id in calculus.relation_ids() {
        let Some(form) = calculus[id].form.map(|form| &sorts.syntax[form]) else { continue };
        let args = parts(calculus[id].params.len());
        let has_result =
            matches!(calculus[id].kind, RelationKind::Function) || args.len() > form.fields.len();
        let result =
            args.last().filter(|_| has_result).map_or(String::new(), |result| format!(" '=' {result}"));
        if let Some(items) = items(form, &args) {
            add(format!("'<{{' {items}{result} '}}>'"), format!("({})", relations.call(id, &args)));
        }
    }
}
