//! Tasks: the premises of the rules applied so far, at terms with unknown parts.

use crate::calculus::{Builtin, ForAll, Meta, RelationId, RuleId, Slot, Subgoal, Zip};
use crate::engine::{Solutions, Terms};
use crate::term::{FormId, Name, SortId, Term};
use std::rc::Rc;

/// The position of a task among those made so far.
pub type TaskId = u32;

/// Whether a task held or failed; `None` if it must wait.
pub type Settled = Option<bool>;

/// The values of one or two unknowns that a condition allows, as positions in a domain.
pub type Allowed = Rc<[[usize; 2]]>;

/// The metavariables of one use of a rule. Each gets a value when it is first needed.
#[derive(Clone)]
pub struct Bindings<'c> {
    /// Indexed by [`Slot`].
    pub metas: &'c [Meta],
    /// Their values, likewise.
    pub slots: Vec<Option<Term>>,
}

impl<'c> Bindings<'c> {
    /// None of `metas` has a value.
    pub fn new(metas: &'c [Meta]) -> Bindings<'c> {
        Bindings { metas, slots: metas.iter().map(|_| None).collect() }
    }

    /// The value in `slot`, if it has one.
    #[inline]
    pub fn get(&self, slot: Slot) -> Option<&Term> {
        self.slots[slot as usize].as_ref()
    }

    /// The metavariables through which `subgoals` see these values.
    pub fn inputs_of(&self, subgoals: &[Subgoal]) -> Vec<Slot> {
        subgoals.iter().flat_map(Subgoal::slots).filter(|&slot| self.get(slot).is_some()).collect()
    }
}

/// Something that must hold. `L` is the label of a strategy.
pub struct Task<'c, L> {
    /// What it says.
    pub kind: TaskKind<'c>,
    /// Where it comes from.
    pub origin: Origin<'c, L>,
}

/// Where a task comes from. It is handed on to the tasks that this one turns into.
#[derive(Clone, Copy, Default)]
pub struct Origin<'c, L> {
    /// The rule that has the premise, unless it was required from outside.
    pub rule: Option<RuleId>,
    /// The premise, which is blamed if the task fails.
    pub subgoal: Option<&'c Subgoal>,
    /// What the strategy notes on the task.
    pub label: L,
}

impl<L> Origin<'_, L> {
    /// That of a task that comes from no premise.
    pub fn outside(label: L) -> Self {
        Origin { rule: None, subgoal: None, label }
    }

    /// The same origin with another label.
    #[inline(always)]
    pub fn labelled(self, label: L) -> Self {
        Origin { label, ..self }
    }
}

/// What is left to do of a `for all` premise.
#[derive(Clone)]
pub struct Iteration<'c> {
    /// The premise.
    pub all: &'c ForAll,
    /// The values that all entries share.
    pub bindings: Bindings<'c>,
    /// What is left of the collection.
    pub source: Term,
    /// What is left of the collection that has a counterpart for each entry.
    pub partner: Term,
    /// How many entries came before.
    pub count: usize,
}

/// What is left to do of a sequence.
#[derive(Clone)]
pub struct Zipping<'c> {
    /// The subgoal.
    pub zip: &'c Zip,
    /// The values that all positions share.
    pub bindings: Bindings<'c>,
    /// What is left of each collection.
    pub lists: Terms,
    /// How many positions came before.
    pub count: usize,
}

/// What a task says. Of one that computes something, the result is the last term.
#[derive(Clone)]
pub enum TaskKind<'c> {
    /// A judgment, function or sub-sort test, with all its arguments.
    Call(RelationId, Terms),
    /// A call that must be concluded by this rule.
    Root(RuleId, Terms),
    /// A call that is only ever run.
    Confirm(RelationId, Terms),
    /// A call of a function, to which no clause before this one applies.
    FirstMatch(RuleId, Terms),
    /// Outputs, and the solutions that they may take.
    Pick(Terms, Rc<Solutions>),
    /// Two unfinished binders with different names, which must be equal.
    SameBinder([Term; 2]),
    /// Two names, and two terms of which each is the other with those names exchanged.
    Swap([Term; 4]),
    /// Two different terms.
    Differ([Term; 2]),
    /// Two terms of sorts with few values, and the pairs that they may be.
    Allowed([Term; 2], Allowed),
    /// A collection holds an entry.
    Member {
        /// Whether it is a map.
        keyed: bool,
        /// The entry and the collection.
        terms: [Term; 2],
        /// The other entries, if they are wanted.
        rest: Option<Term>,
    },
    /// A key, and a map without it.
    Lacks([Term; 2]),
    /// A name, and a term in which it is free (`true`) or not.
    Free(bool, [Term; 2]),
    /// A map and an entry.
    Insert([Term; 3]),
    /// Two maps.
    Union([Term; 3]),
    /// Two lists.
    Append([Term; 3]),
    /// A body, a value and a name, for this variable production.
    Substitute(FormId, [Term; 4]),
    /// A context of this sort, and its filling.
    Plug(SortId, [Term; 3]),
    /// A term that must be finished, in any way, and the names in scope.
    Any(Term, Rc<[Name]>),
    /// Premises that have no solution.
    Not(&'c [Subgoal], Bindings<'c>),
    /// A quantifier, alone in its list. It is only ever run.
    Quantified(&'c [Subgoal], Bindings<'c>),
    /// Alternatives.
    Either(&'c [Vec<Subgoal>], Bindings<'c>),
    /// Premises for each entry of a collection.
    ForAll(Iteration<'c>),
    /// Premises for each position of some collections.
    Zip(Zipping<'c>),
    /// Two lists with as many entries.
    SameLength([Term; 2]),
    /// A list, a position, and the entry there.
    Nth([Term; 3]),
    /// A built-in function and its operands.
    Builtin(Builtin, Terms),
    /// One entry that may or may not pass the filter; the partner with and without its counterpart.
    Filter(&'c ForAll, Bindings<'c>, [Term; 2]),
    /// An entry and the values that a pattern reads, and that pattern as a term, which it must not fit.
    Misfit(Terms, Term),
}

impl TaskKind<'_> {
    /// Its terms, without those in bindings.
    pub fn terms(&self) -> &[Term] {
        match self {
            TaskKind::Call(_, terms)
            | TaskKind::Root(_, terms)
            | TaskKind::Confirm(_, terms)
            | TaskKind::FirstMatch(_, terms)
            | TaskKind::Builtin(_, terms)
            | TaskKind::Zip(Zipping { lists: terms, .. })
            | TaskKind::Pick(terms, _)
            | TaskKind::Misfit(terms, _) => terms,
            TaskKind::SameBinder(terms)
            | TaskKind::SameLength(terms)
            | TaskKind::Differ(terms)
            | TaskKind::Allowed(terms, _)
            | TaskKind::Member { terms, .. }
            | TaskKind::Lacks(terms)
            | TaskKind::Free(_, terms) => terms,
            TaskKind::Insert(terms)
            | TaskKind::Nth(terms)
            | TaskKind::Union(terms)
            | TaskKind::Append(terms)
            | TaskKind::Plug(_, terms) => terms,
            TaskKind::Substitute(_, terms) | TaskKind::Swap(terms) => terms,
            TaskKind::Any(term, _) | TaskKind::ForAll(Iteration { source: term, .. }) => {
                std::slice::from_ref(term)
            }
            TaskKind::Not(..) | TaskKind::Quantified(..) | TaskKind::Either(..) | TaskKind::Filter(..) => &[],
        }
    }
}
