//! Unknowns and tasks, and the trail that undoes what was done to them.

use super::task::{Task, TaskId};
use crate::term::{Kids, Node, Shape, SortId, Term, map_kids, with_stack};
use smallvec::SmallVec;
use std::collections::VecDeque;
use std::rc::Rc;

/// Some unknowns, by number.
pub type Unknowns = SmallVec<[u32; 8]>;

struct Cell {
    value: Option<Term>,
    sort: SortId,
    /// The first link of the list of tasks that wait for a value.
    watchers: Option<u32>,
}

enum Undo {
    Value(u32, Option<Term>),
    Watch(u32),
    Finish(TaskId),
}

struct Entry<'c> {
    task: Rc<Task<'c>>,
    is_live: bool,
    is_queued: bool,
}

/// A state to come back to.
#[derive(Clone, Copy, Default)]
pub struct Mark {
    cells: usize,
    trail: usize,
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
    links: Vec<(TaskId, Option<u32>)>,
    tasks: Vec<Entry<'c>>,
    queue: VecDeque<TaskId>,
    trail: Vec<Undo>,
}

#[inline]
pub fn pair(shape: Shape, first: Term, second: Term) -> Term {
    Node::build(shape, Kids::from_buf_and_len([first, second, Term::Empty], 2))
}

impl<'c> Store<'c> {
    pub fn mark(&self) -> Mark {
        Mark { cells: self.cells.len(), trail: self.trail.len(), tasks: self.tasks.len() }
    }

    pub fn undo(&mut self, mark: Mark) {
        self.queue.drain(..).for_each(|id| self.tasks[id].is_queued = false);
        for undo in self.trail.drain(mark.trail..).rev() {
            match undo {
                Undo::Value(cell, earlier) => self.cells[cell as usize].value = earlier,
                Undo::Watch(cell) => {
                    self.cells[cell as usize].watchers = self.links.pop().and_then(|link| link.1)
                }
                Undo::Finish(id) => self.tasks[id].is_live = true,
            }
        }
        self.cells.truncate(mark.cells);
        self.tasks.truncate(mark.tasks);
    }

    pub fn unknown(&mut self, sort: SortId) -> Term {
        self.cells.push(Cell { value: None, sort, watchers: None });
        Term::Unknown(self.cells.len() as u32 - 1)
    }

    pub fn sort(&self, unknown: u32) -> SortId {
        self.cells[unknown as usize].sort
    }

    /// Gives `unknown` its value and wakes its watchers. Fails if the value contains it.
    pub fn bind(&mut self, unknown: u32, value: Term) -> bool {
        if self.find_unknown(&value, &|found| found == unknown).is_some() {
            return false;
        }
        self.set(unknown, value);
        let mut link = self.cells[unknown as usize].watchers;
        while let Some((id, next)) = link.map(|link| self.links[link as usize]) {
            let entry = &mut self.tasks[id];
            if entry.is_live && !std::mem::replace(&mut entry.is_queued, true) {
                self.queue.push_back(id);
            }
            link = next;
        }
        true
    }

    fn set(&mut self, unknown: u32, value: Term) {
        let earlier = self.cells[unknown as usize].value.replace(value);
        self.trail.push(Undo::Value(unknown, earlier));
    }

    pub fn add(&mut self, task: Task<'c>) -> TaskId {
        self.tasks.push(Entry { task: Rc::new(task), is_live: true, is_queued: true });
        self.queue.push_back(self.tasks.len() - 1);
        self.tasks.len() - 1
    }

    pub fn task(&self, id: TaskId) -> &Rc<Task<'c>> {
        &self.tasks[id].task
    }

    pub fn finish(&mut self, id: TaskId) {
        self.tasks[id].is_live = false;
        self.trail.push(Undo::Finish(id));
    }

    /// The unfinished tasks from `first` on.
    pub fn live(&self, first: TaskId) -> impl Iterator<Item = (TaskId, &Task<'c>)> {
        let entries = (first..).zip(&self.tasks[first..]);
        entries.filter(|(_, entry)| entry.is_live).map(|(id, entry)| (id, &*entry.task))
    }

    /// The next task that is new, or has learnt something.
    pub fn next_woken(&mut self) -> Option<TaskId> {
        loop {
            let id = self.queue.pop_front()?;
            self.tasks[id].is_queued = false;
            if self.tasks[id].is_live {
                return Some(id);
            }
        }
    }

    pub fn watchers(&self, unknown: u32) -> impl Iterator<Item = TaskId> {
        let link = |link: Option<u32>| link.map(|link| self.links[link as usize]);
        std::iter::successors(link(self.cells[unknown as usize].watchers), move |&(_, next)| link(next))
            .map(|(id, _)| id)
            .filter(|&id| self.tasks[id].is_live)
    }

    pub fn watch(&mut self, id: TaskId, unknown: u32) {
        if self.watchers(unknown).all(|known| known != id) {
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

    /// The unknown that all of `term` is, if nothing is known of it.
    #[inline]
    pub fn as_unknown(&self, term: &Term) -> Option<u32> {
        if let Term::Unknown(unknown) = self.walk(term) { Some(*unknown) } else { None }
    }

    #[inline]
    pub fn first_unknown(&self, term: &Term) -> Option<u32> {
        if term.is_ground() { None } else { self.find_unknown(term, &|_| true) }
    }

    fn find_unknown(&self, term: &Term, is_wanted: &impl Fn(u32) -> bool) -> Option<u32> {
        match self.walk(term) {
            Term::Unknown(unknown) => is_wanted(*unknown).then_some(*unknown),
            term if term.is_ground() => None,
            term => with_stack(|| term.kids().iter().find_map(|kid| self.find_unknown(kid, is_wanted))),
        }
    }

    /// `term` with the values of its unknowns, and with its finished binders and maps in their usual form.
    pub fn resolve(&mut self, term: &Term) -> Term {
        match term {
            _ if term.is_ground() => term.clone(),
            Term::Unknown(unknown) => match self.cells[*unknown as usize].value.clone() {
                None => term.clone(),
                Some(value) if value.is_ground() => value,
                Some(value) => {
                    let resolved = self.resolve(&value);
                    if resolved.is_ground() {
                        self.set(*unknown, resolved.clone());
                    }
                    resolved
                }
            },
            _ => {
                let kids = with_stack(|| map_kids(term.kids(), |kid| self.resolve(kid)));
                match (term.shape(), &kids[..]) {
                    (Some(Shape::PendingBind), [Term::Name(name), body]) if body.is_ground() => {
                        Term::bind(*name, body)
                    }
                    (Some(Shape::PendingMap), [entry, rest])
                        if entry.key().is_ground() && is_laid_out(rest) =>
                    {
                        rest.insert(entry)
                    }
                    (shape, _) => Node::build(shape.unwrap_or(Shape::List), kids),
                }
            }
        }
    }

    /// The value of `term`, if all of it is known.
    pub fn ground(&mut self, term: &Term) -> Option<Term> {
        self.first_unknown(term).is_none().then(|| self.resolve(term))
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
