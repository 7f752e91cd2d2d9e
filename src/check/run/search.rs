//! The search for a failing case. Threads take batches of cases, whose counts are added in order up to the
//! first failure.

use super::distinct::Distinct;
use super::doubts::misses_a_share;
use super::numbers::Numbers;
use super::options::CheckOptions;
use crate::check::cases::{Case, RootTurns, Series, Tally};
use crate::check::parallel::{Job, in_order};
use std::ops::{ControlFlow, Range};

/// The cases that a thread takes at once.
const BATCH: u64 = 8;
/// The effort that counts as a second of work. One core does about that much.
const EFFORT_PER_SECOND: f64 = 8e6;
/// A run that ends by its work has at least so many cases, and so many turns of each root rule.
const FEWEST: (u64, u64) = (100, 4);
/// It ends early once it has had a whole run, and so many cases in a row have been repeats.
const IDLE: u64 = 500;
/// A run ends once this many cases have come to nothing, if not one has been decided.
const HOPELESS: u64 = 96;
/// If no more root rules than this have no case at the end of a run, they get further turns.
const RARE_ROOTS: usize = 3;
/// How many each of them gets.
const FURTHER_TURNS: usize = 120;

/// Told how many cases are done, and of how many if that is known.
pub type Progress<'p> = dyn Fn(u64, Option<u64>) + Sync + 'p;

/// Some cases, up to the first that fails.
pub struct Searched {
    pub tally: Tally,
    /// That case, with its number.
    pub failure: Option<(u64, Case)>,
}

/// Tests the cases `numbers` of `series`. Each thread works on a `copy` of it. Gives also how many of
/// the counted cases differ.
pub fn search<'c>(
    series: &Series,
    copy: &(dyn Fn() -> Series<'c> + Sync),
    numbers: Numbers,
    options: &CheckOptions,
    progress: &Progress,
) -> (Searched, u64) {
    let (host, property) = (series.tester.calculus().host(), series.tester.property());
    // A case that asks an oracle is work enough.
    let batch_size = if property.asks { 1 } else { BATCH };
    let new_worker = || {
        let mut series = copy();
        move |job: &Job| test_batch(&mut series, numbers, batch_size, job)
    };
    let mut all = Searched { tally: series.empty_tally(), failure: None };
    let (mut done, mut distinct): (u64, _) = (0, Distinct::default());
    let fewest = FEWEST.0.max(FEWEST.1 * property.roots.len() as u64);
    let most_for_shares = property.usual_cases().max(property.stretch.unwrap_or(0));
    let work = (EFFORT_PER_SECOND * options.work.as_secs_f64()) as u64;
    in_order(host, numbers.count.div_ceil(batch_size), options.jobs, new_worker, |batch| {
        distinct.add(&batch.tally.hashes);
        all.tally.add(batch.tally);
        all.failure = batch.failure;
        done = numbers.count.min(done.saturating_add(batch_size));
        progress(done, numbers.total());
        let is_hopeless = all.tally.cases == 0 && all.tally.lost() >= HOPELESS;
        let has_enough =
            || done >= most_for_shares || (done >= fewest && !misses_a_share(property, &all.tally));
        let is_spent = all.tally.effort >= work && has_enough();
        let is_idle = distinct.idle >= IDLE && done >= property.usual_cases();
        if is_hopeless || (numbers.is_by_work && (is_spent || is_idle)) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    });
    (all, distinct.count)
}

/// The positions of a batch that have not been tested. However the batch ends, no other thread is left to wait for them.
struct Unfinished<'s, 'c> {
    series: &'s mut Series<'c>,
    numbers: Numbers,
    positions: Range<u64>,
}

impl Drop for Unfinished<'_, '_> {
    fn drop(&mut self) {
        if !self.positions.is_empty() {
            self.series.give_up_at(self.numbers.at(self.positions.start));
        }
    }
}

fn test_batch(series: &mut Series, numbers: Numbers, batch_size: u64, job: &Job) -> Searched {
    let mut tally = series.empty_tally();
    let first = job.number * batch_size;
    let mut batch =
        Unfinished { series, numbers, positions: first..numbers.count.min(first.saturating_add(batch_size)) };
    while !batch.positions.is_empty() && !job.is_cancelled() {
        let (series, position) = (&mut *batch.series, batch.positions.start);
        if !series.tester.has_time() {
            job.close_queue();
            break;
        }
        let index = numbers.at(position);
        if !numbers.counts(position) {
            let mut uncounted = series.empty_tally();
            series.test(index, &mut uncounted);
            tally.effort += uncounted.effort;
        } else if let Some(case) = series.test(index, &mut tally) {
            job.cancel_later();
            return Searched { tally, failure: Some((index, case)) };
        }
        batch.positions.start += 1;
    }
    Searched { tally, failure: None }
}

/// Gives further turns to the few root rules that got no case, so that a rare one does not leave a run
/// undecided by chance. Only the turn that finds a case is counted.
pub fn reach_rare_roots(series: &mut Series, tally: &mut Tally) -> Option<(u64, Case)> {
    let is_missed = |(_, root): &(u64, RootTurns)| root.turns > 0 && root.cases == 0;
    let missed: Vec<_> = (0..).zip(tally.roots.iter().copied()).filter(is_missed).collect();
    if missed.len() > RARE_ROOTS || tally.cases == 0 {
        return None;
    }
    let roots = tally.roots.len() as u64;
    for (root, RootTurns { turns, .. }) in missed {
        for turn in (turns..).take(FURTHER_TURNS) {
            let index = turn * roots + root;
            let mut own = series.empty_tally();
            let failure = series.test(index, &mut own);
            if own.cases > 0 {
                tally.add(own);
                match failure {
                    Some(case) => return Some((index, case)),
                    None => break,
                }
            }
        }
    }
    None
}
