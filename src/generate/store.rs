//! Unknowns and tasks, and the trail that undoes what was done to them.

use super::limits::MAX_NODES;
use super::task::{Task, TaskId};
use crate::term::{Node, Shape, SortId, Term, with_stack_at};
use smallvec::SmallVec;
use std::borrow::Cow;
use std::collections::VecDeque;
use std::rc::Rc;

/// The most nodes and tasks that may be looked at between two calls of [`Store::take_visits`]. Unknowns
/// share their values, so a term can be far larger than the steps that made it.
const MAX_VISITS: u32 = 1 << 23;
/// Building a node counts as looking at this many.
const BUILDING: u32 = 16;

/// Some unknowns, by number.
pub type Unknowns = SmallVec<[u32; 8]>;

/// The values that an unknown may still take, one bit for each [`Store::position`]. With every bit
/// set, it may take any value.
pub type Domain = u64;

struct Cell {
    value: Option<Term>,
    domain: Domain,
    sort: SortId,
    /// The first link of the list of tasks that wait for a value.
    watchers: Option<u32>,
}

/// It holds no term, so that it is written straight to the trail and needs no dropping.
#[derive(Clone, Copy)]
enum Undo {
    Bind(u32),
    /// The earlier value is the last of [`Store::unresolved`].
    Resolve(u32),
    Domain(u32, Domain),
    Watch(u32),
    Finish(TaskId),
}

struct Entry<'c> {
    task: Rc<Task<'c>>,
    /// No earlier link is its own.
    first_link: u32,
    is_queued: bool,
    /// Whether its last term is a result that it computes.
    computes: bool,
}

/// A state to come back to.
#[derive(Clone, Copy)]
pub struct Mark {
    cells: usize,
    trail: usize,
    computing: usize,
    /// The first task made after it.
    pub tasks: TaskId,
}

/// What is known of a map or list.
#[derive(Default)]
pub struct View {
    pub entries: SmallVec<[Term; 6]>,
    /// The unknown that stands for further entries, if there may be any.
    pub tail: Option<u32>,
}

#[derive(Default)]
pub struct Store<'c> {
    cells: Vec<Cell>,
    /// What the bits of a [`Domain`] stand for.
    values: Vec<Term>,
    links: Vec<(TaskId, Option<u32>)>,
    tasks: Vec<Entry<'c>>,
    /// One bit for each task, set while it is unfinished.
    live: Vec<u64>,
    /// How many unfinished tasks compute a result.
    computing: usize,
    queue: VecDeque<TaskId>,
    trail: Vec<Undo>,
    /// The values that their finished forms have replaced.
    unresolved: Vec<Term>,
    visits: std::cell::Cell<u32>,
    /// Chooses among the variables that a [`Domain`] allows.
    rng: fastrand::Rng,
}

/// The positions of the bits that are set in `word`.
pub fn ones(word: u64) -> impl Iterator<Item = usize> {
    let mut rest = word;
    std::iter::from_fn(move || {
        let position = (rest != 0).then(|| rest.trailing_zeros() as usize);
        rest &= rest.wrapping_sub(1);
        position
    })
}

impl<'c> Store<'c> {
    pub fn mark(&self) -> Mark {
        Mark {
            cells: self.cells.len(),
            trail: self.trail.len(),
            computing: self.computing,
            tasks: self.tasks.len() as TaskId,
        }
    }

    /// Counts `amount` of work, and tells whether more may be done. If not, every walk over a term ends at
    /// once with an answer that means nothing, and the search must be given up.
    #[inline]
    pub fn visit(&self, amount: u32) -> bool {
        self.visits.set(self.visits.get().saturating_add(amount));
        !self.is_exhausted()
    }

    #[inline]
    pub fn is_exhausted(&self) -> bool {
        self.visits.get() >= MAX_VISITS
    }

    /// The work since the last call, unless it was too much.
    pub fn take_visits(&mut self) -> Option<u32> {
        (!self.is_exhausted()).then(|| self.visits.take())
    }

    /// Whether `term` is small enough to work with. If not, the store is exhausted.
    #[inline]
    pub fn admits(&self, term: &Term) -> bool {
        !matches!(term, Term::Node(_)) || term.size() <= MAX_NODES || self.visit(MAX_VISITS)
    }

    pub fn clear(&mut self, seed: u64) {
        self.rng.seed(!seed);
        self.visits.set(0);
        self.cells.clear();
        self.values.clear();
        self.links.clear();
        self.tasks.clear();
        self.live.clear();
        self.queue.clear();
        self.trail.clear();
        self.unresolved.clear();
        self.computing = 0;
    }

    pub fn undo(&mut self, mark: Mark) {
        self.queue.drain(..).for_each(|id| self.tasks[id as usize].is_queued = false);
        for undo in self.trail.drain(mark.trail..).rev() {
            match undo {
                Undo::Bind(cell) => self.cells[cell as usize].value = None,
                Undo::Resolve(cell) => self.cells[cell as usize].value = self.unresolved.pop(),
                Undo::Domain(cell, earlier) => self.cells[cell as usize].domain = earlier,
                Undo::Watch(cell) => {
                    self.cells[cell as usize].watchers = self.links.pop().and_then(|link| link.1)
                }
                Undo::Finish(id) => self.live[id as usize / 64] |= 1 << (id % 64),
            }
        }
        self.cells.truncate(mark.cells);
        self.tasks.truncate(mark.tasks as usize);
        self.live.truncate(self.tasks.len().div_ceil(64));
        if let Some(word) = self.live.get_mut(self.tasks.len() / 64) {
            *word &= (1 << (mark.tasks % 64)) - 1;
        }
        self.computing = mark.computing;
    }

    pub fn unknown(&mut self, sort: SortId) -> Term {
        let unknown = self.cells.len();
        // Unlike `push`, this builds the cell in its place.
        self.cells.resize_with(unknown + 1, || Cell {
            value: None,
            domain: Domain::MAX,
            sort,
            watchers: None,
        });
        Term::Unknown(unknown as u32)
    }

    pub fn sort(&self, unknown: u32) -> SortId {
        self.cells[unknown as usize].sort
    }

    /// Gives `unknown`, which has none, its value and wakes its watchers. Fails if the value contains it, or
    /// is ruled out.
    pub fn bind(&mut self, unknown: u32, value: Term) -> bool {
        if self.find_unknown(&value, 0, &|found| found == unknown).is_some() {
            return false;
        }
        let domain = self.cells[unknown as usize].domain;
        if domain != Domain::MAX && !self.restrict(&value, domain) {
            return false;
        }
        self.set(unknown, value);
        self.wake(unknown);
        true
    }

    /// The bit of a [`Domain`] that stands for `value`, unless none is left.
    pub fn position(&mut self, value: &Term) -> Option<usize> {
        self.values.iter().position(|known| known == value).or_else(|| {
            (self.values.len() + 1 < Domain::BITS as usize).then(|| self.values.push(value.clone()))?;
            Some(self.values.len() - 1)
        })
    }

    pub fn value_at(&self, position: usize) -> &Term {
        &self.values[position]
    }

    /// The values that `term` may still be. A variable whose name is unknown may be any variable.
    pub fn domain(&self, term: &Term) -> Domain {
        let term = self.walk(term);
        if let Term::Unknown(unknown) = term {
            return self.cells[*unknown as usize].domain;
        }
        let name = term.kids().first().map(|name| self.walk(name)).filter(|name| name.is_ground());
        let fits = |value: &Term| value.form() == term.form() && name.is_none_or(|name| name == value.key());
        self.values.iter().rev().fold(0, |domain, value| domain << 1 | Domain::from(fits(value)))
    }

    /// Rules out of `term` what is not in `domain`. Fails if nothing is left.
    pub fn restrict(&mut self, term: &Term, domain: Domain) -> bool {
        let before = self.domain(term);
        let left = before & domain;
        // A name has no domain, so it is decided now.
        if let Some(name) = self.walk(term).kids().first().and_then(|name| self.as_unknown(name)) {
            let index = self.rng.usize(..left.count_ones().max(1) as usize);
            let value = ones(left).nth(index).map(|position| self.values[position].key().clone());
            return value.is_some_and(|value| self.bind(name, value));
        }
        let Some(unknown) = self.as_unknown(term).filter(|_| left != 0 && left != before) else {
            return left != 0;
        };
        if left.is_power_of_two() {
            self.set(unknown, self.values[left.trailing_zeros() as usize].clone());
        } else {
            self.cells[unknown as usize].domain = left;
            self.trail.push(Undo::Domain(unknown, before));
        }
        self.wake(unknown);
        true
    }

    #[inline]
    fn wake(&mut self, unknown: u32) {
        let mut link = self.cells[unknown as usize].watchers;
        while let Some((id, next)) = link.map(|link| self.links[link as usize]) {
            if self.is_live(id) && !std::mem::replace(&mut self.tasks[id as usize].is_queued, true) {
                self.queue.push_back(id);
            }
            link = next;
        }
    }

    #[inline(always)]
    fn set(&mut self, unknown: u32, value: Term) {
        debug_assert!(self.cells[unknown as usize].value.is_none());
        self.cells[unknown as usize].value = Some(value);
        self.trail.push(Undo::Bind(unknown));
    }

    #[inline]
    pub fn add(&mut self, task: Rc<Task<'c>>, computes: bool) -> TaskId {
        let id = self.tasks.len() as TaskId;
        self.tasks.push(Entry { task, first_link: self.links.len() as u32, is_queued: true, computes });
        if id.is_multiple_of(64) {
            self.live.push(0);
        }
        self.live[id as usize / 64] |= 1 << (id % 64);
        self.computing += usize::from(computes);
        self.queue.push_back(id);
        id
    }

    fn is_live(&self, id: TaskId) -> bool {
        self.live[id as usize / 64] & 1 << (id % 64) != 0
    }

    pub fn task(&self, id: TaskId) -> &Rc<Task<'c>> {
        &self.tasks[id as usize].task
    }

    #[inline]
    pub fn finish(&mut self, id: TaskId) {
        self.live[id as usize / 64] &= !(1 << (id % 64));
        self.computing -= usize::from(self.tasks[id as usize].computes);
        self.trail.push(Undo::Finish(id));
    }

    /// The unfinished tasks from `first` on.
    pub fn live(&self, first: TaskId) -> impl Iterator<Item = (TaskId, &Task<'c>)> {
        let mut index = first as usize / 64;
        let mut ids = ones(self.live.get(index).map_or(0, |word| word & u64::MAX << (first % 64)));
        std::iter::from_fn(move || {
            loop {
                if let Some(id) = ids.next().map(|bit| 64 * index + bit) {
                    return Some((id as TaskId, &*self.tasks[id].task));
                }
                index += 1;
                ids = ones(*self.live.get(index)?);
            }
        })
    }

    /// The next task that is new, or has learnt something.
    pub fn next_woken(&mut self) -> Option<TaskId> {
        loop {
            let id = self.queue.pop_front()?;
            self.tasks[id as usize].is_queued = false;
            if self.is_live(id) {
                return Some(id);
            }
        }
    }

    /// The tasks that have waited for `unknown` since the link `first`, the latest first.
    fn watchers(&self, unknown: u32, first: u32) -> impl Iterator<Item = TaskId> {
        let mut next = self.cells[unknown as usize].watchers;
        std::iter::from_fn(move || {
            let id;
            (id, next) = self.links[next.filter(|&link| link >= first)? as usize];
            Some(id)
        })
    }

    /// The task that computes an argument of which the task `id` knows nothing.
    #[inline]
    pub fn producer(&self, id: TaskId) -> Option<TaskId> {
        let Entry { task, computes, .. } = &self.tasks[id as usize];
        if self.computing == usize::from(*computes) {
            return None;
        }
        let inputs = &task.kind.terms()[..task.kind.terms().len() - usize::from(*computes)];
        let mut unknowns = inputs.iter().filter_map(|term| self.as_unknown(term));
        unknowns.find_map(|unknown| self.producers_of(unknown).find(|&other| other != id))
    }

    /// The unfinished tasks whose result is `unknown`.
    #[inline]
    pub fn producers_of(&self, unknown: u32) -> impl Iterator<Item = TaskId> {
        self.watchers(unknown, 0)
            .filter(move |&id| self.visit(1) && self.tasks[id as usize].computes && self.ends_in(id, unknown))
    }

    /// The unfinished tasks whose last term is `unknown`.
    pub fn ending_in(&self, unknown: u32) -> impl Iterator<Item = TaskId> {
        self.watchers(unknown, 0).filter(move |&id| self.ends_in(id, unknown))
    }

    #[inline]
    fn ends_in(&self, id: TaskId, unknown: u32) -> bool {
        self.is_live(id)
            && self.task(id).kind.terms().last().is_some_and(|last| self.as_unknown(last) == Some(unknown))
    }

    pub fn watch(&mut self, id: TaskId, unknown: u32) {
        if self.watchers(unknown, self.tasks[id as usize].first_link).all(|known| known != id) {
            let next = self.cells[unknown as usize].watchers.replace(self.links.len() as u32);
            self.links.push((id, next));
            self.trail.push(Undo::Watch(unknown));
        }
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
    pub fn detached<'t>(&self, term: &'t Term) -> Cow<'t, Term> {
        if let Term::Unknown(_) = term { Cow::Owned(self.walk(term).clone()) } else { Cow::Borrowed(term) }
    }

    /// The unknown that all of `term` is, if nothing is known of it.
    #[inline]
    pub fn as_unknown(&self, term: &Term) -> Option<u32> {
        if let Term::Unknown(unknown) = self.walk(term) { Some(*unknown) } else { None }
    }

    #[inline]
    pub fn first_unknown(&self, term: &Term) -> Option<u32> {
        self.find_unknown(term, 0, &|_| true)
    }

    #[inline(always)]
    fn find_unknown(&self, term: &Term, depth: u32, is_wanted: &impl Fn(u32) -> bool) -> Option<u32> {
        match self.walk(term) {
            Term::Unknown(unknown) => is_wanted(*unknown).then_some(*unknown),
            term if term.is_ground() => None,
            term => self.find_among(term.kids(), depth + 1, is_wanted),
        }
    }

    #[inline(never)]
    fn find_among(&self, terms: &[Term], depth: u32, is_wanted: &impl Fn(u32) -> bool) -> Option<u32> {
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
                    (shape @ (Shape::PendingBind | Shape::PendingMap), [first, second]) => {
                        match (shape, self.resolve_at(first, depth + 1), self.resolve_at(second, depth + 1)) {
                            (Shape::PendingBind, Term::Name(name), body) if body.is_ground() => {
                                Term::bind(&name, &body)
                            }
                            (Shape::PendingMap, entry, rest)
                                if entry.key().is_ground() && is_laid_out(&rest) =>
                            {
                                rest.insert(&entry)
                            }
                            (_, first, second) => Node::pair(shape, first, second),
                        }
                    }
                    _ => node.map_kids(|kid| self.resolve_at(kid, depth + 1)),
                })
            }
            _ => term.clone(),
        }
    }

    /// The value of `term`, if all of it is known.
    pub fn ground(&mut self, term: &Term) -> Option<Term> {
        self.first_unknown(term).is_none().then(|| self.resolve(term)).filter(|_| !self.is_exhausted())
    }

    /// `map` in its usual form, if all its keys are known. The other fields need not be.
    pub fn laid_out(&mut self, map: &Term) -> Option<Term> {
        Some(self.resolve(map)).filter(is_laid_out)
    }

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
}

fn is_laid_out(map: &Term) -> bool {
    matches!(map, Term::Empty) || map.shape() == Some(Shape::Map)
}
