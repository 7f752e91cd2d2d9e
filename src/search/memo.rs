//! What a search works out once and keeps. Backtracking undoes none of it.

use super::task::Allowed;
use crate::calculus::{Pat, RelationId, RuleId, Slot, SortKind, Syntax};
use crate::engine::{Plan, Terms};
use crate::term::SortId;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// The most constants that a sort with few values has.
const MAX_CONSTANTS: usize = 8;

/// How the premises of a negation or filter are run.
pub struct InnerPlan {
    /// `None` if they cannot be.
    pub steps: Option<Plan>,
    /// The metavariables that they read.
    pub inputs: Vec<Slot>,
}

#[derive(Default)]
pub struct Memo {
    /// Indexed by [`SortId`].
    few_valued: Vec<bool>,
    /// By the address and the number of the premises.
    pub inner_plans: FxHashMap<(usize, usize), Rc<InnerPlan>>,
    /// For each rule that was asked about, the maps from which it takes an entry.
    pub taken_apart: FxHashMap<RuleId, Vec<Pat>>,
    /// The sorts whose terms can occur in each sort, by [`SortId`]; empty for one that was not asked about.
    pub within: Vec<Vec<SortId>>,
    /// Judgments without outputs that have been run. Their inputs may have fresh names, so this lasts as those do.
    pub tested: FxHashMap<(RelationId, Terms), bool>,
    /// Conditions on unknowns with few values that have been run. This lasts as the store's domains do.
    pub allowed: FxHashMap<(RelationId, Terms), Option<Allowed>>,
}

impl Memo {
    pub fn new(syntax: &Syntax) -> Memo {
        let few_valued = syntax.sort_ids().map(|sort| has_few_values(syntax, sort)).collect();
        Memo { few_valued, ..Memo::default() }
    }

    /// Whether the terms of `sort` are a few constants, and perhaps variables.
    #[inline]
    pub fn has_few_values(&self, sort: SortId) -> bool {
        self.few_valued[sort.0 as usize]
    }
}

fn has_few_values(syntax: &Syntax, sort: SortId) -> bool {
    let forms = || syntax[sort].forms.iter().map(|&form| &syntax[form]);
    let constants = forms().filter(|form| form.fields.is_empty()).count();
    let variables =
        forms().filter(|form| form.is_injection() && syntax[form.fields[0].sort].kind == SortKind::Name);
    (2..=MAX_CONSTANTS).contains(&constants) && constants + variables.count() == forms().count()
}
