//! Numbered jobs on several threads. Their results are collected in order, so that what comes of them is the
//! same however many threads there are.

use crate::host::Host;
use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

/// No more threads than this are started.
const MAX_THREADS: usize = 1024;

/// The jobs from `next` up to `end` are still to be begun.
struct Queue {
    next: AtomicU64,
    end: AtomicU64,
}

impl Queue {
    fn take(&self) -> Option<Job<'_>> {
        let advance = |next| (next < self.end.load(Relaxed)).then(|| next + 1);
        let number = self.next.fetch_update(Relaxed, Relaxed, advance).ok()?;
        Some(Job { number, queue: self })
    }
}

/// A job that a thread has begun.
pub struct Job<'q> {
    /// Its number, counting from zero.
    pub number: u64,
    queue: &'q Queue,
}

impl Job<'_> {
    /// Whether its result will not be collected, so that the work may as well end.
    pub fn is_cancelled(&self) -> bool {
        self.number >= self.queue.end.load(Relaxed)
    }

    /// Cancels all jobs with a greater number.
    pub fn cancel_later(&self) {
        self.queue.end.fetch_min(self.number + 1, Relaxed);
    }

    /// Lets no further job begin. Those in progress are still collected.
    pub fn close_queue(&self) {
        self.queue.next.store(u64::MAX, Relaxed);
    }
}

/// Holds each result back until all before it have been collected.
struct Collector<T, C> {
    collect: C,
    next: u64,
    waiting: BTreeMap<u64, T>,
}

impl<T, C: FnMut(T) -> ControlFlow<()>> Collector<T, C> {
    fn add(&mut self, job: &Job, result: T) {
        self.waiting.insert(job.number, result);
        while self.next < job.queue.end.load(Relaxed)
            && let Some(result) = self.waiting.remove(&self.next)
        {
            self.next += 1;
            if (self.collect)(result).is_break() {
                job.queue.end.fetch_min(self.next, Relaxed);
            }
        }
    }
}

/// Does `count` jobs on at most `threads` threads, of which this is one; zero means one for each core. Each
/// thread makes its own worker. `collect` is given the results in order, until it breaks.
pub fn in_order<T: Send, W: FnMut(&Job) -> T>(
    host: &dyn Host,
    count: u64,
    threads: usize,
    new_worker: impl Fn() -> W + Sync,
    collect: impl FnMut(T) -> ControlFlow<()> + Send,
) {
    let queue = Queue { next: AtomicU64::new(0), end: AtomicU64::new(count) };
    let collector = Mutex::new(Collector { collect, next: 0, waiting: BTreeMap::new() });
    let threads = if threads == 0 { host.cores() } else { threads.min(MAX_THREADS) };
    host.in_parallel(count.min(threads as u64) as usize, &|| {
        let mut worker = new_worker();
        while let Some(job) = queue.take() {
            let result = worker(&job);
            collector.lock().unwrap_or_else(PoisonError::into_inner).add(&job, result);
        }
    });
}

/// What `work` gives for each of `items`, in their order.
pub fn map<'i, I: Sync, T: Send>(
    host: &dyn Host,
    items: &'i [I],
    threads: usize,
    work: impl Fn(&'i I) -> T + Sync,
) -> Vec<T> {
    let mut results = Vec::with_capacity(items.len());
    let new_worker = || |job: &Job| work(&items[job.number as usize]);
    in_order(host, items.len() as u64, threads, new_worker, |result| {
        results.push(result);
        ControlFlow::Continue(())
    });
    results
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::host::System;
    use std::sync::Barrier;

    /// The numbers of the jobs that are collected, of a great many, if each job does `work`.
    fn collected(threads: usize, work: impl Fn(&Job) + Sync, last: u64) -> Vec<u64> {
        let mut numbers = Vec::new();
        let new_worker = || {
            |job: &Job| {
                work(job);
                job.number
            }
        };
        in_order(&System::default(), u64::MAX, threads, new_worker, |number| {
            numbers.push(number);
            if number == last { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        numbers
    }

    #[test]
    fn results_wait_for_earlier_ones() {
        // The thread that reaches job 2 has handed in job 1, while the other is still in job 0.
        let meeting = Barrier::new(2);
        let work = |job: &Job| {
            if matches!(job.number, 0 | 2) {
                meeting.wait();
            }
        };
        assert_eq!(collected(2, work, 4), [0, 1, 2, 3, 4]);
    }

    #[test]
    fn cancelled_jobs_are_not_collected() {
        let work = |job: &Job| {
            if job.number == 2 {
                job.cancel_later();
            }
        };
        assert_eq!(collected(4, work, u64::MAX), [0, 1, 2]);
    }

    #[test]
    fn jobs_in_progress_outlast_the_queue() {
        let meeting = Barrier::new(2);
        let work = |job: &Job| {
            meeting.wait();
            job.close_queue();
        };
        assert_eq!(collected(2, work, u64::MAX), [0, 1]);
    }
}
