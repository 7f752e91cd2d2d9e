//! The names that a search has made up, and those that rules mention.

use crate::calculus::Syntax;
use crate::term::{Name, SortId};

/// What is remembered of the fresh names.
#[derive(Default)]
pub struct FreshNames {
    /// The numbers of those made for binders, in order.
    binders: Vec<u32>,
    sorts: Vec<SortId>,
}

impl FreshNames {
    pub(super) fn clear(&mut self) {
        self.binders.clear();
        self.sorts.clear();
    }

    pub(super) fn record(&mut self, name: &Name, is_binder: bool) {
        if is_binder {
            self.binders.push(name.id);
        }
        if !self.sorts.contains(&name.sort) {
            self.sorts.push(name.sort);
        }
    }

    /// Whether `name` was made for a binder, and so may not be free in a solution.
    pub fn is_binder(&self, name: &Name) -> bool {
        self.binders.binary_search(&name.id).is_ok()
    }

    /// The sorts of which names have been made.
    pub fn sorts(&self) -> &[SortId] {
        &self.sorts
    }
}

/// The names of `sort` that rules may mention.
pub fn declared_names(syntax: &Syntax, sort: SortId) -> impl Iterator<Item = Name> {
    let declared = syntax.constants.iter().filter(move |(_, own, _)| *own == sort);
    declared.map(move |(text, ..)| Name::new(sort, text.clone(), 0))
}
