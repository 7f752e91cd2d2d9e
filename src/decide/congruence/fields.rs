//! The fields of a term that the congruence goes into.
//!
//! Under a binder, the bound variable is named by how many binders lie between it and its use. So terms that differ
//! only in their bound names have the same parts, and no part has an index that points out of it.

use crate::calculus::{Definition, Field, Form};
use crate::term::{FormId, Name, SortId, Symbol, Term};

/// No name that a user writes starts so.
const MARK: char = '#';

/// What the congruence does with a field.
#[derive(Clone, PartialEq)]
pub enum Reach {
    /// Two terms are equal there only if they are the same.
    Opaque,
    /// It goes into it, under these binders, outermost first. Each is given by a name that shows its spelling and sort.
    Part(Vec<Name>),
}

/// For each subterm of `form`, how far a congruence on `sort` goes into it.
pub fn reaches(calculus: &Definition, sort: SortId, form: FormId) -> impl Iterator<Item = Reach> {
    let form = &calculus.syntax[form];
    let binder = |form: &Form, at: usize| Name::new(form.fields[at].sort, form.fields[at].name.clone(), 0);
    form.subterm_fields().map(move |(_, field): (_, &Field)| {
        if calculus.syntax.base(field.sort) != sort || form.is_under_group(field) {
            return Reach::Opaque;
        }
        Reach::Part(field.binders.iter().map(|&at| binder(form, at)).collect())
    })
}

fn numbered(sort: SortId, number: u32) -> Name {
    Name::new(sort, Symbol::new(&format!("{MARK}{number}")), 0)
}

fn number_of(name: &Name) -> Option<u32> {
    name.text.as_str().strip_prefix(MARK).filter(|_| name.id == 0)?.parse().ok()
}

/// `term`, with `change` made to the number of each variable that is bound outside it.
fn renumbered(term: &Term, change: impl Fn(u32) -> u32) -> Term {
    term.rewrite(0, &mut |part, _| {
        let name = part.as_name()?;
        Some(Term::Name(numbered(name.sort, change(number_of(name)?))))
    })
}

/// Whether `term` uses a binder around it.
pub fn is_open(term: &Term) -> bool {
    let mut found = false;
    term.each_name(&mut |name| found |= number_of(name).is_some());
    found
}

/// The body of `field`, which has these `binders`.
pub fn inside(field: &Term, binders: &[Name]) -> Term {
    binders.iter().fold(field.clone(), |term, binder| {
        renumbered(&term, |number| number + 1).open(&numbered(binder.sort, 0))
    })
}

/// The field with these `binders` whose body is `body`.
pub fn around(body: &Term, binders: &[Name]) -> Term {
    binders.iter().rfold(body.clone(), |term, binder| {
        let own = Name::new(binder.sort, binder.text.clone(), term.newest_name() + 1);
        let named = term
            .rewrite(0, &mut |part, _| (number_of(part.as_name()?)? == 0).then(|| Term::Name(own.clone())));
        Term::bind(&own, &renumbered(&named, |number| number - 1))
    })
}

/// What stands in an operator for a part with these `binders`.
pub fn gap(binders: &[Name]) -> Term {
    match binders {
        [] => Term::Hole,
        _ => Term::list_of(
            [Term::Hole].into_iter().chain(binders.iter().cloned().map(Term::Name)),
            Term::Empty,
        ),
    }
}

/// The binders of `field`, which is one of an operator, if it stands for a part.
pub fn binders_of(field: &Term) -> Option<Vec<Name>> {
    let is_gap = *field == Term::Hole
        || (field.form().is_none() && field.kids().len() == 2 && field.kids()[0] == Term::Hole);
    is_gap.then(|| field.entries().filter_map(Term::as_name).cloned().collect())
}
