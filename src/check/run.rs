//! A run of one property. Threads take batches of cases, whose counts are added in order up to the
//! first failure, so that the result is the same however many threads there are.

use super::case::{Case, Tester};
use super::property::Property;
use super::report::{Origin, Report};
use super::saved::Retested;
use super::tally::Tally;
use super::{Oracles, Scripts};
use crate::generate::Enumeration;
use crate::load::Calculus;
use crate::source::Diagnostic;
use std::collections::BTreeMap;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

/// The cases that a thread takes at once.
const BATCH: u64 = 16;
/// A run ends once this many cases have come to nothing, if not one has been decided.
const HOPELESS: u64 = 96;
/// If no more root rules than this have no case at the end of a run, each gets so many further turns.
const RARE_ROOTS: usize = 3;
const FURTHER_TURNS: usize = 120;
/// Shrinking may go on for this long after the time is up.
const GRACE: Duration = Duration::from_millis(500);
/// No more threads than this are started.
pub const MAX_JOBS: usize = 1024;

/// Told how many cases are done, and of how many if that is known.
pub type Progress<'p> = dyn Fn(u64, Option<u64>) + Sync + 'p;

/// How to test a property.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CheckOptions {
    /// Every case follows from this and its number.
    pub seed: u64,
    /// How many cases to draw. The default is the property's own number, or with `time` no limit.
    pub cases: Option<u64>,
    /// How long to go on drawing.
    pub time: Option<Duration>,
    /// How many threads to use; zero means one for each core.
    pub jobs: usize,
    /// `(i, n)` tests only the `i`th of `n` equal shares of the cases, counting from one.
    pub shard: (u64, u64),
    /// Tests only the case with this number.
    pub only_case: Option<u64>,
    /// Tests every case whose values have at most this size, and draws none. The default is what the
    /// property says, if none of `cases`, `time` and `only_case` is given.
    pub exhaustive: Option<u32>,
    /// Whether a counterexample is shrunk.
    pub shrinks: bool,
}

impl Default for CheckOptions {
    fn default() -> CheckOptions {
        CheckOptions {
            seed: 0,
            cases: None,
            time: None,
            jobs: 0,
            shard: (1, 1),
            only_case: None,
            exhaustive: None,
            shrinks: true,
        }
    }
}

/// The numbers of the cases of a run: `count` of them, in groups of `group`, which are numbered from
/// `first` in steps of `stride`.
#[derive(Clone, Copy)]
struct Numbers {
    first: u64,
    stride: u64,
    group: u64,
    count: u64,
}

/// The batches that have been added, and those that wait for an earlier one.
struct Ledger {
    tally: Tally,
    failure: Option<(u64, Case)>,
    added: u64,
    waiting: BTreeMap<u64, (Tally, Option<(u64, Case)>)>,
}

impl Numbers {
    fn of(
        property: &Property,
        options: &CheckOptions,
        enumeration: Option<&Enumeration>,
    ) -> Result<Numbers, Diagnostic> {
        let (shard, stride) = options.shard;
        if shard == 0 || shard > stride {
            return Err(Diagnostic::new(format!("there is no shard {shard}/{stride}: shards count from 1")));
        }
        let total = options.cases.unwrap_or(if options.time.is_some() { u64::MAX } else { property.cases });
        let total = enumeration.map_or(total, Enumeration::count);
        Ok(match options.only_case {
            Some(first) => Numbers { first, stride: 1, group: 1, count: 1 },
            // With nothing to draw there is one case, which every shard tests.
            None if property.drawn().next().is_none() => {
                Numbers { first: 0, stride: 1, group: 1, count: total.min(1) }
            }
            None => {
                // A case needs those before it in its stretch, so shards take whole ones if there are enough.
                let stretch =
                    property.stretch.filter(|length| enumeration.is_none() && total / length >= stride);
                let (first, group) = (shard - 1, stretch.unwrap_or(1));
                let whole = (total / group).saturating_sub(first).div_ceil(stride);
                let rest = if total / group % stride == first { total % group } else { 0 };
                Numbers { first, stride, group, count: whole * group + rest }
            }
        })
    }

    fn at(self, position: u64) -> u64 {
        let group = self.first.wrapping_add((position / self.group).wrapping_mul(self.stride));
        group.wrapping_mul(self.group).wrapping_add(position % self.group)
    }
}

/// Tests the saved cases of `property`, and then generated ones.
pub fn run(
    calculus: &Calculus,
    property: &Property,
    options: &CheckOptions,
    (oracles, scripts): (Oracles, Scripts),
    progress: &Progress,
) -> Result<Report, Diagnostic> {
    let start = Instant::now();
    let is_default = options.cases.is_none() && options.time.is_none() && options.only_case.is_none();
    let exhaustive = options.exhaustive.or(property.exhaustive.filter(|_| is_default));
    let deadline = options.time.and_then(|time| start.checked_add(time));
    let listed = exhaustive.map(|size| Enumeration::new(calculus, property, size, deadline)).transpose()?;
    if let Some(None) = listed {
        let name = (&property.name[..], &property.title[..]);
        let mut report = Report::not_begun(calculus, name, property.expects_failure, options.seed);
        report.doubts = vec!["the time ran out while the cases were being listed".to_owned()];
        (report.exhaustive, report.seconds) = (exhaustive, start.elapsed().as_secs_f64());
        return Ok(report);
    }
    let enumeration = listed.flatten();
    let numbers = Numbers::of(property, options, enumeration.as_ref())?;
    let tester = |deadline| {
        let mut tester = Tester::new(calculus, property, options.seed, deadline).asking(oracles);
        (tester.enumeration, tester.scripts) = (enumeration.as_ref(), Some(scripts));
        tester
    };
    // Where the cases come smallest first, the first that fails is a least one.
    let shrinks = options.shrinks && !(exhaustive.is_some() && property.sums_sizes);
    let mut main = tester(deadline);
    let saved = if options.only_case.is_some() { Retested::default() } else { main.retest_all() };
    let (tally, failure) = match saved.failure {
        Some((place, case)) => (Tally::new(calculus, property), Some((Origin::Saved(place), case, 0))),
        None => {
            let jobs = match options.jobs {
                0 => std::thread::available_parallelism().map_or(1, usize::from),
                jobs => jobs.min(MAX_JOBS),
            };
            let Ledger { mut tally, mut failure, .. } = search(numbers, jobs, &|| tester(deadline), progress);
            if failure.is_none() && options.only_case.is_none() && numbers.stride == 1 {
                failure = reach_rare_roots(&mut main, &mut tally);
            }
            if deadline.is_some() {
                main = tester(deadline.and_then(|deadline| deadline.checked_add(GRACE)));
            }
            let shrunk = failure.map(|(index, case)| {
                let (case, steps) = if shrinks { main.shrink_thoroughly(case) } else { (case, 0) };
                (Origin::Drawn(index), case, steps)
            });
            (tally, shrunk)
        }
    };
    let is_whole = numbers.count >= property.cases && options.time.is_none();
    let (unended, undecided) = tally.halted();
    let untried = numbers.count.saturating_sub(tally.cases + tally.discards + unended + undecided);
    let mut report = Report::new(&mut main, tally, failure, is_whole);
    report.exhaustive = exhaustive;
    if exhaustive.is_some() && untried > 0 {
        report.doubt(format!("{untried} of {} candidates were not tried", numbers.count));
    }
    for (place, reason) in saved.untested {
        report.doubt(format!("the case saved at {place} was not tested: {reason}"));
        report.stale.push(place.to_string());
    }
    (report.regressions, report.seconds) = (saved.cases, start.elapsed().as_secs_f64());
    Ok(report)
}

/// Gives further turns to the few root rules that got no case, so that a rare one does not leave a run
/// undecided by chance. Only the turn that finds a case is counted.
fn reach_rare_roots(tester: &mut Tester, tally: &mut Tally) -> Option<(u64, Case)> {
    let (calculus, property, roots) = (tester.calculus, tester.property, tally.roots.len() as u64);
    let is_missed = |&(_, (turns, cases)): &(u64, (u64, u64))| turns > 0 && cases == 0;
    let missed: Vec<_> = (0..).zip(tally.roots.iter().copied()).filter(is_missed).collect();
    if missed.len() > RARE_ROOTS || tally.cases == 0 {
        return None;
    }
    for (root, (turns, _)) in missed {
        for turn in (turns..).take(FURTHER_TURNS) {
            let (index, mut own) = (turn * roots + root, Tally::new(calculus, property));
            let failure = tester.test(index, &mut own);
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

fn search<'c>(
    numbers: Numbers,
    jobs: usize,
    tester: &(dyn Fn() -> Tester<'c> + Sync),
    progress: &Progress,
) -> Ledger {
    let mut own = tester();
    let (calculus, property) = (own.calculus, own.property);
    let stretch = property.stretch.filter(|_| own.enumeration.is_none());
    let batch_size = stretch.unwrap_or(if property.asks { 1 } else { BATCH });
    let (next, end) = (AtomicU64::new(0), AtomicU64::new(numbers.count.div_ceil(batch_size)));
    let ledger =
        Ledger { tally: Tally::new(calculus, property), failure: None, added: 0, waiting: BTreeMap::new() };
    let ledger = Mutex::new(ledger);
    let work = |tester: &mut Tester| {
        while let batch = next.fetch_add(1, Relaxed)
            && batch < end.load(Relaxed)
            && tester.solver.check_clock().is_ok()
        {
            let mut tally = Tally::new(calculus, property);
            let positions = batch * batch_size..numbers.count.min((batch + 1).saturating_mul(batch_size));
            let mut failure = None;
            for index in positions.map(|position| numbers.at(position)) {
                if failure.is_some() || batch >= end.load(Relaxed) || tester.solver.check_clock().is_err() {
                    break;
                }
                failure = tester.test(index, &mut tally).map(|case| (index, case));
            }
            if failure.is_some() {
                end.fetch_min(batch + 1, Relaxed);
            }
            let ledger = &mut *ledger.lock().unwrap_or_else(PoisonError::into_inner);
            ledger.waiting.insert(batch, (tally, failure));
            while ledger.added < end.load(Relaxed)
                && let Some((tally, failure)) = ledger.waiting.remove(&ledger.added)
            {
                ledger.tally.add(tally);
                (ledger.failure, ledger.added) = (failure, ledger.added + 1);
                let (unended, undecided) = ledger.tally.halted();
                if ledger.tally.cases == 0 && ledger.tally.abandoned + unended + undecided >= HOPELESS {
                    end.fetch_min(ledger.added, Relaxed);
                }
            }
            let total = (numbers.count < u64::MAX / numbers.stride / 2).then_some(numbers.count);
            progress(numbers.count.min(ledger.added * batch_size), total);
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..end.load(Relaxed).min(jobs as u64) {
            // If the system refuses a thread, the others do its work.
            let _ = std::thread::Builder::new().spawn_scoped(scope, || work(&mut tester()));
        }
        work(&mut own);
    });
    let mut ledger = ledger.into_inner().unwrap_or_else(PoisonError::into_inner);
    // The time may run out between taking a batch and starting on it, which leaves a gap.
    for (_, (tally, failure)) in
        std::mem::take(&mut ledger.waiting).into_iter().filter(|(batch, _)| *batch < end.load(Relaxed))
    {
        ledger.tally.add(tally);
        ledger.failure = ledger.failure.or(failure);
    }
    ledger
}
