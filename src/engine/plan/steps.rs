//! The steps by which a rule runs in one mode.

use crate::calculus::{Expr, Pat, RelationId, Slot};
use crate::term::{FormId, SortId, StoredContext};
use std::sync::Arc;

/// One step of a plan.
#[derive(Clone, Debug)]
pub struct Step {
    /// What it does.
    pub op: Op,
    /// The text to blame if it fails; `None` if it only matches the conclusion.
    pub origin: Option<Arc<Expr>>,
    /// Those of its metavariables that have values when it starts.
    pub known: Vec<Slot>,
    /// Those that earlier steps used to build parts of its text, such as the `A` of `G, x : A`.
    pub built_from: Vec<Slot>,
}

impl Step {
    /// A step that cannot fail.
    pub(crate) fn blameless(op: Op) -> Step {
        Step { op, origin: None, known: Vec::new(), built_from: Vec::new() }
    }
}

/// What a step does. It builds its first patterns, and matches a result against the last.
#[derive(Clone, Debug)]
pub enum Op {
    /// Runs a relation on inputs, and matches each solution's outputs.
    Call(RelationId, Vec<Pat>, Vec<Pat>),
    /// Asks the oracle about a declarative judgment; `true` marks the arguments that are known.
    Ask(RelationId, Vec<(bool, Pat)>),
    /// Matches a value.
    Match([Pat; 2]),
    /// Compares two values.
    Differ([Pat; 2]),
    /// Matches the entry of a map at a key.
    Lookup([Pat; 3]),
    /// Matches each entry of a collection.
    Each([Pat; 2]),
    /// Tests a key against a map.
    HasKey(bool, [Pat; 2]),
    /// Tests a name against a term.
    Free(bool, [Pat; 2]),
    /// Adds an entry to a map.
    Insert([Pat; 3]),
    /// Takes a key out of a map.
    Remove([Pat; 3]),
    /// Joins two maps.
    Union([Pat; 3]),
    /// Joins two lists.
    Append([Pat; 3]),
    /// Cuts a list in every way, and matches both parts.
    Cut([Pat; 3]),
    /// Substitutes in a body a value for a name; `true` if the body can hold the name in no other way.
    Substitute(FormId, [Pat; 4], bool),
    /// Fills a context, but none that is stored in it.
    Plug([Pat; 3], Vec<StoredContext>),
    /// Matches each subterm of a value that lies in a context of this sort; the slot notes where.
    Split(SortId, Slot, [Pat; 2]),
    /// Turns what a split of a value noted in the slot into the context itself.
    Reify(Slot, Pat),
    /// Makes up a name.
    Fresh(Slot),
    /// Succeeds if the steps do not.
    Not(Vec<Step>),
    /// Runs each alternative; with `false` they set nothing, and the first that holds will do.
    Either(Vec<Vec<Step>>, bool),
    /// Runs steps for each entry of a collection.
    ForAll(Arc<Pointwise>),
}

impl Op {
    /// The pattern for its result, if it is built in and computes at most one.
    #[inline]
    pub fn result(&self) -> Option<&Pat> {
        match self {
            Op::Match([_, pat]) | Op::Substitute(_, [.., pat], _) => Some(pat),
            Op::Lookup(pats)
            | Op::Insert(pats)
            | Op::Remove(pats)
            | Op::Union(pats)
            | Op::Append(pats)
            | Op::Plug(pats, _) => Some(&pats[2]),
            _ => None,
        }
    }

    /// Whether it is a choice point, whatever relations it calls.
    #[inline]
    pub fn branches(&self) -> bool {
        matches!(
            self,
            Op::Ask(..) | Op::Each(_) | Op::Cut(_) | Op::Split(..) | Op::Either(..) | Op::ForAll(_)
        )
    }
}

/// The plan of a `for all` premise.
#[derive(Clone, Debug)]
pub struct Pointwise {
    /// Builds the collection.
    pub collection: Pat,
    /// Matches an entry.
    pub entry: Pat,
    /// Selects entries.
    pub filter: Option<Vec<Step>>,
    /// What to do about the second collection.
    pub pairing: Pairing,
    /// Run for each selected entry.
    pub body: Vec<Step>,
    /// The metavariables that its entries and steps share with the rest of the rule.
    pub shared: Vec<Slot>,
}

/// The `with` part of a `for all` premise: whether it is a map, an entry, and the collection.
#[derive(Clone, Debug)]
pub enum Pairing {
    /// There is none.
    None,
    /// The collection is known; its entries are matched before the body runs.
    Match(bool, Pat, Pat),
    /// An entry is built after each run of the body, and the collection is matched.
    Build(bool, Pat, Pat),
}
