//! Values for an unknown that no rule decides, and that a side condition waits for.

use super::offer::Coverage;
use super::strategy::{CompleteSearch, Label};
use crate::calculus::SortKind;
use crate::search::{Origin, TaskId, TaskKind, UnknownId, declared_names};
use crate::term::{FormId, Term};

/// The root of a value.
#[derive(Clone)]
pub enum Filling {
    /// All of the value.
    Value(Term),
    /// A production around unknown fields.
    Form(FormId),
    /// An entry before an unknown collection.
    Entry,
    /// A name that nothing mentions.
    Fresh,
}

/// Gives `unknown` its `filling`.
pub fn fill<'c>(
    search: &mut CompleteSearch<'c>,
    unknown: UnknownId,
    filling: &Filling,
    origin: Origin<'c, Label>,
) -> bool {
    let sort = search.store.sort(unknown);
    let value = match filling {
        Filling::Value(value) => value.clone(),
        Filling::Form(form) => search.blank(*form, origin),
        Filling::Fresh => Term::Name(search.fresh(sort, None, false)),
        Filling::Entry => {
            let Some(collection) = search.calculus.syntax.collection(sort) else { return false };
            let (entry, rest) = (search.blank(collection.entry, origin), search.store.unknown(sort));
            search.extended(collection.keyed, entry, rest, origin)
        }
    };
    search.bind(unknown, value)
}

/// The roots that `unknown` may have, that of the least term first. Names and integers come from the terms `near`.
pub fn fillings(
    search: &CompleteSearch,
    unknown: UnknownId,
    near: &[Term],
    width: usize,
) -> (Vec<Filling>, Coverage) {
    let (syntax, sort) = (&search.calculus.syntax, search.store.sort(unknown));
    if let Some(values) = search.store.values_left(&Term::Unknown(unknown)) {
        return (values.cloned().map(Filling::Value).collect(), Coverage::Whole);
    }
    match syntax[sort].kind {
        SortKind::Name => {
            let mut names = leaves(search, near, |leaf| leaf.as_name().is_some_and(|name| name.sort == sort));
            names.extend(declared_names(syntax, sort).map(Term::Name));
            (
                [Filling::Fresh].into_iter().chain(names.into_iter().map(Filling::Value)).collect(),
                Coverage::Part,
            )
        }
        SortKind::Int => {
            let small = (1..=width as i64).flat_map(|number| [number, -number]).map(Term::Int);
            let mentioned = leaves(search, near, |leaf| matches!(leaf, Term::Int(_)));
            (
                [Term::Int(0)].into_iter().chain(mentioned).chain(small).map(Filling::Value).collect(),
                Coverage::Prefix,
            )
        }
        SortKind::Text => {
            (["", "a", "b"].map(|text| Filling::Value(Term::string(text))).into(), Coverage::Part)
        }
        SortKind::Collection(_) => (vec![Filling::Value(Term::Empty), Filling::Entry], Coverage::Whole),
        _ => {
            (search.strategy.known.forms(sort).iter().copied().map(Filling::Form).collect(), Coverage::Whole)
        }
    }
}

/// The distinct leaves of `terms` that are wanted.
fn leaves(search: &CompleteSearch, terms: &[Term], is_wanted: impl Fn(&Term) -> bool) -> Vec<Term> {
    let (mut found, mut waiting) = (Vec::new(), Vec::from_iter(terms));
    while let Some(term) = waiting.pop().filter(|_| search.store.visit(1)) {
        let term = search.store.walk(term);
        if is_wanted(term) && !found.contains(term) {
            found.push(term.clone());
        }
        waiting.extend(term.kids());
    }
    found
}

/// An unknown that a task waits for, with that task; if possible, one that no task computes. Or else one in `wanted`
/// of which some values have been ruled out.
pub fn unknown_to_fill(search: &CompleteSearch, wanted: &[Term]) -> Option<(Option<TaskId>, UnknownId)> {
    let store = &search.store;
    let awaited = search.agenda.unfinished(0).filter_map(|(id, task)| {
        let unknown = match &task.kind {
            // Any closed term will do.
            TaskKind::Free(false, [name, _]) => store.as_unknown(name),
            TaskKind::Not(goals, bindings) | TaskKind::Quantified(goals, bindings) => bindings
                .inputs_of(goals)
                .into_iter()
                .find_map(|slot| store.first_unknown(bindings.get(slot)?)),
            TaskKind::Call(relation, args) => {
                search.calculus[*relation].select(args, false).find_map(|input| store.first_unknown(input))
            }
            kind => kind.terms().iter().find_map(|term| store.first_unknown(term)),
        };
        Some((Some(id), unknown?))
    });
    let first =
        awaited.min_by_key(|&(_, unknown)| search.agenda.producers_of(store, unknown).next().is_some());
    first.or_else(|| {
        let mut restricted = None;
        for term in wanted {
            store.each_unknown(term, &mut |unknown, _| {
                if store.values_left(&Term::Unknown(unknown)).is_some() {
                    restricted.get_or_insert((None, unknown));
                }
            });
        }
        restricted
    })
}
