//! The unknowns, what is known of each, and the trail that undoes it.

use super::bits::ones;
use crate::calculus::{Knowledge, Pat};
use crate::term::{Name, Node, Shape, SortId, Term, with_stack, with_stack_at};
use smallvec::SmallVec;
use std::borrow::Cow;

/// The most nodes in one term. A rule that copies a part doubles it at every step.
pub const MAX_NODES: usize = 1_000_000;
/// The most nodes and tasks that may be looked at between two calls of [`Store::take_visits`]. Unknowns
/// share their values, so a term can be far larger than the steps that made it.
const MAX_VISITS: u32 = 1 << 23;
/// Building a node counts as looking at this many.
const BUILDING: u32 = 16;

/// The number in a [`Term::Unknown`].
pub type UnknownId = u32;

/// Some unknowns.
pub type Unknowns = SmallVec<[UnknownId; 8]>;

/// The values that an unknown may still take, one bit for each [`Store::position`].
pub type Domain = u64;

/// The domain of an unknown that may take any value.
pub const UNRESTRICTED: Domain = Domain::MAX;

struct Cell {
    value: Option<Term>,
    domain: Domain,
    sort: SortId,
}

/// It holds no term, so that it is written straight to the trail and needs no dropping.
#[derive(Clone, Copy)]
enum Undo {
    Assign(UnknownId),
    /// The earlier value is the last of [`Store::unresolved`].
    Resolve(UnknownId),
    Narrow(UnknownId, Domain),
}

/// A state of the store to come back to.
#[derive(Clone, Copy)]
pub struct StoreMark {
    cells: usize,
    trail: usize,
}

/// A way in which unification has left solutions out.
#[derive(Clone, Copy)]
pub enum Shortcut {
    /// A term under laws has had unknown operands, and is unified in one of its arrangements only.
    Laws,
    /// A name has been made up that a conclusion shows, and is unified with no other.
    Names,
}

/// What is known of a map or list.
#[derive(Default)]
pub struct View {
    /// The entries so far.
    pub entries: SmallVec<[Term; 6]>,
    /// The unknown that stands for further entries, if there may be any.
    pub tail: Option<UnknownId>,
}

/// The unknowns of a search. A term with unknowns means something only together with its store.
#[derive(Default)]
pub struct Store {
    cells: Vec<Cell>,
    /// What the bits of a [`Domain`] stand for.
    domain_values: Vec<Term>,
    trail: Vec<Undo>,
    /// The values that their finished forms have replaced.
    unresolved: Vec<Term>,
    visits: std::cell::Cell<u32>,
    /// Those that have been taken.
    earlier_visits: u64,
    shortcut: std::cell::Cell<Option<Shortcut>>,
}

impl Store {
    pub(super) fn mark(&self) -> StoreMark {
        StoreMark { cells: self.cells.len(), trail: self.trail.len() }
    }

    pub(super) fn undo(&mut self, mark: StoreMark) {
        for undo in self.trail.drain(mark.trail..).rev() {
            match undo {
                Undo::Assign(unknown) => self.cells[unknown as usize].value = None,
                Undo::Resolve(unknown) => self.cells[unknown as usize].value = self.unresolved.pop(),
                Undo::Narrow(unknown, earlier) => self.cells[unknown as usize].domain = earlier,
            }
        }
        self.cells.truncate(mark.cells);
    }

    pub(super) fn clear(&mut self) {
        self.visits.set(0);
        self.earlier_visits = 0;
        self.cells.clear();
        self.domain_values.clear();
        self.trail.clear();
        self.unresolved.clear();
    }

    /// Counts `amount` of work, and tells whether more may be done. If not, every walk over a term ends at
    /// once with an answer that means nothing, and the search must be given up.
    #[inline]
    pub fn visit(&self, amount: u32) -> bool {
        self.visits.set(self.visits.get().saturating_add(amount));
        !self.is_exhausted()
    }

    pub(super) fn note_shortcut(&self, shortcut: Shortcut) {
        self.shortcut.set(Some(shortcut));
    }

    /// The last one that has ever been taken. After one, a failure does not show that there is no solution.
    pub fn shortcut(&self) -> Option<Shortcut> {
        self.shortcut.get()
    }

    /// Whether [`Store::visit`] has refused more work.
    #[inline]
    pub fn is_exhausted(&self) -> bool {
        self.visits.get() >= MAX_VISITS
    }

    /// The work since the last call, unless it was too much.
    pub(super) fn take_visits(&mut self) -> Option<u32> {
        let visits = (!self.is_exhausted()).then(|| self.visits.take())?;
        self.earlier_visits += u64::from(visits);
        Some(visits)
    }

    /// All the work since it was cleared.
    pub fn visits(&self) -> u64 {
        self.earlier_visits + u64::from(self.visits.get())
    }

    /// Whether `term` is small enough to work with. If not, the store is exhausted.
    #[inline]
    pub(super) fn admits(&self, term: &Term) -> bool {
        !matches!(term, Term::Node(_)) || term.size() <= MAX_NODES || self.visit(MAX_VISITS)
    }

    /// A new unknown of `sort`, which is no sub-sort.
    pub fn unknown(&mut self, sort: SortId) -> Term {
        let unknown = self.cells.len();
        // Unlike `push`, this builds the cell in its place.
        self.cells.resize_with(unknown + 1, || Cell { value: None, domain: UNRESTRICTED, sort });
        Term::Unknown(unknown as UnknownId)
    }

    /// The sort of `unknown`.
    pub fn sort(&self, unknown: UnknownId) -> SortId {
        self.cells[unknown as usize].sort
    }

    /// Gives `unknown`, which has none, its value. It checks nothing, and wakes no task.
    #[inline(always)]
    pub(super) fn assign(&mut self, unknown: UnknownId, value: Term) {
        debug_assert!(self.cells[unknown as usize].value.is_none());
        self.cells[unknown as usize].value = Some(value);
        self.trail.push(Undo::Assign(unknown));
    }

    /// Leaves `unknown` only the values in `domain`.
    pub(super) fn narrow(&mut self, unknown: UnknownId, domain: Domain) {
        let earlier = std::mem::replace(&mut self.cells[unknown as usize].domain, domain);
        self.trail.push(Undo::Narrow(unknown, earlier));
    }

    /// The bit of a [`Domain`] that stands for `value`, unless none is left.
    pub(super) fn position(&mut self, value: &Term) -> Option<usize> {
        if let Some(position) = self.domain_values.iter().position(|known| known == value) {
            return Some(position);
        }
        // One bit stays unused, so that no list of values is taken for `UNRESTRICTED`.
        let position = self.domain_values.len();
        if position + 1 >= Domain::BITS as usize {
            return None;
        }
        self.domain_values.push(value.clone());
        Some(position)
    }

    pub(super) fn value_at(&self, position: usize) -> &Term {
        &self.domain_values[position]
    }

    #[inline]
    pub(super) fn own_domain(&self, unknown: UnknownId) -> Domain {
        self.cells[unknown as usize].domain
    }

    /// The values that `term` may still be. A variable whose name is unknown may be any variable.
    pub(super) fn domain(&self, term: &Term) -> Domain {
        let term = self.walk(term);
        if let Term::Unknown(unknown) = term {
            return self.own_domain(*unknown);
        }
        let name = term.kids().first().map(|name| self.walk(name)).filter(|name| name.is_ground());
        let fits = |value: &Term| value.form() == term.form() && name.is_none_or(|name| name == value.key());
        self.domain_values.iter().rev().fold(0, |domain, value| domain << 1 | Domain::from(fits(value)))
    }

    /// The values that are left to `unknown`, if any have been ruled out.
    pub fn values_left(&self, unknown: &Term) -> Option<impl Iterator<Item = &Term>> {
        let domain = self.domain(unknown);
        (domain != UNRESTRICTED).then(|| ones(domain).map(|position| self.value_at(position)))
    }

    /// `term`, or the value of the unknown that it is.
    #[inline]
    pub fn walk<'t>(&'t self, mut term: &'t Term) -> &'t Term {
        while let Term::Unknown(unknown) = term
            && let Some(value) = &self.cells[*unknown as usize].value
        {
            term = value;
        }
        term
    }

    /// Like [`Store::walk`], and leaves the store free to change.
    #[inline]
    pub(super) fn detached<'t>(&self, term: &'t Term) -> Cow<'t, Term> {
        if let Term::Unknown(_) = term { Cow::Owned(self.walk(term).clone()) } else { Cow::Borrowed(term) }
    }

    /// The unknown that all of `term` is, if nothing is known of it.
    #[inline]
    pub fn as_unknown(&self, term: &Term) -> Option<UnknownId> {
        self.as_gap(self.walk(term))
    }

    /// The leftmost unknown in `term` that has no value.
    #[inline]
    pub fn first_unknown(&self, term: &Term) -> Option<UnknownId> {
        self.find_unknown(term, 0, &|_| true)
    }

    /// Whether `unknown` occurs in `term`.
    #[inline(always)]
    pub(super) fn occurs(&self, unknown: UnknownId, term: &Term) -> bool {
        self.find_unknown(term, 0, &|found| found == unknown).is_some()
    }

    #[inline(always)]
    fn find_unknown(
        &self,
        term: &Term,
        depth: u32,
        is_wanted: &impl Fn(UnknownId) -> bool,
    ) -> Option<UnknownId> {
        match self.walk(term) {
            Term::Unknown(unknown) => is_wanted(*unknown).then_some(*unknown),
            term if term.is_ground() => None,
            term => self.find_among(term.kids(), depth + 1, is_wanted),
        }
    }

    #[inline(never)]
    fn find_among(
        &self,
        terms: &[Term],
        depth: u32,
        is_wanted: &impl Fn(UnknownId) -> bool,
    ) -> Option<UnknownId> {
        if !self.visit(1) {
            return Some(0);
        }
        with_stack_at(depth, || terms.iter().find_map(|term| self.find_unknown(term, depth, is_wanted)))
    }

    /// `term` with the values of its unknowns, and with its finished binders and maps in their usual form.
    #[inline]
    pub fn resolve(&mut self, term: &Term) -> Term {
        self.resolve_at(term, 0)
    }

    #[inline]
    fn resolve_at(&mut self, term: &Term, depth: u32) -> Term {
        if term.is_ground() { term.clone() } else { self.resolve_unfinished(term, depth) }
    }

    fn resolve_unfinished(&mut self, term: &Term, depth: u32) -> Term {
        match term {
            Term::Unknown(unknown) => {
                // No value contains its own unknown, so it is not missed while it is out of its cell.
                let cell = &mut self.cells[*unknown as usize].value;
                let Some(mut value) = cell.take_if(|value| !value.is_ground()) else {
                    return cell.as_ref().unwrap_or(term).clone();
                };
                let resolved = self.resolve_unfinished(&value, depth);
                if resolved.is_ground() && self.admits(&resolved) {
                    self.unresolved.push(std::mem::replace(&mut value, resolved.clone()));
                    self.trail.push(Undo::Resolve(*unknown));
                }
                self.cells[*unknown as usize].value = Some(value);
                resolved
            }
            Term::Node(node) if self.visit(BUILDING) => {
                with_stack_at(depth + 1, || match (node.shape(), term.kids()) {
                    (shape @ (Shape::PendingBind | Shape::PendingMap), [first, second]) => finished_pair(
                        shape,
                        self.resolve_at(first, depth + 1),
                        self.resolve_at(second, depth + 1),
                    ),
                    _ => node.map_kids(|kid| self.resolve_at(kid, depth + 1)),
                })
            }
            _ => term.clone(),
        }
    }

    /// Calls `visit` on each occurrence in `term` of an unknown that has no value, with the term around it.
    pub fn each_unknown<'t>(&'t self, term: &'t Term, visit: &mut impl FnMut(UnknownId, Option<&'t Term>)) {
        let mut waiting: SmallVec<[_; 16]> = SmallVec::new();
        waiting.push((term, None));
        while let Some((term, around)) = waiting.pop().filter(|_| self.visit(1)) {
            match self.walk(term) {
                Term::Unknown(unknown) => visit(*unknown, around),
                term if term.is_ground() => {}
                term => waiting.extend(term.kids().iter().rev().map(|kid| (kid, Some(term)))),
            }
        }
    }

    /// Whether two terms are the same as they stand, unknowns and all.
    pub fn is_same(&self, left: &Term, right: &Term) -> bool {
        match (self.walk(left), self.walk(right)) {
            (left, right) if left.is_ground() && right.is_ground() => left == right,
            (Term::Unknown(first), Term::Unknown(second)) => first == second,
            (left @ Term::Node(first), right @ Term::Node(second)) => {
                let mut pairs = left.kids().iter().zip(right.kids());
                triomphe::Arc::ptr_eq(first, second)
                    || (first.shape().code() == second.shape().code()
                        && self.visit(1)
                        && with_stack(|| pairs.all(|(left, right)| self.is_same(left, right))))
            }
            _ => false,
        }
    }

    /// The value of `term`, if all of it is known.
    pub(super) fn ground(&mut self, term: &Term) -> Option<Term> {
        if self.first_unknown(term).is_some() {
            return None;
        }
        let value = self.resolve(term);
        (!self.is_exhausted()).then_some(value)
    }

    /// `map` in its usual form, if all its keys are known. The other fields need not be.
    pub(super) fn laid_out(&mut self, map: &Term) -> Option<Term> {
        Some(self.resolve(map)).filter(is_laid_out)
    }

    /// What is known of the entries of `collection`.
    pub fn view(&self, collection: &Term) -> View {
        let (mut view, mut rest) = (View::default(), self.walk(collection));
        while let (Some(Shape::List | Shape::PendingMap), [entry, next]) = (rest.shape(), rest.kids()) {
            view.entries.push(entry.clone());
            rest = self.walk(next);
        }
        match rest {
            Term::Unknown(tail) => view.tail = Some(*tail),
            map => view.entries.extend(map.entries().cloned()),
        }
        view
    }

    /// The name that `term` binds, if it is an unfinished binder.
    pub fn bound_by<'t>(&'t self, term: &'t Term) -> Option<&'t Name> {
        let kids = self.walk(term).kids_under(Shape::PendingBind.code())?;
        self.walk(&kids[0]).as_name()
    }

    /// Whether `term` fits `pat`, whatever its unknown parts become. `accepts` says so of each metavariable and
    /// each binder of the pattern, with the part that it meets.
    pub fn must_fit(&self, pat: &Pat, term: &Term, accepts: &mut impl FnMut(&Pat, &Term) -> bool) -> bool {
        let term = self.walk(term);
        let (pats, terms) = match (pat, term.shape(), term.kids()) {
            (Pat::Var(_), ..) => return accepts(pat, term),
            (Pat::Const(constant), ..) => return constant == term,
            (Pat::Node(form, pats), Some(Shape::Form(found)), kids) if *form == found => (&pats[..], kids),
            (Pat::Cons(pats), Some(Shape::List), kids) => (&pats[..], kids),
            (Pat::Bind(_, body), Some(Shape::Bind(_) | Shape::PendingBind), [.., inner]) => {
                return accepts(pat, term) && self.must_fit(body, inner, accepts);
            }
            _ => return false,
        };
        pats.iter().zip(terms).all(|(pat, term)| self.must_fit(pat, term, accepts))
    }
}

impl Knowledge for Store {
    type Gap = UnknownId;

    #[inline(always)]
    fn follow<'t>(&'t self, term: &'t Term) -> &'t Term {
        self.walk(term)
    }

    #[inline(always)]
    fn as_gap(&self, term: &Term) -> Option<UnknownId> {
        if let Term::Unknown(unknown) = term { Some(*unknown) } else { None }
    }

    #[inline(always)]
    fn is_complete(&self, term: &Term) -> bool {
        term.is_ground()
    }

    #[inline(always)]
    fn may_go_on(&self) -> bool {
        self.visit(1)
    }
}

/// An unfinished binder or map with these parts, in its usual form if enough of them is known.
#[inline]
fn finished_pair(shape: Shape, first: Term, second: Term) -> Term {
    match (shape, first, second) {
        (Shape::PendingBind, Term::Name(name), body) if body.is_ground() => Term::bind(&name, &body),
        (Shape::PendingMap, entry, rest) if entry.key().is_ground() && is_laid_out(&rest) => {
            rest.insert(&entry)
        }
        (_, first, second) => Node::pair(shape, first, second),
    }
}

fn is_laid_out(map: &Term) -> bool {
    matches!(map, Term::Empty) || map.shape() == Some(Shape::Map)
}
