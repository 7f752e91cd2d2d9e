//! What a search asks of the strategy that drives it.

use super::store::Store;
use super::task::{Bindings, TaskId};
use crate::calculus::{Relation, RelationId, RuleId, Subgoal};
use crate::term::{SortId, Term};

/// How a task comes from an earlier one.
#[derive(Clone, Copy)]
pub enum Descent<'a> {
    /// A premise calls this relation.
    Call(RelationId),
    /// The task `call`, of `relation`, has presuppositions.
    Presuppositions { relation: RelationId, call: TaskId },
    /// A call with `args` is replaced with the premises of `rule`: by a choice, or because no other rule fits.
    Rule { rule: RuleId, args: &'a [Term], is_chosen: bool },
    /// A premise fills a context.
    Plug,
    /// A context has got its outermost layer, and the rest is left. Something may be known of what that gives.
    InnerContext { is_result_known: bool },
    /// A `_` stands for a term of a sub-sort. The earlier label is the default.
    Wildcard,
    /// An unknown field of a production is in a sub-sort.
    Field,
    /// A `for all` premise is required of an entry that is there.
    Entry,
    /// The body of a sequence is required at one position.
    Row,
    /// A `for all` is required of an entry that a choice has made up.
    NewEntry,
    /// It goes on after such an entry.
    LaterEntries,
    /// It starts again, on a collection with a made-up entry that need not pass its filter.
    UnselectedEntry,
}

/// Where the tasks for some premises stand among the others.
#[derive(Clone, Copy, PartialEq)]
pub enum Placement {
    /// They have an order of their own, as the premises of a chosen rule do.
    Own,
    /// They all take the place of the task that they come from.
    Inherited,
}

/// A way to search. It keeps a label on each task, such as a depth or a size, to decide which task to take up
/// and what to try for it. The search only passes labels on: by default, a task has that of the one it comes from.
pub trait Strategy<'c> {
    /// It is copied often, so it should be small.
    type Label: Copy + Default;

    /// Whether it must miss no solution. If not, a nominal search opens an unfinished binder with the name that it has.
    const IS_COMPLETE: bool = true;

    /// The label of a task that comes by `descent` from one labelled `earlier`.
    fn label(&mut self, _store: &Store, earlier: Self::Label, _descent: Descent) -> Self::Label {
        earlier
    }

    /// One label for each of `subgoals`, which together have the label `whole`.
    fn label_subgoals(
        &mut self,
        subgoals: &'c [Subgoal],
        whole: Self::Label,
        _placement: Placement,
    ) -> impl Iterator<Item = Self::Label> + use<'c, Self> {
        std::iter::repeat_n(whole, subgoals.len())
    }

    /// Calls `visit` on each unfinished subterm of `term` with its label, where any term will do for `term`.
    fn label_parts(&mut self, term: &Term, whole: Self::Label, mut visit: impl FnMut(&Term, Self::Label)) {
        for part in term.kids().iter().filter(|part| !part.is_ground()) {
            visit(part, whole);
        }
    }

    /// Whether a call of `relation` that waits should give its arguments the values on which all its rules agree.
    fn looks_ahead(&self, _relation: RelationId) -> bool {
        false
    }

    /// Whether a call labelled `label`, which only `rule` fits, is replaced with its premises without a choice.
    fn unfolds(&self, _label: Self::Label, _rule: RuleId) -> bool {
        true
    }

    /// Whether a nominal search keeps the names of `sort` that a rule of `relation` binds out of its conclusion.
    fn confines(&self, relation: &Relation, _sort: SortId) -> bool {
        relation.is_declarative()
    }

    /// Whether a call labelled `label` is left out if the same has been required before. No derivation of it may
    /// need itself.
    fn is_required_once(&self, _label: Self::Label) -> bool {
        false
    }

    /// Whether `rule` is never taken, since it almost always fails.
    fn shuns(&self, _rule: RuleId) -> bool {
        false
    }

    /// The premises of a rule have become tasks labelled `label`, and its metavariables have these values.
    fn unfolded(&mut self, _label: Self::Label, _bindings: &Bindings) {}

    /// Decides a question for which no task is left on the agenda: whether an unfinished entry fits the pattern of
    /// a `for all`, or whether an entry of a union is in one of its parts. Either answer is sound. To miss no
    /// solution, a strategy must go back and give the other answer too.
    fn guess(&mut self) -> bool;

    /// Like [`Strategy::guess`], for which of `count` names a variable of a sort with few values has.
    fn guess_name(&mut self, count: usize) -> usize;
}
