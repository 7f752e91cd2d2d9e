//! A substitution as a value: what becomes of each of some names, all at once.

use super::binding::Change;
use super::{FormId, Name, Term};
use rustc_hash::FxHashMap;

/// Terms for names. No replacement is looked into again, so one may mention any of the names.
#[derive(Default)]
pub struct Substitution(FxHashMap<(Name, Option<FormId>), Term>);

impl Substitution {
    /// Replaces with `value` the uses of `name` in the production `variable`, or with `None` the name itself. This
    /// wins over an earlier replacement of the same.
    pub fn insert(&mut self, name: Name, variable: Option<FormId>, value: Term) {
        self.0.insert((name, variable), value);
    }

    /// `term` with every replacement made.
    pub fn apply(&self, term: &Term) -> Term {
        Change::SubstituteAll(self).at_once(term, 0)
    }

    /// What takes the place of `part`, if that is a use of one of its names.
    pub(super) fn replacement(&self, part: &Term) -> Option<&Term> {
        let name = if part.form().is_some() { part.key() } else { part };
        self.0.get(&(name.as_name()?.clone(), part.form()))
    }
}
