//! Rules as relations: pure patterns and a list of goals, in no particular direction. The planner
//! orders them for running; the generator reads them as they are.

use super::builtin::Builtin;
use super::expr::Expr;
use super::syntax::RelationId;
use crate::source::Place;
use crate::term::{FormId, SortId, Symbol, Term};
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;
use std::sync::Arc;

crate::term::id_type! {
    /// The position of a rule in its calculus.
    RuleId(u32)
}

/// The position of a metavariable in its rule.
pub type Slot = u16;

/// A metavariable, a `_`, or the result of a nested call.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Meta {
    /// How it is written, if it is named.
    pub name: Option<Symbol>,
    /// Its sort.
    pub sort: SortId,
    /// Whether it stands in a binder.
    pub is_binder: bool,
}

/// The slot of the metavariable that is written `name`.
pub fn slot_named(metas: &[Meta], name: &str) -> Option<Slot> {
    metas
        .iter()
        .position(|meta| meta.name.as_ref().is_some_and(|own| own.as_str() == name))
        .map(|slot| slot as Slot)
}

/// An inference rule, function clause, or alternative of a sub-sort.
#[derive(Clone, Serialize, Deserialize)]
pub struct Rule {
    /// Its name.
    pub name: Symbol,
    /// What it concludes.
    pub relation: RelationId,
    /// Its premises as written.
    pub premises: Vec<Expr>,
    /// Its conclusion as written.
    pub conclusion: Expr,
    /// Whether it was written with a bar, rather than on one line.
    pub has_bar: bool,
    /// Whether loading made it, so that no file has its text.
    pub is_derived: bool,
    /// Its name in its file.
    pub place: Place,
    /// Indexed by [`Slot`].
    pub metas: Vec<Meta>,
    /// The arguments of its conclusion.
    pub head: Vec<Pat>,
    /// What must hold.
    pub goals: Vec<Subgoal>,
}

impl Rule {
    /// Whether it is there to fail with a message.
    pub fn is_failing(&self) -> bool {
        self.goals.iter().any(Subgoal::is_failure)
    }
}

/// A term with metavariables, and no calls.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Pat {
    /// A metavariable.
    Var(Slot),
    /// A term with no metavariables.
    Const(#[serde(with = "crate::term::constant")] Term),
    /// A production.
    Node(FormId, Vec<Pat>),
    /// The first entry of a list, and the rest.
    Cons(Box<[Pat; 2]>),
    /// A binder.
    Bind(Slot, Box<Pat>),
}

impl Pat {
    /// The production at its root.
    pub fn form(&self) -> Option<FormId> {
        match self {
            Pat::Node(form, _) => Some(*form),
            Pat::Const(term) => term.form(),
            _ => None,
        }
    }

    /// The key of this map entry, if it is spelled out.
    pub fn key(&self) -> Option<Pat> {
        match self {
            Pat::Node(_, kids) => kids.first().cloned(),
            Pat::Const(entry) => Some(Pat::Const(entry.key().clone())),
            _ => None,
        }
    }

    /// Whether it has a binder.
    pub fn binds(&self) -> bool {
        match self {
            Pat::Bind(..) => true,
            Pat::Node(_, kids) => kids.iter().any(Pat::binds),
            Pat::Cons(parts) => parts.iter().any(Pat::binds),
            Pat::Var(_) | Pat::Const(_) => false,
        }
    }

    /// Calls `visit` on each occurrence of a metavariable.
    pub fn each_slot(&self, visit: &mut impl FnMut(Slot)) {
        match self {
            Pat::Var(slot) => visit(*slot),
            Pat::Const(_) => {}
            Pat::Node(_, kids) => {
                for kid in kids {
                    kid.each_slot(visit);
                }
            }
            Pat::Cons(parts) => {
                for part in parts.iter() {
                    part.each_slot(visit);
                }
            }
            Pat::Bind(slot, body) => {
                visit(*slot);
                body.each_slot(visit);
            }
        }
    }
}

/// One thing that must hold.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Subgoal {
    /// What it says.
    pub kind: SubgoalKind,
    /// The text to blame if it fails; `None` if it only matches the conclusion.
    pub origin: Option<Arc<Expr>>,
    /// For a goal with inner goals, the metavariables that those share with the outside.
    pub shared: Vec<Slot>,
}

/// The kinds of [`Subgoal`]. Those that compute something have the result as their last pattern.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum SubgoalKind {
    /// A judgment, function or sub-sort test, with all its arguments.
    Call(RelationId, Vec<Pat>),
    /// Two equal terms.
    Equal([Pat; 2]),
    /// Two different terms.
    Differ([Pat; 2]),
    /// An entry, and a map (`true`) or list that holds it.
    Member(bool, [Pat; 2]),
    /// A key, and a map that has it (`true`) or lacks it.
    HasKey(bool, [Pat; 2]),
    /// A name, and a term in which it is free (`true`) or not.
    Free(bool, [Pat; 2]),
    /// A map and an entry.
    Insert([Pat; 3]),
    /// Two maps.
    Union([Pat; 3]),
    /// Two lists.
    Append([Pat; 3]),
    /// A body, a value and a name, for this variable production.
    Substitute(FormId, [Pat; 4]),
    /// A context of this sort, and its filling.
    Plug(SortId, [Pat; 3]),
    /// A name that occurs nowhere else.
    Fresh(Pat),
    /// Any term of its sort; only properties say this.
    Any(Pat),
    /// Goals that have no solution.
    Not(Vec<Subgoal>),
    /// Alternatives.
    Either(Vec<Vec<Subgoal>>),
    /// Goals for each entry of a collection.
    ForAll(Box<ForAll>),
    /// Goals for each position of some collections, which have one length.
    Zip(Box<Zip>),
    /// A list, a position, and the entry there.
    Nth([Pat; 3]),
    /// A built-in function and its operands.
    Apply(Builtin, Vec<Pat>),
    /// A production whose groups of binders are left closed. That holds of every term, so only a search minds it.
    Scoped(Pat),
    /// Goals for all values of some metavariables.
    Quantified(Box<Quantifier>),
}

/// `for all V, W where Q. P`, whose values may be too many to list.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Quantifier {
    /// The metavariables that it names.
    pub variables: Vec<Slot>,
    /// Which of their values count.
    pub range: Vec<Subgoal>,
    /// What holds of each.
    pub body: Vec<Subgoal>,
}

/// What dots or a `for all i` say.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Zip {
    /// The collections, each with its entry at one position.
    pub lists: Vec<Entries>,
    /// What holds of those entries.
    pub body: Vec<Subgoal>,
    /// Metavariables that have one value at all positions, even if nothing else mentions them.
    pub common: Vec<Slot>,
}

impl Zip {
    /// Adds the metavariables of its entries and its body.
    pub fn add_inner_slots(&self, slots: &mut BTreeSet<Slot>) {
        for list in &self.lists {
            add_slots(&list.entry, slots);
        }
        for goal in &self.body {
            goal.add_outer_slots(slots);
        }
    }
}

/// A `for all` premise.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ForAll {
    /// The entries ranged over.
    pub source: Entries,
    /// Which of them count, if not all.
    pub filter: Option<Vec<Subgoal>>,
    /// The collection that has one entry for each that counts.
    pub partner: Option<Entries>,
    /// What holds for each.
    pub body: Vec<Subgoal>,
}

/// `entry in collection`, in a `for all` premise.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Entries {
    /// One entry.
    pub entry: Pat,
    /// The whole.
    pub collection: Pat,
    /// Whether it is a map.
    pub keyed: bool,
}

impl ForAll {
    /// Whether entries of the two collections can be paired before the body has run.
    pub fn pairs_directly(&self) -> bool {
        self.partner.as_ref().is_some_and(|partner| {
            partner.keyed == self.source.keyed
                && (!partner.keyed || partner.entry.key() == self.source.entry.key())
        })
    }
}

impl Subgoal {
    /// One that has no text of its own.
    pub fn unwritten(kind: SubgoalKind) -> Subgoal {
        Subgoal { kind, origin: None, shared: Vec::new() }
    }

    /// Whether it is a `fail`.
    pub fn is_failure(&self) -> bool {
        matches!(self.kind, SubgoalKind::Apply(Builtin::Fail, _))
    }

    /// Its patterns, without those of inner goals.
    pub fn patterns(&self) -> Vec<&Pat> {
        match &self.kind {
            SubgoalKind::Call(_, args) | SubgoalKind::Apply(_, args) => args.iter().collect(),
            SubgoalKind::Zip(zip) => zip.lists.iter().map(|list| &list.collection).collect(),
            SubgoalKind::Equal(pats)
            | SubgoalKind::Differ(pats)
            | SubgoalKind::Member(_, pats)
            | SubgoalKind::HasKey(_, pats)
            | SubgoalKind::Free(_, pats) => pats.iter().collect(),
            SubgoalKind::Insert(pats)
            | SubgoalKind::Union(pats)
            | SubgoalKind::Append(pats)
            | SubgoalKind::Nth(pats)
            | SubgoalKind::Plug(_, pats) => pats.iter().collect(),
            SubgoalKind::Substitute(_, pats) => pats.iter().collect(),
            SubgoalKind::Fresh(pat) | SubgoalKind::Any(pat) | SubgoalKind::Scoped(pat) => vec![pat],
            SubgoalKind::Not(_) | SubgoalKind::Either(_) | SubgoalKind::Quantified(_) => Vec::new(),
            SubgoalKind::ForAll(all) => {
                all.partner.iter().chain([&all.source]).map(|entries| &entries.collection).collect()
            }
        }
    }

    /// Its inner goals.
    pub fn inner(&self) -> Vec<&Subgoal> {
        match &self.kind {
            SubgoalKind::Not(goals) => goals.iter().collect(),
            SubgoalKind::Zip(zip) => zip.body.iter().collect(),
            SubgoalKind::Either(branches) => branches.iter().flatten().collect(),
            SubgoalKind::ForAll(all) => all.filter.iter().flatten().chain(&all.body).collect(),
            SubgoalKind::Quantified(all) => all.range.iter().chain(&all.body).collect(),
            _ => Vec::new(),
        }
    }

    /// Whether it, or an inner goal, is a [`Quantifier`].
    pub fn has_quantifier(&self) -> bool {
        matches!(self.kind, SubgoalKind::Quantified(_))
            || self.inner().into_iter().any(Subgoal::has_quantifier)
    }

    /// Calls `visit` on each relation that it or an inner goal calls.
    pub fn each_call(&self, visit: &mut impl FnMut(RelationId)) {
        if let SubgoalKind::Call(relation, _) = self.kind {
            visit(relation);
        }
        for goal in self.inner() {
            goal.each_call(visit);
        }
    }

    /// The metavariables through which it meets the goals beside it.
    pub fn slots(&self) -> BTreeSet<Slot> {
        let mut slots: BTreeSet<Slot> = self.shared.iter().copied().collect();
        self.add_outer_slots(&mut slots);
        slots
    }

    /// Adds the metavariables that occur outside every `not` and `for all`.
    pub fn add_outer_slots(&self, slots: &mut BTreeSet<Slot>) {
        for pat in self.patterns() {
            add_slots(pat, slots);
        }
        if let SubgoalKind::Zip(zip) = &self.kind {
            slots.extend(&zip.common);
        }
        if let SubgoalKind::Either(_) = self.kind {
            for goal in self.inner() {
                goal.add_outer_slots(slots);
            }
        }
    }
}

/// Adds the metavariables of `pat` to `slots`.
pub fn add_slots(pat: &Pat, slots: &mut BTreeSet<Slot>) {
    pat.each_slot(&mut |slot| {
        slots.insert(slot);
    });
}

/// Fills in [`Subgoal::shared`]. A metavariable is local to a `not` or `for all` unless it is among
/// `visible` or also occurs outside; those of `goals` are added to `visible`.
pub fn mark_shared(goals: &mut [Subgoal], visible: &mut BTreeSet<Slot>) {
    for goal in goals.iter() {
        goal.add_outer_slots(visible);
    }
    for goal in goals {
        let mut inside = visible.clone();
        let mut used = BTreeSet::new();
        match &mut goal.kind {
            SubgoalKind::Not(inner) => mark_shared(inner, &mut inside),
            SubgoalKind::Either(branches) => {
                for branch in branches {
                    mark_shared(branch, &mut inside);
                }
            }
            SubgoalKind::ForAll(all) => {
                add_slots(&all.source.entry, &mut used);
                if let Some(partner) = &all.partner {
                    add_slots(&partner.entry, &mut used);
                }
                inside.extend(&used);
                if let Some(filter) = &mut all.filter {
                    mark_shared(filter, &mut inside);
                }
                mark_shared(&mut all.body, &mut inside);
            }
            SubgoalKind::Zip(zip) => {
                for list in &zip.lists {
                    add_slots(&list.entry, &mut used);
                }
                inside.extend(&used);
                mark_shared(&mut zip.body, &mut inside);
            }
            SubgoalKind::Quantified(all) => {
                mark_shared(&mut all.range, &mut inside);
                mark_shared(&mut all.body, &mut inside);
            }
            _ => continue,
        }
        used.extend(goal.inner().into_iter().flat_map(Subgoal::slots));
        goal.shared = used.intersection(visible).copied().collect();
    }
}
