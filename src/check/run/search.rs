//! The search for a failing case. Threads take batches of cases, whose counts are added in order up to the
//! first failure.

use super::numbers::Numbers;
use crate::check::cases::{Case, RootTurns, Series, Tally};
use crate::check::parallel::{Job, in_order};
use std::ops::ControlFlow;

/// The cases that a thread takes at once.
const BATCH: u64 = 16;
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

/// Tests the cases `numbers` of `series`. Each of the `threads` works on a `copy` of it.
pub fn search<'c>(
    series: &Series,
    copy: &(dyn Fn() -> Series<'c> + Sync),
    numbers: Numbers,
    threads: usize,
    progress: &Progress,
) -> Searched {
    let batch_size = batch_size(series);
    let new_worker = || {
        let mut series = copy();
        move |job: &Job| test_batch(&mut series, numbers, batch_size, job)
    };
    let mut all = Searched { tally: series.empty_tally(), failure: None };
    let mut done: u64 = 0;
    let host = series.tester.calculus().host();
    in_order(host, numbers.count.div_ceil(batch_size), threads, new_worker, |batch| {
        all.tally.add(batch.tally);
        all.failure = batch.failure;
        done = numbers.count.min(done.saturating_add(batch_size));
        progress(done, numbers.total());
        let is_hopeless = all.tally.cases == 0 && all.tally.lost() >= HOPELESS;
        if is_hopeless { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    all
}

/// The cases of a stretch rest on each other, and one that asks an oracle is work enough.
fn batch_size(series: &Series) -> u64 {
    let property = series.tester.property();
    match property.stretch {
        Some(length) if !series.is_exhaustive() => length,
        _ if property.asks => 1,
        _ => BATCH,
    }
}

fn test_batch(series: &mut Series, numbers: Numbers, batch_size: u64, job: &Job) -> Searched {
    let mut tally = series.empty_tally();
    let first = job.number * batch_size;
    for position in first..numbers.count.min(first.saturating_add(batch_size)) {
        if job.is_cancelled() {
            break;
        }
        if !series.tester.has_time() {
            job.close_queue();
            break;
        }
        let index = numbers.at(position);
        if let Some(case) = series.test(index, &mut tally) {
            job.cancel_later();
            return Searched { tally, failure: Some((index, case)) };
        }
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
