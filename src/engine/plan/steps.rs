//! The steps by which a rule runs in one mode.

use super::conjunction::Conjunction;
use super::quantifier::Quantification;
use crate::calculus::{Builtin, Entries, Expr, Joint, Pat, RelationId, Slot};
use crate::term::{FormId, SortId};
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
    /// Those to which the patterns that it matches give values, each where it first occurs.
    pub sets: Vec<Slot>,
    /// Those that earlier steps used to build parts of its text, such as the `A` of `G, x : A`.
    pub built_from: Vec<Slot>,
}

impl Step {
    /// A step that cannot fail.
    pub(crate) fn blameless(op: Op) -> Step {
        Step { op, origin: None, known: Vec::new(), sets: Vec::new(), built_from: Vec::new() }
    }
}

/// What a step does. It builds its first patterns, and matches a result against the last.
#[derive(Clone, Debug)]
pub enum Op {
    /// Runs a relation on inputs, and matches each solution's outputs.
    Call(RelationId, Vec<Pat>, Vec<Pat>),
    /// Asks the oracle about a declarative judgment; `true` marks the arguments that are known.
    Ask(RelationId, Vec<(bool, Pat)>),
    /// Searches for solutions of some premises, and matches the outputs of each.
    Search(Arc<Conjunction>, Vec<Pat>),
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
    /// Divides a term in every way, and matches both parts.
    Divide(Joint, Share, [Pat; 3]),
    /// Substitutes in a body a value for a name; `true` if the body can hold the name in no other way.
    Substitute(FormId, [Pat; 4], bool),
    /// Fills a context, but none that is stored in it.
    Plug([Pat; 3]),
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
    /// Runs steps for all values of some metavariables, or for samples of them.
    Quantify(Arc<Quantification>),
    /// Runs steps for each position of some collections.
    Zip(Arc<Zipping>),
    /// Matches each position of a list, and the entry there.
    Positions([Pat; 3]),
    /// Applies a built-in function.
    Apply(Builtin, Vec<Pat>),
    /// Makes up a name of this sort for each binder of a group, and matches their column.
    FreshNames(SortId, [Pat; 2]),
}

/// What the first part of a division can be, from the fewest ways to the most.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Share {
    /// Its pattern has a value already.
    Known,
    /// One operand or entry.
    Single,
    /// Any number of them.
    Any,
}

impl Op {
    /// The patterns against which it matches its results, in order. Those of inner steps are not among them.
    pub fn matched(&self) -> Vec<&Pat> {
        match self {
            Op::Call(_, _, outputs) | Op::Search(_, outputs) => outputs.iter().collect(),
            Op::Ask(_, args) => args.iter().filter(|(is_known, _)| !is_known).map(|(_, pat)| pat).collect(),
            Op::Cut([_, front, back])
            | Op::Divide(.., [_, front, back])
            | Op::Positions([_, front, back]) => vec![front, back],
            Op::Apply(_, pats) => pats.last().into_iter().collect(),
            Op::Zip(zip) => zip.built.iter().map(|list| &list.collection).collect(),
            Op::Match([_, pat])
            | Op::FreshNames(_, [_, pat])
            | Op::Each([_, pat])
            | Op::Split(_, _, [_, pat])
            | Op::Lookup([.., pat])
            | Op::Insert([.., pat])
            | Op::Remove([.., pat])
            | Op::Union([.., pat])
            | Op::Append([.., pat])
            | Op::Plug([.., pat])
            | Op::Substitute(_, [.., pat], _) => vec![pat],
            Op::ForAll(all) => match &all.pairing {
                Pairing::Build(_, _, collection) => vec![collection],
                _ => Vec::new(),
            },
            Op::Differ(_)
            | Op::HasKey(..)
            | Op::Free(..)
            | Op::Reify(..)
            | Op::Fresh(_)
            | Op::Not(_)
            | Op::Quantify(_)
            | Op::Either(..) => Vec::new(),
        }
    }

    /// Whether it is a choice point, whatever relations it calls.
    #[inline]
    pub fn branches(&self) -> bool {
        matches!(
            self,
            Op::Ask(..)
                | Op::Search(..)
                | Op::Each(_)
                | Op::Cut(_)
                | Op::Divide(..)
                | Op::Split(..)
                | Op::Either(..)
                | Op::ForAll(_)
                | Op::Quantify(_)
                | Op::Zip(_)
                | Op::Positions(_)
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
    /// The metavariables to which the patterns of its entries give values.
    pub sets: Vec<Slot>,
    /// The metavariables that its entries and steps share with the rest of the rule.
    pub shared: Vec<Slot>,
}

/// The `with` part of a `for all` premise: an entry, and the collection.
#[derive(Clone, Debug)]
pub enum Pairing {
    /// There is none.
    None,
    /// The collection is known; its entries are matched before the body runs.
    Match(Pat, Pat),
    /// An entry is built after each run of the body, and the collection is matched. `true` if it is a map.
    Build(bool, Pat, Pat),
}

/// The plan of a sequence.
#[derive(Clone, Debug)]
pub struct Zipping {
    /// The collections whose entries are matched.
    pub known: Vec<Entries>,
    /// Those whose entries are built, and which are then matched as a whole.
    pub built: Vec<Entries>,
    /// For the first position, if that gives values to `learnt`.
    pub first: Option<Pass>,
    /// For each other position.
    pub each: Pass,
    /// The metavariables that are common to all positions, and are not known before.
    pub learnt: Vec<Slot>,
}

impl Zipping {
    /// The plans for its positions.
    pub fn passes(&self) -> impl Iterator<Item = &Pass> {
        self.first.iter().chain([&self.each])
    }
}

/// What is done at one position of a sequence.
#[derive(Clone, Debug)]
pub struct Pass {
    /// The metavariables to which the patterns of the known entries give values.
    pub sets: Vec<Slot>,
    /// Run once those are matched.
    pub steps: Vec<Step>,
}
