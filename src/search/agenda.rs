//! The unfinished tasks, the unknowns that each waits for, and the queue of those that have woken.

use super::bits::BitStack;
use super::store::{Store, UnknownId};
use super::task::{Task, TaskId};
use std::collections::VecDeque;
use std::rc::Rc;

/// How many watches of an unknown are searched for one that a task has already.
const RECENT_WATCHES: usize = 8;

struct Entry<'c, L> {
    task: Rc<Task<'c, L>>,
    /// No earlier watch is its own.
    first_watch: u32,
    is_queued: bool,
    /// Whether its last term is a result that it computes.
    computes: bool,
}

/// A task waits for an unknown. The watches of one unknown are a linked list, the latest first.
#[derive(Clone, Copy)]
struct Watch {
    task: TaskId,
    unknown: UnknownId,
    earlier: Option<u32>,
}

/// A state of the agenda to come back to.
#[derive(Clone, Copy)]
pub struct AgendaMark {
    pub tasks: TaskId,
    watches: usize,
    finished: usize,
    computing: usize,
}

/// The tasks of a search.
#[derive(Default)]
pub struct Agenda<'c, L> {
    /// Indexed by [`TaskId`].
    entries: Vec<Entry<'c, L>>,
    unfinished: BitStack,
    /// In the order in which they were finished.
    finished: Vec<TaskId>,
    /// How many unfinished tasks compute a result.
    computing: usize,
    queue: VecDeque<TaskId>,
    watches: Vec<Watch>,
    /// Indexed by [`UnknownId`], as far as any is watched.
    latest_watches: Vec<Option<u32>>,
}

impl<'c, L> Agenda<'c, L> {
    pub(super) fn mark(&self) -> AgendaMark {
        AgendaMark {
            tasks: self.entries.len() as TaskId,
            watches: self.watches.len(),
            finished: self.finished.len(),
            computing: self.computing,
        }
    }

    /// Goes back to `mark`, with no task awake.
    pub(super) fn undo(&mut self, mark: AgendaMark) {
        for id in self.queue.drain(..) {
            self.entries[id as usize].is_queued = false;
        }
        for watch in self.watches.drain(mark.watches..).rev() {
            self.latest_watches[watch.unknown as usize] = watch.earlier;
        }
        for id in self.finished.drain(mark.finished..) {
            self.unfinished.insert(id);
        }
        self.entries.truncate(mark.tasks as usize);
        self.unfinished.truncate(mark.tasks);
        self.computing = mark.computing;
    }

    pub(super) fn clear(&mut self) {
        self.entries.clear();
        self.unfinished.truncate(0);
        self.finished.clear();
        self.computing = 0;
        self.queue.clear();
        self.watches.clear();
        self.latest_watches.clear();
    }

    /// Adds a task, which is awake.
    #[inline]
    pub(super) fn add(&mut self, task: Rc<Task<'c, L>>, computes: bool) -> TaskId {
        let id = self.entries.len() as TaskId;
        self.entries.push(Entry { task, first_watch: self.watches.len() as u32, is_queued: true, computes });
        self.unfinished.insert(id);
        self.computing += usize::from(computes);
        self.queue.push_back(id);
        id
    }

    /// The task `id`, finished or not.
    pub fn task(&self, id: TaskId) -> &Rc<Task<'c, L>> {
        &self.entries[id as usize].task
    }

    /// Takes the task `id` off the agenda. Whoever does so sees to it that the task holds.
    #[inline]
    pub fn finish(&mut self, id: TaskId) {
        self.unfinished.remove(id);
        self.computing -= usize::from(self.entries[id as usize].computes);
        self.finished.push(id);
    }

    /// The unfinished tasks from `first` on, the oldest first.
    #[inline]
    pub fn unfinished(&self, first: TaskId) -> impl Iterator<Item = (TaskId, &Task<'c, L>)> {
        self.unfinished.ones_from(first).map(|id| (id, &*self.entries[id as usize].task))
    }

    /// Lets the task `id` wait for `unknown`.
    pub(super) fn watch(&mut self, id: TaskId, unknown: UnknownId) {
        // To watch twice does no harm, and many tasks may wait for one unknown.
        if self
            .watchers(unknown, self.entries[id as usize].first_watch)
            .take(RECENT_WATCHES)
            .any(|watcher| watcher == id)
        {
            return;
        }
        if self.latest_watches.len() <= unknown as usize {
            self.latest_watches.resize((unknown as usize + 1).next_power_of_two(), None);
        }
        let earlier = self.latest_watches[unknown as usize].replace(self.watches.len() as u32);
        self.watches.push(Watch { task: id, unknown, earlier });
    }

    #[inline]
    fn latest_watch(&self, unknown: UnknownId) -> Option<u32> {
        *self.latest_watches.get(unknown as usize)?
    }

    /// The tasks that have waited for `unknown` since the watch `first`, the latest first.
    #[inline]
    fn watchers(&self, unknown: UnknownId, first: u32) -> impl Iterator<Item = TaskId> {
        let mut next = self.latest_watch(unknown);
        std::iter::from_fn(move || {
            let watch = self.watches[next.filter(|&index| index >= first)? as usize];
            next = watch.earlier;
            Some(watch.task)
        })
    }

    /// Queues the tasks that wait for `unknown`.
    #[inline]
    pub(super) fn wake(&mut self, unknown: UnknownId) {
        let mut next = self.latest_watch(unknown);
        while let Some(index) = next {
            let Watch { task, earlier, .. } = self.watches[index as usize];
            if self.unfinished.contains(task) && !self.entries[task as usize].is_queued {
                self.entries[task as usize].is_queued = true;
                self.queue.push_back(task);
            }
            next = earlier;
        }
    }

    /// The next task that is new, or has learnt something.
    pub(super) fn next_woken(&mut self) -> Option<TaskId> {
        loop {
            let id = self.queue.pop_front()?;
            self.entries[id as usize].is_queued = false;
            if self.unfinished.contains(id) {
                return Some(id);
            }
        }
    }

    /// The task that computes an argument of which the task `id` knows nothing.
    #[inline]
    pub fn producer(&self, store: &Store, id: TaskId) -> Option<TaskId> {
        let Entry { task, computes, .. } = &self.entries[id as usize];
        if self.computing == usize::from(*computes) {
            return None;
        }
        let terms = task.kind.terms();
        let inputs = &terms[..terms.len() - usize::from(*computes)];
        let mut unknowns = inputs.iter().filter_map(|term| store.as_unknown(term));
        unknowns.find_map(|unknown| self.producers_of(store, unknown).find(|&other| other != id))
    }

    /// The unfinished tasks whose result is `unknown`.
    #[inline]
    pub fn producers_of(&self, store: &Store, unknown: UnknownId) -> impl Iterator<Item = TaskId> {
        self.watchers(unknown, 0).filter(move |&id| {
            store.visit(1) && self.entries[id as usize].computes && self.ends_in(store, id, unknown)
        })
    }

    /// The unfinished tasks that have waited for `unknown`.
    pub(super) fn waiting_for(&self, unknown: UnknownId) -> impl Iterator<Item = &Task<'c, L>> {
        self.watching(unknown).map(|id| &**self.task(id))
    }

    /// The same, by number.
    pub fn watching(&self, unknown: UnknownId) -> impl Iterator<Item = TaskId> {
        self.watchers(unknown, 0).filter(|&id| self.unfinished.contains(id))
    }

    /// The unfinished tasks whose last term is `unknown`.
    pub fn ending_in(&self, store: &Store, unknown: UnknownId) -> impl Iterator<Item = TaskId> {
        self.watchers(unknown, 0).filter(move |&id| self.ends_in(store, id, unknown))
    }

    #[inline]
    fn ends_in(&self, store: &Store, id: TaskId, unknown: UnknownId) -> bool {
        self.unfinished.contains(id)
            && self.task(id).kind.terms().last().is_some_and(|last| store.as_unknown(last) == Some(unknown))
    }
}
