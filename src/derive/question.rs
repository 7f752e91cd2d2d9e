//! What a search is asked, and how that becomes its first tasks.

use super::strategy::{CompleteSearch, Label};
use crate::calculus::{Meta, RelationId, Slot, Subgoal};
use crate::engine::{Plan, Terms};
use crate::run::has_gap;
use crate::search::{Bindings, Origin};
use crate::term::{SortId, Term};

/// A question.
pub enum Question<'q> {
    /// A judgment or call, whose arguments may have gaps.
    Call(RelationId, &'q [Term]),
    /// Premises.
    Premises {
        metas: &'q [Meta],
        goals: Vec<&'q [Subgoal]>,
        /// The values that are given, indexed by [`Slot`].
        values: &'q [Option<Term>],
        /// The metavariables whose values are wanted.
        outputs: &'q [Slot],
        /// What checks all but the declarative premises of a solution, unless the caller does.
        checking: Option<&'q Plan>,
    },
}

/// A question as a search has it.
#[derive(Default)]
pub struct Posed {
    /// The arguments of the call, or the values of all metavariables.
    pub terms: Terms,
    /// The gaps or outputs, whose values make up a solution.
    pub wanted: Terms,
    /// The base sort of each of those.
    pub sorts: Vec<SortId>,
}

impl<'q> Question<'q> {
    /// The terms that are given.
    pub fn given(&self) -> impl Iterator<Item = &'q Term> + use<'q> {
        let (args, values): (&[Term], &[Option<Term>]) = match *self {
            Question::Call(_, args) => (args, &[]),
            Question::Premises { values, .. } => (&[], values),
        };
        args.iter().chain(values.iter().flatten())
    }

    /// Makes its tasks, and notes its terms in `posed`. False if it fails at once.
    pub fn pose(&self, search: &mut CompleteSearch<'q>, posed: &mut Posed) -> bool {
        *posed = Posed::default();
        match self {
            Question::Call(relation, args) => {
                posed.terms = args.iter().map(|arg| with_unknowns(search, arg, posed)).collect();
                search.call(*relation, posed.terms.clone(), Origin::default())
            }
            Question::Premises { metas, goals, values, outputs, .. } => {
                let mut bindings = Bindings { metas, slots: values.to_vec() };
                let holds =
                    goals.iter().all(|goals| search.require(goals, &mut bindings, Label::default(), None));
                posed.terms = bindings.slots.into_iter().map(Option::unwrap_or_default).collect();
                for &slot in *outputs {
                    posed.wanted.push(posed.terms[slot as usize].clone());
                    posed.sorts.push(search.calculus.syntax.base(metas[slot as usize].sort));
                }
                holds
            }
        }
    }
}

/// `term` with an unknown for each gap.
fn with_unknowns(search: &mut CompleteSearch, term: &Term, posed: &mut Posed) -> Term {
    match term {
        _ if !has_gap(term) => term.clone(),
        Term::Name(gap) => {
            let unknown = search.field_of_sort(gap.sort, Origin::default());
            posed.wanted.push(unknown.clone());
            posed.sorts.push(search.calculus.syntax.base(gap.sort));
            unknown
        }
        _ => {
            let term = search.with_open_binders(term);
            search.with_parts(&term, |search, part| with_unknowns(search, part, posed))
        }
    }
}
