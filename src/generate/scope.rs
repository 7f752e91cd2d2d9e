//! Which bound names a part may mention, when it is chosen before the terms around it are finished.

use super::random::RandomSearch;
use crate::search::{Store, TaskKind, UnknownId};
use crate::term::{Name, Term, with_stack};
use std::collections::BTreeSet;
use std::rc::Rc;

/// The bound names that `unknown` may mention when it is chosen for the sake of `kind`: those of the binders
/// around it in `values`, or if it is no part of these, those that the task mentions.
pub fn scope_of(
    search: &RandomSearch,
    values: &[Option<Term>],
    unknown: UnknownId,
    kind: &TaskKind,
) -> Rc<[Name]> {
    let store = &search.store;
    let within = search.strategy.facts.within(store.sort(unknown));
    if !search.names.sorts().iter().any(|sort| within.contains(sort)) {
        return Rc::new([]);
    }
    let mut common = None;
    for value in values.iter().flatten() {
        meet_scopes(store, value, unknown, &mut Vec::new(), &mut common);
    }
    if let Some(common) = common {
        return common.into();
    }
    let mut names = BTreeSet::new();
    for term in kind.terms() {
        add_fresh_names(store, term, &mut names);
    }
    if let TaskKind::Not(_, bindings) | TaskKind::Quantified(_, bindings) = kind {
        for value in bindings.slots.iter().flatten() {
            add_fresh_names(store, value, &mut names);
        }
    }
    names.into_iter().collect()
}

/// Keeps in `common` the names that are bound around each occurrence of `unknown` in `term`.
fn meet_scopes(
    store: &Store,
    term: &Term,
    unknown: UnknownId,
    scope: &mut Vec<Name>,
    common: &mut Option<Vec<Name>>,
) {
    let term = store.walk(term);
    if matches!(term, Term::Unknown(found) if *found == unknown) {
        common.get_or_insert_with(|| scope.clone()).retain(|name| scope.contains(name));
    } else if !term.is_ground() && store.visit(1) {
        let depth = scope.len();
        scope.extend(store.bound_by(term).cloned());
        for kid in term.kids() {
            with_stack(|| meet_scopes(store, kid, unknown, scope, common));
        }
        scope.truncate(depth);
    }
}

fn add_fresh_names(store: &Store, term: &Term, names: &mut BTreeSet<Name>) {
    let term = store.walk(term);
    names.extend(term.as_name().filter(|name| name.id != 0).cloned());
    if (!term.is_ground() || term.newest_name() > 0) && store.visit(1) {
        for kid in term.kids() {
            with_stack(|| add_fresh_names(store, kid, names));
        }
    }
}
