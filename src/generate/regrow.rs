//! An instance made from earlier ones. One value is copied with a part left open or taken from elsewhere,
//! and the generator fills in the rest as it would any unknown.

use super::label::Label;
use super::options::{Move, Options, leaf_weight};
use super::random::RandomSearch;
use crate::calculus::Slot;
use crate::search::{Origin, Store, TaskKind, UnknownId};
use crate::term::{FormId, Name, Node, Shape, SortId, Term, with_stack};
use fastrand::Rng;
use smallvec::SmallVec;
use std::ops::RangeInclusive;

/// The most recursive rules for a part that is made afresh, or for what is made around a part.
const SIZE: i32 = 3;
/// The chance that annotations are left open when a part changes.
const LOOSENING: f32 = 0.95;
/// The same when a part is pruned.
const LOOSENING_IF_PRUNED: f32 = 0.7;
/// If they are, the chance that those of one sort are.
const LOOSE_SORT: f32 = 0.95;
/// The chance that a variable which has lost its binder is left open, and not given another.
const RELEASE: f32 = 0.7;
/// The weight of the surrounded part where a leaf is due.
const REUSE_WEIGHT: f32 = 8.0;

/// What a new instance is made from.
pub struct Parent {
    /// The metavariable whose value changes.
    pub slot: Slot,
    /// The value to copy.
    pub value: Term,
    /// Its value in an instance from which parts may be taken. With none, the copy is pruned.
    pub donor: Option<Term>,
    /// Whether annotations may be left open, for the rules to fill in again.
    pub loosens: bool,
}

/// What happens at one place of a copy.
enum Change {
    /// It stays, so that only annotations change.
    Keep,
    /// It is left open, with at most this size.
    Open(i32),
    /// It is left open, and may be used any number of times in what is made for it.
    Surround,
    /// One of its own parts takes its place.
    Hoist,
    /// A part of this term does.
    Splice(Term),
    /// A part of this term with the same production does.
    Exchange(Term),
    /// It is put inside a part of this term.
    Wrap(Term),
    /// This term is copied there.
    Insert(Term),
}

impl Change {
    fn draw(rng: &mut Rng, parent: &Parent) -> Change {
        let takes_own_part = rng.u8(..4) == 0;
        let percent = rng.u8(..100);
        let Some(donor) = &parent.donor else {
            return if percent < 30 { Change::Open(0) } else { Change::Hoist };
        };
        let source = if takes_own_part { parent.value.clone() } else { donor.clone() };
        match percent {
            0..18 => Change::Open(SIZE),
            18..58 => Change::Surround,
            58..82 => Change::Exchange(source),
            82..87 => Change::Splice(source),
            87..92 => Change::Wrap(source),
            _ => Change::Keep,
        }
    }
}

/// A change whose place the copy has not reached.
struct Pending {
    /// How many parts of the spine's sort come before that place.
    before: usize,
    change: Change,
}

/// The state of one copy.
#[derive(Clone)]
struct Copying {
    root: SortId,
    /// The sort of the parts that change. Those that cannot hold one are annotations.
    spine: SortId,
    /// The sorts of the annotations that are left open.
    loose: SmallVec<[SortId; 8]>,
    scope: SmallVec<[Name; 8]>,
}

/// One field of a term.
struct Field {
    /// The names that it binds.
    bound: SmallVec<[Name; 2]>,
    /// Its term, with those names free.
    body: Term,
    sort: SortId,
}

/// Whether `term` is no more than a variable, or a constant with one annotation.
fn is_leaf(term: &Term) -> bool {
    term.size() <= 2
}

/// What a copy has left for the search to fill in. It is empty unless a value of the clause is regrown.
#[derive(Default)]
pub struct Regrowth {
    /// The unknowns that stand for the open parts, each with its size.
    openings: Vec<(UnknownId, i32)>,
    /// The part that one of them is to surround, and where it stood.
    surrounded: Option<(Term, Copying)>,
}

impl Regrowth {
    pub fn clear(&mut self) {
        self.openings.clear();
        self.surrounded = None;
    }

    /// A changed copy of the value of `parent`, which has the sort `root`, with unknowns for its open parts.
    pub fn begin(&mut self, search: &mut RandomSearch, parent: &Parent, root: SortId) -> Term {
        let random = &mut search.strategy;
        let (facts, rng) = (&random.facts, &mut random.rng);
        let spine =
            facts.within(root).iter().copied().find(|&sort| facts.is_recursive_sort(sort)).unwrap_or(root);
        let is_pruned = parent.donor.is_none();
        let loosening = if is_pruned { LOOSENING_IF_PRUNED } else { LOOSENING };
        let mut loose = SmallVec::new();
        if parent.loosens && rng.f32() < loosening {
            loose.extend(facts.within(root).iter().copied().filter(|_| rng.f32() < LOOSE_SORT));
        }
        let change = Change::draw(rng, parent);
        let mut copier = Copier {
            search,
            regrowth: self,
            copying: Copying { root, spine, loose, scope: SmallVec::new() },
        };
        let parts = copier.parts(&parent.value, root);
        // A leaf cannot be pruned, and is seldom worth surrounding.
        let takes_leaves = match change {
            Change::Surround => copier.rng().u8(..4) == 0,
            Change::Exchange(_) => false,
            _ => !is_pruned,
        };
        let places: Vec<usize> =
            (0..parts.len()).filter(|&place| takes_leaves || !is_leaf(&parts[place])).collect();
        let mut pending = copier.rng().choice(places).map(|before| Pending { before, change });
        copier.copy(&parent.value, root, &mut pending)
    }

    /// The size for a call that decides an open part.
    #[inline]
    pub fn opening_size(&self, store: &Store, kind: &TaskKind) -> Option<i32> {
        let TaskKind::Call(_, args) = kind else { return None };
        let is_argument = |unknown: UnknownId| args.iter().any(|arg| store.as_unknown(arg) == Some(unknown));
        self.openings.iter().find(|&&(unknown, _)| is_argument(unknown)).map(|&(_, size)| size)
    }

    /// Offers a copy of the surrounded part for an argument of a call that it could be.
    #[inline]
    pub fn offer_reuse(&self, store: &Store, kind: &TaskKind, size: i32, options: &mut Options) {
        let (Some((_, copying)), TaskKind::Call(_, args)) = (&self.surrounded, kind) else { return };
        let mut unknowns = args.iter().filter_map(|arg| store.as_unknown(arg));
        if let Some(place) = unknowns.find(|&unknown| store.sort(unknown) == copying.spine)
            && self.opening_size(store, kind).is_none()
        {
            options.leaf(Move::Reuse(place), REUSE_WEIGHT * leaf_weight(size).powi(2));
        }
    }

    /// Puts a copy of the surrounded part at `place`, and asks for the call again.
    pub fn reuse<'c>(
        &mut self,
        search: &mut RandomSearch<'c>,
        place: UnknownId,
        kind: &TaskKind<'c>,
        origin: Origin<'c, Label>,
    ) -> bool {
        let Some((term, copying)) = self.surrounded.clone() else { return false };
        let copy = Copier { search, regrowth: self, copying }.copy_unchanged(&term);
        search.add(kind.clone(), origin);
        search.bind(place, copy)
    }
}

/// Copies a finished term into a search.
struct Copier<'a, 'c> {
    search: &'a mut RandomSearch<'c>,
    regrowth: &'a mut Regrowth,
    copying: Copying,
}

impl Copier<'_, '_> {
    fn rng(&mut self) -> &mut Rng {
        &mut self.search.strategy.rng
    }

    /// Whether a term of `sort` can hold a part of the spine's sort.
    fn reaches_spine(&self, sort: SortId) -> bool {
        self.search.strategy.facts.within(sort).contains(&self.copying.spine)
    }

    fn opening(&mut self, sort: SortId, sizes: RangeInclusive<i32>) -> Term {
        let (opening, size) = (self.search.store.unknown(sort), self.rng().i32(sizes));
        if let Term::Unknown(unknown) = opening {
            self.regrowth.openings.push((unknown, size));
        }
        opening
    }

    /// The production of `term`. One that binds a group is copied whole, as a collection is.
    fn form_with_parts(&self, term: &Term) -> Option<FormId> {
        term.form().filter(|&form| !self.search.calculus.syntax[form].has_groups())
    }

    fn fields(&mut self, term: &Term) -> SmallVec<[Field; 4]> {
        let syntax = &self.search.calculus.syntax;
        let Some(form) = self.form_with_parts(term) else { return SmallVec::new() };
        let names = self.search.fresh_binders(form);
        let fields = syntax[form].subterm_fields().zip(term.kids()).map(|((_, field), kid)| {
            let bound: SmallVec<[Name; 2]> =
                field.binders.iter().filter_map(|&binder| names[binder].clone()).collect();
            let body = bound.iter().fold(kid.clone(), |body, name| body.open(name));
            Field { bound, body, sort: syntax.base(field.sort) }
        });
        fields.collect()
    }

    /// The parts of `term` of the spine's sort, each before its own, other than those in collections.
    fn parts(&mut self, term: &Term, sort: SortId) -> Vec<Term> {
        let (mut parts, mut waiting) = (Vec::new(), vec![(term.clone(), sort)]);
        while let Some((term, sort)) = waiting.pop() {
            if self.reaches_spine(sort) {
                waiting.extend(self.fields(&term).into_iter().rev().map(|field| (field.body, field.sort)));
                if sort == self.copying.spine {
                    parts.push(term);
                }
            }
        }
        parts
    }

    /// A part of the value `source` that is more than a leaf, more often a small one.
    fn some_part(&mut self, source: &Term) -> Option<Term> {
        let mut parts = self.parts(source, self.copying.root);
        parts.retain(|part| !is_leaf(part));
        let drawn = [self.rng().choice(&parts)?, self.rng().choice(&parts)?];
        drawn.into_iter().min_by_key(|part| part.size()).cloned()
    }

    /// Whether `term` has a variable whose binder is not around the copy.
    fn has_unbound_variable(&self, term: &Term) -> bool {
        let mut found = false;
        term.each_name(&mut |name| {
            found |= self.search.names.is_binder(name) && !self.copying.scope.contains(name)
        });
        found
    }

    /// A copy of a part of the spine's sort, in which only annotations and unbound variables change.
    fn copy_unchanged(&mut self, term: &Term) -> Term {
        self.copy(term, self.copying.spine, &mut None)
    }

    fn copy(&mut self, term: &Term, sort: SortId, pending: &mut Option<Pending>) -> Term {
        if sort == self.copying.spine {
            if let Some(Pending { change, .. }) = pending.take_if(|pending| pending.before == 0) {
                return self.changed(term, change).unwrap_or_else(|| self.opening(sort, 0..=0));
            }
            if let Some(pending) = pending {
                pending.before -= 1;
            }
        }
        if let Some(name) = term.as_name() {
            return if self.has_unbound_variable(term) {
                self.rebound(name.sort, sort)
            } else {
                term.clone()
            };
        }
        if !self.reaches_spine(sort) && self.copying.loose.contains(&sort) {
            return self.search.store.unknown(sort);
        }
        let Some(form) = self.form_with_parts(term) else {
            return if self.has_unbound_variable(term) {
                self.search.store.unknown(sort)
            } else {
                term.clone()
            };
        };
        let syntax = &self.search.calculus.syntax;
        let is_variable = term.key().as_name().is_some() && syntax[form].is_injection();
        if is_variable
            && self.has_unbound_variable(term)
            && (self.copying.scope.is_empty() || self.rng().f32() < RELEASE)
        {
            return self.opening(sort, 0..=1);
        }
        let kids = self.fields(term).into_iter().map(|field| self.copy_field(field, pending));
        syntax.apply(form, kids.collect())
    }

    fn copy_field(&mut self, Field { bound, body, sort }: Field, pending: &mut Option<Pending>) -> Term {
        let depth = self.copying.scope.len();
        self.copying.scope.extend(bound.iter().cloned());
        let body = with_stack(|| self.copy(&body, sort, pending));
        self.copying.scope.truncate(depth);
        bound
            .into_iter()
            .rev()
            .fold(body, |body, name| Node::pair(Shape::PendingBind, Term::Name(name), body))
    }

    /// For a name that has lost its binder, another of its sort that is in scope, or else an unknown for its `place`.
    fn rebound(&mut self, sort: SortId, place: SortId) -> Term {
        let others: Vec<&Name> = self.copying.scope.iter().filter(|other| other.sort == sort).collect();
        match self.search.strategy.rng.choice(others) {
            Some(other) => Term::Name(other.clone()),
            None => self.search.store.unknown(place),
        }
    }

    /// What `change` makes of `term`, or `None` if it is to be left open.
    fn changed(&mut self, term: &Term, change: Change) -> Option<Term> {
        let spine = self.copying.spine;
        Some(match change {
            Change::Keep => self.copy_unchanged(term),
            Change::Open(most) => self.opening(spine, 0..=most),
            Change::Hoist => {
                let parts = self.parts(term, spine);
                let drawn = [(); 3].map(|()| self.rng().choice(&parts[1..]));
                self.copy_unchanged(drawn.into_iter().flatten().max_by_key(|part| part.size())?)
            }
            Change::Surround => {
                self.regrowth.surrounded = Some((term.clone(), self.copying.clone()));
                self.opening(spine, 1..=SIZE)
            }
            Change::Insert(term) => self.copy_unchanged(&term),
            Change::Exchange(source) => {
                let mut parts = self.parts(&source, self.copying.root);
                parts.retain(|part| part.form() == term.form());
                let part = self.rng().choice(parts)?;
                self.copy_foreign(&part, None)
            }
            Change::Splice(source) => {
                let part = self.some_part(&source)?;
                self.copy_foreign(&part, None)
            }
            Change::Wrap(source) => {
                let part = self.some_part(&source)?;
                self.copy_foreign(&part, Some(Change::Insert(term.clone())))
            }
        })
    }

    /// A copy of a `part` from elsewhere, with the `inner` change somewhere below its root.
    fn copy_foreign(&mut self, part: &Term, inner: Option<Change>) -> Term {
        let spine = self.copying.spine;
        let count = self.parts(part, spine).len();
        let place = self.rng().choice(1..count);
        let mut pending = inner.zip(place).map(|(change, before)| Pending { before, change });
        // The annotations of a part suit the place that it came from.
        let all = self.search.strategy.facts.within(spine).iter().copied().collect();
        let loose = std::mem::replace(&mut self.copying.loose, all);
        let copied = self.copy(part, spine, &mut pending);
        self.copying.loose = loose;
        copied
    }
}
