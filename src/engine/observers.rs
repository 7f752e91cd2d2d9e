//! The observers of one solver, and that of a whole thread.

use super::answer::Evidence;
use super::observer::{Interests, Observer};
use crate::calculus::RuleId;
use std::any::Any;
use std::cell::{Cell, RefCell};

/// The observers of a solver.
#[derive(Default)]
pub struct Observers {
    all: Vec<Box<dyn Observer>>,
    /// The events that are being reported.
    pub(super) wanted: Interests,
    /// The evidence against the last call that no rule concluded.
    pub(super) last_failure: Option<Evidence>,
}

impl Observers {
    /// Adds `observer`.
    pub fn add(&mut self, observer: impl Observer) {
        self.all.push(Box::new(observer));
        self.gather_interests();
    }

    /// The observer of type `O`.
    pub fn get<O: Observer>(&self) -> Option<&O> {
        self.all.iter().find_map(|observer| (&**observer as &dyn Any).downcast_ref())
    }

    /// The observer of type `O`, to change.
    pub fn get_mut<O: Observer>(&mut self) -> Option<&mut O> {
        self.all.iter_mut().find_map(|observer| (&mut **observer as &mut dyn Any).downcast_mut())
    }

    /// Takes out the observer of type `O`.
    pub fn remove<O: Observer>(&mut self) -> Option<O> {
        let position = self.all.iter().position(|observer| (&**observer as &dyn Any).is::<O>())?;
        let observer: Box<dyn Any> = self.all.remove(position);
        self.gather_interests();
        observer.downcast().ok().map(|observer| *observer)
    }

    /// The evidence against the last call that no rule concluded.
    pub fn last_failure(&self) -> Option<&Evidence> {
        self.last_failure.as_ref()
    }

    fn gather_interests(&mut self) {
        let any = |wants: fn(Interests) -> bool| self.all.iter().any(|observer| wants(observer.interests()));
        self.wanted = Interests {
            tries: any(|it| it.tries),
            firings: any(|it| it.firings),
            uses: any(|it| it.uses),
            solutions: any(|it| it.solutions),
            failures: any(|it| it.failures),
        };
    }

    /// Whether one of them needs the value of each metavariable, or the outcome of each call.
    #[inline]
    pub(super) fn inspect_rules(&self) -> bool {
        self.wanted.uses | self.wanted.solutions | self.wanted.failures
    }

    /// The evidence against the call that has just failed, if failures are being reported.
    pub(super) fn reported_failure(&self) -> Option<Evidence> {
        self.last_failure.clone().filter(|_| self.wanted.failures)
    }

    /// Tells each of them of an `event`.
    #[inline(never)]
    pub(super) fn tell(&mut self, mut event: impl FnMut(&mut dyn Observer)) {
        for observer in &mut self.all {
            event(&mut **observer);
        }
    }

    /// Tells each of them of an `event`, and gives the first reply.
    #[cold]
    pub(super) fn ask<T>(&mut self, mut event: impl FnMut(&mut dyn Observer) -> Option<T>) -> Option<T> {
        let mut first = None;
        for observer in &mut self.all {
            first = first.or(event(&mut **observer));
        }
        first
    }

    #[inline(always)]
    pub(super) fn tried(&mut self, rule: RuleId) {
        note_tried(rule, 1);
        if self.wanted.tries {
            self.tell(move |observer| observer.tried(rule, 1));
        }
    }

    #[inline(always)]
    pub(super) fn fired(&mut self, rule: RuleId) {
        if self.wanted.firings {
            self.tell(move |observer| observer.fired(rule));
        }
    }
}

thread_local! {
    /// Spares the look at the next one, which has a destructor and so is slower to reach.
    static IS_OBSERVED: Cell<bool> = const { Cell::new(false) };
    static THREAD_OBSERVER: RefCell<Option<Box<dyn Observer>>> = const { RefCell::new(None) };
}

fn replace_thread_observer(observer: Option<Box<dyn Observer>>) -> Option<Box<dyn Observer>> {
    IS_OBSERVED.set(observer.is_some());
    THREAD_OBSERVER.replace(observer)
}

/// Runs `work`, and tells `observer` of each rule that is tried on this thread meanwhile, and of nothing else.
/// One piece of work may start many solvers, generators and provers.
pub fn observe_thread<O: Observer, T>(observer: O, work: impl FnOnce() -> T) -> (T, O) {
    let outer = replace_thread_observer(Some(Box::new(observer)));
    let result = work();
    let observer: Box<dyn Any> = replace_thread_observer(outer).expect("each observer is taken back once");
    (result, *observer.downcast().expect("it is the one that was given"))
}

/// Calls `visit` on the observer of this thread, if it has one of type `O`.
pub fn with_thread_observer<O: Observer>(visit: impl FnOnce(&mut O)) {
    THREAD_OBSERVER.with_borrow_mut(|observer| {
        if let Some(observer) = observer.as_deref_mut().and_then(|it| (it as &mut dyn Any).downcast_mut()) {
            visit(observer);
        }
    });
}

/// Tells the observer of this thread that `rule` is tried, with this much effort.
#[inline]
pub fn note_tried(rule: RuleId, effort: u64) {
    #[cold]
    fn tell(rule: RuleId, effort: u64) {
        THREAD_OBSERVER.with_borrow_mut(|observer| {
            if let Some(observer) = observer {
                observer.tried(rule, effort);
            }
        });
    }
    if IS_OBSERVED.get() {
        tell(rule, effort);
    }
}
