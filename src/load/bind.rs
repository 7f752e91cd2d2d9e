//! `bind` annotations, and the other ways in which an annotation names the fields of a notation.

use super::layout::Region;
use crate::calculus::{Field, Form, Names, Role, SortKind, Syntax, ascii_scripts};
use crate::source::Diagnostic;
use crate::term::{FormId, SortId};

/// A field that an annotation names.
#[derive(Clone, Copy)]
pub struct Named<'f> {
    /// Its position.
    pub field: usize,
    /// If it is a sequence, the notation of its entries, and which field of those is named with dots.
    within: Option<(FormId, usize)>,
    word: Region<'f>,
}

/// The position of the field of `form` that is written `name`.
pub fn field_named(form: &Form, name: Region) -> Result<usize, Diagnostic> {
    let spellings = [name.text().into(), ascii_scripts(name.text())];
    only_field(form, name, |own| spellings.iter().any(|spelling| spelling == own))
}

fn only_field(form: &Form, name: Region, is_meant: impl Fn(&str) -> bool) -> Result<usize, Diagnostic> {
    let mut matching = (0..form.fields.len()).filter(|&index| is_meant(form.fields[index].name.as_str()));
    match (matching.next(), matching.next()) {
        (Some(index), None) => Ok(index),
        (Some(_), Some(_)) => {
            Err(name.error(format!("`{}` stands twice in this notation; give one a prime", name.text())))
        }
        (None, _) => Err(name.error(format!("this notation has no field `{}`", name.text()))),
    }
}

/// Like [`field_named`]. In the entry of a sequence, any index will do: `xi` and `x1` are `xn`.
fn field_at_any_index(syntax: &Syntax, form: &Form, name: Region) -> Result<usize, Diagnostic> {
    let is_in_sequence = matches!(form.role, Role::Entry(sort) if syntax[sort].index.is_some());
    let Some(wanted) = syntax.indexed(name.text()).filter(|_| is_in_sequence) else {
        return field_named(form, name);
    };
    field_named(form, name).or_else(|_| {
        only_field(form, name, |own| {
            syntax
                .indexed(own)
                .is_some_and(|own| own.stem == wanted.stem && own.indices.len() == wanted.indices.len())
        })
    })
}

/// The sequences of `form`: the position of each, and the notation of its entries.
fn sequences(syntax: &Syntax, form: &Form) -> Vec<(usize, FormId)> {
    let derived = form.fields.iter().enumerate().filter(|(_, field)| syntax[field.sort].derived.is_some());
    derived.filter_map(|(index, field)| Some((index, syntax.collection(field.sort)?.entry))).collect()
}

/// The fields of `form` that `text` lists, such as `M1, ..., Mn, N`.
pub fn fields_named<'f>(
    syntax: &Syntax,
    form: &Form,
    text: Region<'f>,
) -> Result<Vec<Named<'f>>, Diagnostic> {
    let (words, mut named): (Vec<Region>, _) = (text.words().collect(), Vec::new());
    let mut rest = &words[..];
    loop {
        rest = match *rest {
            [] => return Ok(named),
            [_, dots, word, ref after @ ..] if matches!(dots.text(), "..." | "…") => {
                let (all, mut found) = (sequences(syntax, form), Vec::new());
                for lookup in [|_: &Syntax, form: &Form, name| field_named(form, name), field_at_any_index] {
                    for &(field, entry) in &all {
                        if let Ok(inner) = lookup(syntax, &syntax[entry], word) {
                            found.push(Named { field, within: Some((entry, inner)), word });
                        }
                    }
                }
                let missing = || word.error(format!("this notation has no sequence of `{}`", word.text()));
                named.push(*found.first().ok_or_else(missing)?);
                after
            }
            [word, ref after @ ..] => {
                named.push(Named { field: field_at_any_index(syntax, form, word)?, within: None, word });
                after
            }
        };
    }
}

/// Reads the annotation `bind text` of `form`. One that names only the fields of an entry is about each entry.
pub fn bind(syntax: &mut Syntax, form: &mut Form, text: Region) -> Result<(), Diagnostic> {
    let usable = |_: &_| matches!(form.role, Role::Production(_) | Role::Entry(_));
    let (names, bodies) = text
        .split_once(" in ")
        .filter(usable)
        .ok_or_else(|| text.error("expected `bind x in M`, on a production"))?;
    let (held, holders) =
        names.split_once(" of ").map_or((None, names), |(held, holders)| (Some(held), holders));
    let named =
        fields_named(syntax, form, holders).and_then(|it| Ok((it, fields_named(syntax, form, bodies)?)));
    let (holders, bodies) = match named {
        Ok(named) => named,
        Err(error) => {
            let mut entries = sequences(syntax, form).into_iter();
            return if entries.any(|(_, entry)| bind_in_entry(syntax, entry, text).is_ok()) {
                Ok(())
            } else {
                Err(error)
            };
        }
    };
    if bodies.is_empty() && (held.is_some() || holders.iter().any(|holder| holder.within.is_some())) {
        return Err(text.error("expected the fields in which the names are bound"));
    }
    for holder in &holders {
        let sort = match held {
            Some(held) => bind_pattern(syntax, form, held, holder, &holders)?,
            None => bind_name(syntax, form, holder)?,
        };
        for body in &bodies {
            note_left_out(syntax, body, &bodies, sort);
            let is_group = form.fields[holder.field].names.is_some();
            let binders = &mut form.fields[body.field].binders;
            if !binders.contains(&holder.field) || !(is_group || body.within.is_some()) {
                binders.push(holder.field);
            }
        }
    }
    let is_nested = |(index, field): (usize, &Field)| match field.names {
        Some(Names::OfEntries(_)) => field.binders.iter().any(|&binder| binder != index),
        _ => (field.is_binder || field.names.is_some()) && !field.binders.is_empty(),
    };
    if form.fields.iter().enumerate().any(is_nested) {
        return Err(text.error("a binder cannot be in the scope of another"));
    }
    Ok(())
}

/// The same for `entry`, which is declared already.
pub fn bind_in_entry(syntax: &mut Syntax, entry: FormId, text: Region) -> Result<(), Diagnostic> {
    let mut form = syntax[entry].clone();
    bind(syntax, &mut form, text)?;
    syntax.forms[entry] = form;
    Ok(())
}

fn check_is_name(syntax: &Syntax, sort: Option<SortId>, word: Region) -> Result<SortId, Diagnostic> {
    sort.filter(|&sort| syntax[sort].kind == SortKind::Name).ok_or_else(|| {
        word.error(format!("`{}` cannot be bound, because its sort is not `<name>`", word.text()))
    })
}

fn set_names(form: &mut Form, holder: &Named, names: Names) -> Result<(), Diagnostic> {
    if *form.fields[holder.field].names.get_or_insert(names) != names {
        return Err(holder.word.error("a sequence or pattern binds one kind of name"));
    }
    Ok(())
}

/// Makes a binder of a field, or of one field of each entry. Gives its sort.
fn bind_name(syntax: &mut Syntax, form: &mut Form, holder: &Named) -> Result<SortId, Diagnostic> {
    let Some((entry, inner)) = holder.within else {
        let field = &mut form.fields[holder.field];
        field.is_binder = true;
        return check_is_name(syntax, Some(field.sort), holder.word);
    };
    set_names(form, holder, Names::OfEntries(inner))?;
    let sort = check_is_name(syntax, Some(syntax[entry].fields[inner].sort), holder.word)?;
    syntax.forms[entry].fields[inner].is_binder = true;
    Ok(sort)
}

/// Makes a binder of the names in a field that have the sort of `held`. Gives that sort.
fn bind_pattern(
    syntax: &mut Syntax,
    form: &mut Form,
    held: Region,
    holder: &Named,
    holders: &[Named],
) -> Result<SortId, Diagnostic> {
    let sort = check_is_name(syntax, syntax.metavariable(held.text()), held)?;
    note_left_out(syntax, holder, holders, sort);
    set_names(form, holder, Names::OfPattern(sort))?;
    Ok(sort)
}

/// An annotation that lists one field of the entries is about the whole sequence. Notes the fields that it leaves
/// out, for [`check_left_out`].
fn note_left_out(syntax: &mut Syntax, named: &Named, all: &[Named], sort: SortId) {
    let Some((entry, _)) = named.within else { return };
    for (index, field) in syntax.forms[entry].fields.iter_mut().enumerate() {
        if all.iter().all(|other| other.within != Some((entry, index))) {
            field.must_lack.push(sort);
        }
    }
}

/// Refuses an entry with a field that is left out of a `bind` annotation, and can hold the names that it binds.
pub fn check_left_out(syntax: &Syntax, entry: &Form) -> Result<(), Diagnostic> {
    for (_, field) in entry.subterm_fields() {
        if field.must_lack.iter().any(|sort| syntax.sorts_within(field.sort).contains(sort)) {
            let message =
                format!("`bind` must list `{}` too, since it can hold the names that are bound", field.name);
            return Err(entry.place.error(message));
        }
    }
    Ok(())
}
