//! An instance made from earlier ones. One value is copied with a part left open or taken from elsewhere,
//! and the generator fills in the rest as it would any unknown.

use super::task::{Kind, Setting};
use super::{Generator, Obstacle, Request};
use crate::calculus::Slot;
use crate::check::Property;
use crate::term::{Name, Node, Shape, SortId, Term, with_stack};
use smallvec::SmallVec;
use std::ops::RangeInclusive;

/// The most recursive rules for a part that is made afresh, or for what is made around a part.
const SIZE: i32 = 3;
/// The tasks looked at and choices made: this many, and as many again for each node of the parent.
const STEPS: (i64, i64) = (1_000, 15);
/// The chance that annotations are left open: when a part changes, and when one is pruned.
const LOOSENING: (f32, f32) = (0.95, 0.7);
/// If they are, the chance that those of one sort are.
const LOOSE_SORT: f32 = 0.95;
/// The chance that a variable which has lost its binder is left open, and not given another.
const RELEASE: f32 = 0.7;
/// The weight of the surrounded part where a leaf is due.
pub const SCION_WEIGHT: f32 = 8.0;

/// What a new instance is made from.
#[derive(Clone)]
pub struct Stock {
    slot: Slot,
    /// The value to copy, and that of the same metavariable in an instance from which parts may be taken.
    pub terms: [Term; 2],
    is_pruned: bool,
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
    Graft(Term),
    /// A part of this term with the same production does.
    Exchange(Term),
    /// It is put inside a part of this term.
    Wrap(Term),
    /// This term is copied there.
    Insert(Term),
}

/// The state of one copy.
#[derive(Clone)]
pub struct Copying {
    root: SortId,
    /// The sort of the parts that change. Those that cannot hold one are annotations.
    spine: SortId,
    /// The sorts of the annotations that are left open.
    loose: SmallVec<[SortId; 8]>,
    scope: SmallVec<[Name; 8]>,
}

/// A change, and how many parts of the spine's sort come before the one that it is for.
type Pending = Option<(usize, Change)>;

/// The names that a field binds, its term with those names free, and its sort.
type Field = (SmallVec<[Name; 2]>, Term, SortId);

/// Whether `term` is no more than a variable, or a constant with one annotation.
fn is_leaf(term: &Term) -> bool {
    term.size() <= 2
}

impl<'c> Generator<'c> {
    /// Like [`Generator::instance`], but one value is a changed copy of that in `parent`. The clauses
    /// before its own keep their values, and all else is drawn again. With no `donor`, the change is one
    /// that tends to make it smaller.
    pub fn regrown(
        &mut self,
        property: &'c Property,
        request: Request,
        parent: &[Option<Term>],
        donor: Option<&[Option<Term>]>,
    ) -> Result<Vec<Option<Term>>, Option<Obstacle>> {
        let size = |slot: Slot| parent[slot as usize].as_ref().map_or(0, Term::size);
        let total: usize = property.drawn().map(size).sum();
        let mut point = fastrand::Rng::with_seed(!request.seed).usize(..total.max(1));
        let slot =
            property.drawn().find(|&slot| point.checked_sub(size(slot)).map(|rest| point = rest).is_none());
        let slot = slot.ok_or(None)?;
        let mut known = request.known.to_vec();
        let earlier = property.drawings.iter().take_while(|drawing| !drawing.drawn.contains(&slot));
        for &kept in earlier.flat_map(|drawing| &drawing.drawn) {
            known[kept as usize] = parent[kept as usize].clone();
        }
        let terms =
            [parent, donor.unwrap_or(parent)].map(|values| values[slot as usize].clone().unwrap_or_default());
        self.stock = Some(Stock { slot, terms, is_pruned: donor.is_none() });
        let found = self.instance(property, Request { known: &known, ..request });
        self.stock = None;
        found
    }

    /// If one of `drawn` is regrown, its slot and its unfinished value.
    pub(super) fn cutting(&mut self, property: &Property, drawn: &[Slot]) -> Option<(Slot, Term)> {
        self.openings.clear();
        self.scion = None;
        let Stock { slot, terms: [parent, donor], is_pruned } =
            self.stock.clone().filter(|stock| drawn.contains(&stock.slot))?;
        let syntax = &self.calculus.syntax;
        let root = syntax.base(property.metas[slot as usize].sort);
        let recurs = |&sort: &SortId| {
            let mut forms = syntax[sort].forms.iter();
            forms.any(|&form| {
                syntax[form].fields.iter().any(|field| self.is_recursive_field(form, field.sort))
            })
        };
        let spine = self.within[root.0 as usize].iter().copied().find(recurs).unwrap_or(root);
        let mut copying = Copying { root, spine, loose: SmallVec::new(), scope: SmallVec::new() };
        if self.rng.f32() < if is_pruned { LOOSENING.1 } else { LOOSENING.0 } {
            let sorts = self.within[root.0 as usize].iter().copied();
            copying.loose = sorts.filter(|_| self.rng.f32() < LOOSE_SORT).collect();
        }
        let source = if self.rng.u8(..4) == 0 { parent.clone() } else { donor };
        let change = match (is_pruned, self.rng.u8(..100)) {
            (true, ..30) => Change::Open(0),
            (true, _) => Change::Hoist,
            (_, ..18) => Change::Open(SIZE),
            (_, ..58) => Change::Surround,
            (_, ..82) => Change::Exchange(source),
            (_, ..87) => Change::Graft(source),
            (_, ..92) => Change::Wrap(source),
            _ => Change::Keep,
        };
        let parts = self.parts(&parent, root, spine);
        // A leaf cannot be pruned, and is seldom worth surrounding.
        let takes_leaves = match change {
            Change::Surround => self.rng.u8(..4) == 0,
            Change::Exchange(_) => false,
            _ => !is_pruned,
        };
        let places = (0..parts.len()).filter(|&place| takes_leaves || !is_leaf(&parts[place]));
        let mut pending = self.rng.choice(places.collect::<Vec<_>>()).map(|place| (place, change));
        self.steps_left = STEPS.0 + STEPS.1 * parent.size() as i64;
        Some((slot, self.copy(&parent, root, &mut copying, &mut pending)))
    }

    /// The size for a call that decides an open part.
    #[inline]
    pub(super) fn opening_size(&self, kind: &Kind) -> Option<i32> {
        self.openings.iter().find_map(|&(unknown, size)| match kind {
            Kind::Call(_, args) => {
                args.iter().any(|arg| self.store.as_unknown(arg) == Some(unknown)).then_some(size)
            }
            _ => None,
        })
    }

    /// The argument of a call that a copy of the surrounded part could be.
    #[inline]
    pub(super) fn place_for_scion(&self, kind: &Kind) -> Option<u32> {
        let ((_, copying), Kind::Call(_, args)) = (self.scion.as_ref()?, kind) else { return None };
        let mut unknowns = args.iter().filter_map(|arg| self.store.as_unknown(arg));
        unknowns
            .find(|&unknown| self.store.sort(unknown) == copying.spine)
            .filter(|_| self.opening_size(kind).is_none())
    }

    /// Puts a copy of the surrounded part at `place`, and asks for the call again.
    pub(super) fn put_scion(&mut self, place: u32, kind: &Kind<'c>, setting: Setting<'c>) -> bool {
        let Some((term, mut copying)) = self.scion.clone() else { return false };
        let copy = self.copy(&term, copying.spine, &mut copying, &mut None);
        self.add(kind.clone(), setting);
        self.store.bind(place, copy)
    }

    fn opening(&mut self, sort: SortId, sizes: RangeInclusive<i32>) -> Term {
        let (unknown, size) = (self.store.unknown(sort), self.rng.i32(sizes));
        self.openings.extend(self.store.as_unknown(&unknown).map(|unknown| (unknown, size)));
        unknown
    }

    fn fields(&mut self, term: &Term) -> SmallVec<[Field; 4]> {
        let syntax = &self.calculus.syntax;
        let Some(form) = term.form().map(|form| &syntax[form]) else { return SmallVec::new() };
        let binders = form.fields.iter();
        let names: SmallVec<[_; 8]> = binders
            .map(|field| field.is_binder.then(|| self.fresh(field.sort, Some(&field.name), true)))
            .collect();
        let fields = form.subterm_fields().zip(term.kids()).map(|((_, field), kid)| {
            let bound: SmallVec<[Name; 2]> =
                field.binders.iter().filter_map(|&binder| names[binder].clone()).collect();
            let body = bound.iter().fold(kid.clone(), |body, name| body.open(name));
            (bound, body, syntax.base(field.sort))
        });
        fields.collect()
    }

    /// The parts of `term` of the sort `spine`, each before its own, other than those in collections.
    fn parts(&mut self, term: &Term, sort: SortId, spine: SortId) -> Vec<Term> {
        let (mut parts, mut waiting) = (Vec::new(), vec![(term.clone(), sort)]);
        while let Some((term, sort)) = waiting.pop() {
            if self.within[sort.0 as usize].contains(&spine) {
                waiting.extend(self.fields(&term).into_iter().rev().map(|(_, body, sort)| (body, sort)));
                parts.extend((sort == spine).then_some(term));
            }
        }
        parts
    }

    /// A part of `term` that is more than a leaf, more often a small one.
    fn some_part(&mut self, term: &Term, sort: SortId, spine: SortId) -> Option<Term> {
        let mut parts = self.parts(term, sort, spine);
        parts.retain(|part| !is_leaf(part));
        let drawn = [self.rng.choice(&parts)?, self.rng.choice(&parts)?];
        drawn.into_iter().min_by_key(|part| part.size()).cloned()
    }

    /// Whether `term` has a variable whose binder is not among `scope`.
    fn is_adrift(&self, term: &Term, scope: &[Name]) -> bool {
        let mut is_adrift = false;
        term.each_name(&mut |name| {
            is_adrift |= self.is_binder(name) && !scope.contains(name);
        });
        is_adrift
    }

    fn copy(&mut self, term: &Term, sort: SortId, copying: &mut Copying, pending: &mut Pending) -> Term {
        if sort == copying.spine {
            if let Some((_, change)) = pending.take_if(|(before, _)| *before == 0) {
                return self.changed(term, change, copying).unwrap_or_else(|| self.opening(sort, 0..=0));
            }
            pending.iter_mut().for_each(|(before, _)| *before -= 1);
        }
        let is_annotation = !self.within[sort.0 as usize].contains(&copying.spine);
        if let Some(name) = term.as_name() {
            if self.is_adrift(term, &copying.scope) {
                let others: Vec<&Name> =
                    copying.scope.iter().filter(|other| other.sort == name.sort).collect();
                return self
                    .rng
                    .choice(others)
                    .map_or_else(|| self.store.unknown(sort), |other| Term::Name(other.clone()));
            }
            return term.clone();
        }
        if is_annotation && copying.loose.contains(&sort) {
            return self.store.unknown(sort);
        }
        let Some(form) = term.form() else {
            return if self.is_adrift(term, &copying.scope) {
                self.store.unknown(sort)
            } else {
                term.clone()
            };
        };
        if term.key().as_name().is_some()
            && self.calculus.syntax[form].is_injection()
            && self.is_adrift(term, &copying.scope)
            && (copying.scope.is_empty() || self.rng.f32() < RELEASE)
        {
            return self.opening(sort, 0..=1);
        }
        let kids = self.fields(term).into_iter().map(|(bound, body, sort)| {
            copying.scope.extend(bound.iter().cloned());
            let body = with_stack(|| self.copy(&body, sort, copying, pending));
            copying.scope.truncate(copying.scope.len() - bound.len());
            bound
                .iter()
                .rev()
                .fold(body, |body, name| Node::pair(Shape::PendingBind, Term::Name(name.clone()), body))
        });
        Term::apply(form, kids.collect())
    }

    /// What `change` makes of `term`, or `None` if it is to be left open.
    fn changed(&mut self, term: &Term, change: Change, copying: &mut Copying) -> Option<Term> {
        let spine = copying.spine;
        let (part, inner) = match change {
            Change::Keep => return Some(self.copy(term, spine, copying, &mut None)),
            Change::Open(most) => return Some(self.opening(spine, 0..=most)),
            Change::Hoist => {
                let parts = self.parts(term, spine, spine);
                let drawn = [(); 3].map(|()| self.rng.choice(&parts[1..]));
                let part = drawn.into_iter().flatten().max_by_key(|part| part.size())?;
                return Some(self.copy(part, spine, copying, &mut None));
            }
            Change::Surround => {
                self.scion = Some((term.clone(), copying.clone()));
                return Some(self.opening(spine, 1..=SIZE));
            }
            Change::Insert(term) => return Some(self.copy(&term, spine, copying, &mut None)),
            Change::Exchange(source) => {
                let mut parts = self.parts(&source, copying.root, spine);
                parts.retain(|part| part.form() == term.form());
                (self.rng.choice(parts)?, None)
            }
            Change::Graft(source) => (self.some_part(&source, copying.root, spine)?, None),
            Change::Wrap(source) => {
                (self.some_part(&source, copying.root, spine)?, Some(Change::Insert(term.clone())))
            }
        };
        let count = self.parts(&part, spine, spine).len();
        let mut pending = inner.zip(self.rng.choice(1..count)).map(|(change, before)| (before, change));
        // The annotations of a part suit the place that it came from.
        let all = self.within[spine.0 as usize].iter().copied().collect();
        let loose = std::mem::replace(&mut copying.loose, all);
        let copied = self.copy(&part, spine, copying, &mut pending);
        copying.loose = loose;
        Some(copied)
    }
}
