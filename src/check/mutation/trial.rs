//! One property, a case at a time, with the rules that each case tries and the effort that it takes.

use crate::check::cases::{Exploration, RootTurns, Series, Strategy, Tally, Tester, TheoremProver, retest};
use crate::check::property::Property;
use crate::check::run::{CheckVerdict, Report, conclude, doubts};
use crate::check::usage::Usage;
use crate::load::Calculus;

/// A property that has had this many cases, and could test almost none, has noticed something.
const HOPELESS: u64 = 32;
/// The effort of a case that tries no rule.
const LEAST_EFFORT: u64 = 50;

/// One case that was tested.
pub struct Record {
    pub tally: Tally,
    pub usage: Usage,
}

/// One property, part of the way through its cases.
pub struct Trial<'c> {
    series: Series<'c>,
    tally: Tally,
    cases: u64,
    /// How many of its cases have been counted.
    pub done: u64,
    /// Of the cases tested so far.
    pub effort: u64,
}

impl<'c> Trial<'c> {
    /// The first `cases` cases of `property`: drawn afresh, or explored in stretches of some length.
    pub fn new(
        calculus: &'c Calculus,
        property: &'c Property,
        prover: &dyn TheoremProver,
        seed: u64,
        cases: u64,
        stretch: Option<u64>,
    ) -> Trial<'c> {
        let strategy = stretch
            .map_or(Strategy::Random, |length| Strategy::Exploring(Exploration::new(length, 0, 1).into()));
        // A bound on all values together says that larger cases cost too much.
        let size = property.exhaustive.filter(|_| property.sums_sizes).unwrap_or(property.size);
        let series =
            Series::new(Tester::new(calculus, property, seed, None).asking(prover).up_to(size), strategy);
        Trial { tally: series.empty_tally(), series, cases, done: 0, effort: 0 }
    }

    pub fn is_over(&self) -> bool {
        self.done == self.cases
    }

    /// The verdict of the saved cases, unless they all pass. One that cannot be tested is undecided.
    pub fn test_saved(&mut self) -> Option<CheckVerdict> {
        let saved = retest(&mut self.series.tester);
        if saved.failure.is_some() {
            return Some(CheckVerdict::Failed);
        }
        (!saved.untested.is_empty()).then_some(CheckVerdict::Undecided)
    }

    /// Tests the next case. Gives a verdict too, as soon as that cannot be a pass.
    pub fn test_next(&mut self) -> (Record, Option<CheckVerdict>) {
        // A record is kept of every case, and nothing asks which rules fired in it.
        let mut tally = Tally { fired: Vec::new(), ..self.series.empty_tally() };
        let (failure, usage) = Usage::of(|| {
            self.series.catch_up(self.done);
            self.series.test(self.done, &mut tally)
        });
        self.effort += LEAST_EFFORT + usage.effort;
        let verdict = if failure.is_some() {
            Some(CheckVerdict::Failed)
        } else {
            self.count(tally.clone());
            self.is_lost().then_some(CheckVerdict::Undecided)
        };
        (Record { tally, usage }, verdict)
    }

    /// Counts the next case as it went on another calculus. That numbers its rules otherwise and may have
    /// other roots, so what names rules is left out.
    pub fn skip_next(&mut self, record: &Record) {
        let mut tally = Tally {
            first_undecided: None,
            first_discarded: None,
            obstacles: Default::default(),
            ..record.tally.clone()
        };
        if tally.roots.len() != self.tally.roots.len() {
            tally.roots = vec![RootTurns { turns: 1, cases: 1 }; self.tally.roots.len()];
        }
        self.count(tally);
    }

    /// Whether the cases so far miss a share or a root by more than chance would. Any mutant changes what
    /// is drawn, so a narrower miss says nothing of it.
    pub fn has_doubts(&self) -> bool {
        !doubts(&self.series, &self.tally, false).is_empty()
    }

    /// The report on the cases that have been counted, of which none has failed.
    pub fn report(&mut self) -> Report {
        let is_whole = self.cases >= self.series.tester.property().usual_cases();
        conclude(&mut self.series, &self.tally, None, is_whole)
    }

    fn count(&mut self, case: Tally) {
        self.tally.add(case);
        self.done += 1;
    }

    /// Whether so many cases have come to nothing that the rest cannot make up for it.
    fn is_lost(&self) -> bool {
        let allowed = self.series.tester.property().undecided;
        self.tally.undecided() as f64 * 100.0 > allowed * self.cases as f64
            || (self.done >= HOPELESS && self.tally.cases < self.done / 8)
    }
}
