//! The stages of a run: listing the cases if they are enumerated, the saved cases, the search, and shrinking.

use super::conclusion::{Failure, conclude};
use super::doubts::{has_too_many_undecided, warnings};
use super::numbers::Numbers;
use super::options::CheckOptions;
use super::report::{CheckVerdict, Report};
use super::search::{Progress, Searched, reach_rare_roots, search};
use super::subject::Subject;
use crate::check::cases::{
    Retested, Series, Shrunk, Strategy, Tally, TheoremProver, retest, shrink_suspect, shrink_thoroughly,
};
use crate::check::property::Properties;
use crate::generate::Enumeration;
use crate::load::Calculus;
use crate::source::Diagnostic;
use std::time::{Duration, Instant};

/// Shrinking may go on for this long after the time is up.
const GRACE: Duration = Duration::from_millis(500);

/// Tests the property or lemma of `calculus` that is called `name`.
pub fn check(
    calculus: &Calculus,
    prover: &dyn TheoremProver,
    name: &str,
    options: &CheckOptions,
    progress: &Progress,
) -> Result<Report, Diagnostic> {
    // Many properties may each have rules of their own, and loading those would overrun the time.
    if options.time.is_some_and(|time| time.is_zero())
        && let Some(foreign) = Properties::of(calculus).foreign_named(name)
    {
        let expected = CheckVerdict::expected(foreign.expects_failure()?);
        return Ok(Report::not_begun(calculus, name, &foreign.title, expected, options.seed));
    }
    run(&Subject::find(calculus, prover, name)?, prover, options, progress)
}

/// Tests `subject`.
pub fn run(
    subject: &Subject,
    prover: &dyn TheoremProver,
    options: &CheckOptions,
    progress: &Progress,
) -> Result<Report, Diagnostic> {
    let (calculus, property) = (subject.calculus(), subject.property());
    let start = calculus.host().now();
    let deadline = options.time.and_then(|time| start.checked_add(time));
    let exhaustive = options.exhaustive_size(property);
    let test = |enumeration: Option<&Enumeration>| {
        let numbers = Numbers::of(property, options, enumeration)?;
        let strategy = enumeration.map_or_else(|| numbers.strategy(property), Strategy::Exhaustive);
        Ok::<_, Diagnostic>(Stages { subject, prover, options, strategy, numbers, deadline }.run(progress))
    };
    let mut report = match exhaustive {
        None => test(None)?,
        Some(size) => match Enumeration::new(calculus, property, size, deadline)? {
            Some(enumeration) => test(Some(&enumeration))?,
            None => {
                let expected = CheckVerdict::expected(property.expects_failure);
                Report {
                    doubts: vec!["the time ran out while the cases were being listed".to_owned()],
                    ..Report::not_begun(calculus, &property.name, &property.title, expected, options.seed)
                }
            }
        },
    };
    report.exhaustive = exhaustive;
    report.seconds = calculus.host().since(start).as_secs_f64();
    Ok(report)
}

/// A run whose cases are settled.
struct Stages<'r> {
    subject: &'r Subject<'r>,
    prover: &'r dyn TheoremProver,
    options: &'r CheckOptions,
    strategy: Strategy<'r>,
    numbers: Numbers,
    deadline: Option<Instant>,
}

impl<'r> Stages<'r> {
    fn series(&self, deadline: Option<Instant>) -> Series<'r> {
        let tester = self.subject.tester(self.prover, self.options.seed, deadline);
        Series::new(if self.options.profiles { tester.profiling() } else { tester }, self.strategy.clone())
    }

    fn run(&self, progress: &Progress) -> Report {
        let mut series = self.series(self.deadline);
        let saved = match self.options.only_case {
            Some(_) => Retested::default(),
            None => retest(&mut series.tester),
        };
        let mut report = match saved.failure {
            Some((place, case)) => {
                let tally = series.empty_tally();
                self.report(&mut series, &tally, Some(Failure::Saved(place, case)))
            }
            None => self.test_generated(series, progress),
        };
        report.regressions = saved.cases;
        for (place, reason) in saved.untested {
            report.doubt(format!("the case saved at {place} was not tested: {reason}"));
            report.stale.push(place.to_string());
        }
        report
    }

    fn test_generated(&self, mut series: Series<'r>, progress: &Progress) -> Report {
        let copy = || self.series(self.deadline);
        let (Searched { mut tally, mut failure }, distinct) =
            search(&series, &copy, self.numbers, self.options, progress);
        if failure.is_none() && self.options.only_case.is_none() && !self.numbers.is_shard() {
            failure = reach_rare_roots(&mut series, &mut tally);
        }
        let is_cut_short = !series.tester.has_time();
        if let Some(deadline) = self.deadline {
            series = self.series(deadline.checked_add(GRACE));
        }
        if failure.is_none()
            && self.options.shrinks
            && has_too_many_undecided(&series, &tally, self.is_whole(&tally))
            && let Some((index, suspect)) = tally.suspect.take()
        {
            match shrink_suspect(&mut series.tester, suspect) {
                (case, true) => failure = Some((index, case)),
                (case, false) => tally.suspect = Some((index, case)),
            }
        }
        // Where the cases come smallest first, the first that fails is a least one.
        let is_least = series.is_exhaustive() && self.subject.property().sums_sizes;
        let failure = failure.map(|(index, case)| {
            if self.options.shrinks && !is_least {
                Failure::Drawn(index, shrink_thoroughly(&mut series.tester, case))
            } else {
                Failure::Drawn(index, Shrunk { case, steps: 0 })
            }
        });
        let mut report = Report { is_cut_short, distinct, ..self.report(&mut series, &tally, failure) };
        report.warnings = warnings(&series, &report);
        report
    }

    /// Whether the cases are as many as the property asks for.
    fn is_whole(&self, tally: &Tally) -> bool {
        let cases = if self.numbers.is_by_work { tally.cases + tally.lost() } else { self.numbers.counted() };
        cases >= self.subject.property().usual_cases() && self.options.time.is_none()
    }

    fn report(&self, series: &mut Series, tally: &Tally, failure: Option<Failure>) -> Report {
        let count = self.numbers.count;
        let mut report = conclude(series, tally, failure, self.is_whole(tally));
        let tried = tally.cases + tally.discards + tally.unended + tally.undecided();
        if series.is_exhaustive() && tried < count {
            report.doubt(format!("{} of {count} candidates were not tried", count - tried));
        } else if report.counterexample.is_none() && self.has_no_instance(series, tally) {
            (report.verdict, report.doubts, report.vacuous) = (CheckVerdict::Passed, Vec::new(), true);
        }
        report
    }

    /// Whether each candidate of a whole enumeration is known not to meet the assumptions.
    fn has_no_instance(&self, series: &Series, tally: &Tally) -> bool {
        let Strategy::Exhaustive(enumeration) = self.strategy else { return false };
        let is_whole = self.options.only_case.is_none() && self.subject.property().drawn().next().is_some();
        is_whole && tally.discards == enumeration.count() && series.tester.filters_exactly()
    }
}
