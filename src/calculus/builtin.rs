//! The functions that dots, binders of many names, simultaneous substitutions and laws are lowered to.

use super::joint::Joint;
use super::syntax::Syntax;
use crate::term::{FormId, Name, SortId, Substitution, Term};
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

/// The position that stands for the last entry of a sequence.
pub const LAST: i64 = -1;

/// A function on terms. Where it takes or gives several names or terms, they are a [column](Syntax::column).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Builtin {
    /// Of a list and a position: the entry there.
    Nth,
    /// Of a column: the empty list, if no two entries are equal.
    Distinct,
    /// Of a column of maps or lists of this sort: all their entries. Later ones win.
    Join(SortId),
    /// Of two terms: both together.
    Combine(Joint),
    /// Of a list of the entries of a multiset: that multiset.
    Unordered,
    /// Of the inputs of a premise and then those of its rule: the empty list, unless they are the same.
    Progress,
    /// Of a context: the list of the names that its binders capture.
    Captured,
    /// Of the terms that a message shows: nothing.
    Fail,
    /// Of names of this sort and a body: the group that binds them in it.
    Bind(SortId),
    /// Of names and a group: its body with those names, unless that would confuse two.
    Open,
    /// Of a pattern: its names of this sort.
    NamesOf(SortId),
    /// Of a pattern and its names of this sort: the pattern as it is stored.
    Number(SortId),
    /// Of a stored pattern and names: the pattern with those names.
    Unnumber,
    /// Of a body, and then of what to put and for which names, for each of these.
    Substitute(Vec<Replacing>),
    /// Of a body and a map from names to terms, for this variable production or for bare names.
    SubstituteBy(Option<FormId>),
}

/// One `V/x` of a simultaneous substitution, or some with dots.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Replacing {
    /// The sort of the names.
    pub sort: SortId,
    /// The production in which they are replaced; `None` if names are put for them.
    pub variable: Option<FormId>,
    /// Whether the two operands are columns.
    pub is_many: bool,
}

/// The names in `column`, if it has nothing else.
pub fn names_in(column: &Term) -> Option<Vec<Name>> {
    column.entries().map(|entry| entry.key().as_name().cloned()).collect()
}

impl Builtin {
    /// Its result on `operands`, if it has one.
    pub fn apply(&self, syntax: &Syntax, operands: &[Term]) -> Option<Term> {
        match (self, operands) {
            (Builtin::Nth, [list, Term::Int(LAST)]) => list.entries().last().cloned(),
            (Builtin::Nth, [list, Term::Int(position)]) => list.entries().nth(*position as usize).cloned(),
            (Builtin::Distinct, [column]) => {
                let mut seen = FxHashSet::default();
                column.entries().all(|entry| seen.insert(entry)).then_some(Term::Empty)
            }
            (Builtin::Combine(joint), [first, second]) => joint.join(syntax, first, second),
            (Builtin::Unordered, [list]) => Some(syntax.list_of(list.entries().cloned().collect())),
            (Builtin::Captured, [context]) => {
                Some(Term::list_of(syntax.captured_by(context).into_iter().map(Term::Name), Term::Empty))
            }
            (Builtin::Progress, _) => {
                let (asked, given) = operands.split_at(operands.len() / 2);
                (asked != given).then_some(Term::Empty)
            }
            (Builtin::Join(sort), [column]) => {
                if let Some(joint) = syntax.joint(*sort) {
                    return column
                        .entries()
                        .try_fold(Term::Empty, |whole, part| joint.join(syntax, &whole, part.key()));
                }
                let entries = column.entries().flat_map(|part| part.key().entries()).cloned();
                Some(Term::collection_of(syntax.collection(*sort)?.keyed, entries))
            }
            (Builtin::Bind(_), [names, body]) => Some(Term::bind_group(&names_in(names)?, body)),
            (Builtin::Open, [names, group]) => {
                let names = names_in(names)?;
                group.open_group(&names).filter(|body| Term::bind_group(&names, body) == *group)
            }
            (Builtin::NamesOf(sort), [pattern]) => {
                Some(syntax.column_of(*sort, pattern.number_names(*sort).1.into_iter().map(Term::Name)))
            }
            (Builtin::Number(sort), [pattern, _]) => Some(pattern.number_names(*sort).0),
            (Builtin::Unnumber, [numbered, names]) => Some(numbered.with_names(&names_in(names)?)),
            (Builtin::Substitute(all), [body, rest @ ..]) => Some(substitution(all, rest)?.apply(body)),
            (Builtin::SubstituteBy(variable), [body, map]) => {
                let mut substitution = Substitution::default();
                for entry in map.entries() {
                    substitution.insert(entry.key().as_name()?.clone(), *variable, entry.kids()[1].clone());
                }
                Some(substitution.apply(body))
            }
            _ => None,
        }
    }

    /// Whether it gives the right result for every instance of an opaque term, which is closed.
    pub fn admits_opaque(&self) -> bool {
        !matches!(self, Builtin::Distinct | Builtin::NamesOf(_) | Builtin::Number(_) | Builtin::Unnumber)
    }
}

fn substitution(all: &[Replacing], operands: &[Term]) -> Option<Substitution> {
    let mut substitution = Substitution::default();
    for (replacing, pair) in all.iter().zip(operands.chunks(2)) {
        let (values, names) = (&pair[0], &pair[1]);
        if !replacing.is_many {
            substitution.insert(names.as_name()?.clone(), replacing.variable, values.clone());
            continue;
        }
        let names = names_in(names).filter(|names| names.len() == values.entries().count())?;
        for (value, name) in values.entries().zip(names) {
            substitution.insert(name, replacing.variable, value.key().clone());
        }
    }
    Some(substitution)
}
