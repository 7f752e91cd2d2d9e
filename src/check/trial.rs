//! One property on one mutant, a case at a time. Only the cases that tried the broken rule are tested
//! again; the others count as they did on the calculus itself.

use super::Oracles;
use super::case::Tester;
use super::property::Property;
use super::report::{CheckVerdict, Report};
use super::tally::Tally;
use crate::calculus::RuleId;
use crate::engine::Usage;
use crate::load::Calculus;

/// A property that has had this many cases, and could test almost none, has noticed something.
const HOPELESS: u64 = 32;
/// The effort of a case that tries no rule.
const LEAST_EFFORT: u64 = 50;

/// A run of one property on the calculus itself, case by case.
pub struct Baseline {
    /// The position of the property in its calculus.
    pub(super) property: usize,
    cases: Vec<(Tally, Usage)>,
    /// What its regression cases tried.
    saved: Usage,
}

/// One property, part of the way through its cases.
pub(super) struct Trial<'m> {
    tester: Tester<'m>,
    tally: Tally,
    done: u64,
    cases: u64,
    /// Of the cases tested so far.
    pub effort: u64,
}

impl Baseline {
    /// Runs at most `cases` cases of the property at `index`. Gives the report if they do not pass.
    pub fn new(
        calculus: &Calculus,
        index: usize,
        (seed, cases): (u64, Option<u64>),
        oracles: Oracles,
    ) -> Result<Baseline, Box<Report>> {
        let property = &calculus.properties[index];
        let most = if property.drawn().next().is_none() { 1 } else { property.cases };
        let mut trial = Trial::new(calculus, property, (seed, most.min(cases.unwrap_or(most))), oracles);
        let (mut verdict, saved) = Usage::of(|| trial.retest());
        let mut cases: Vec<(Tally, Usage)> = Vec::new();
        while verdict.is_none() && !trial.is_over() {
            let (tally, mut usage, fails) = trial.test();
            let is_grown = property.stretch.is_some_and(|length| !trial.done.is_multiple_of(length));
            cases.last().filter(|_| is_grown).into_iter().for_each(|(_, earlier)| usage.build_on(earlier));
            verdict = if fails { Some(CheckVerdict::Failed) } else { trial.count(&tally) };
            cases.push((tally, usage));
        }
        let is_whole = trial.cases >= property.cases;
        let mut report = Report::new(&mut trial.tester, trial.tally, None, is_whole);
        report.verdict = verdict.unwrap_or(report.verdict);
        match report.verdict {
            CheckVerdict::Passed => Ok(Baseline { property: index, cases, saved }),
            _ => Err(Box::new(report)),
        }
    }

    /// How many cases it has.
    pub(super) fn count(&self) -> u64 {
        self.cases.len() as u64
    }

    /// The mean effort of the cases that tried `rule`, if any did.
    pub(super) fn effort_with(&self, rule: RuleId) -> Option<u64> {
        let all = self.cases.iter().map(|(_, usage)| usage).chain([&self.saved]);
        let efforts: Vec<u64> = all.filter(|usage| usage.has(rule)).map(|usage| usage.effort).collect();
        efforts.iter().sum::<u64>().checked_div(efforts.len() as u64)
    }
}

impl<'m> Trial<'m> {
    pub fn new(
        calculus: &'m Calculus,
        property: &'m Property,
        (seed, cases): (u64, u64),
        oracles: Oracles,
    ) -> Trial<'m> {
        let tester = Tester::new(calculus, property, seed, None).asking(oracles);
        Trial { tester, tally: Tally::new(calculus, property), done: 0, cases, effort: 0 }
    }

    pub fn is_over(&self) -> bool {
        self.done == self.cases
    }

    /// Tests the next case of `baseline` that tried `rule`. Gives a verdict as soon as it cannot be a pass.
    pub fn advance(&mut self, baseline: &Baseline, rule: RuleId) -> Option<CheckVerdict> {
        if self.done == 0
            && baseline.saved.has(rule)
            && let Some(verdict) = self.retest()
        {
            return Some(verdict);
        }
        let next = &baseline.cases[self.done as usize..];
        for (tally, _) in next.iter().take_while(|(_, usage)| !usage.has(rule)) {
            self.add(tally);
        }
        if !self.is_over() {
            let (tally, _, fails) = self.test();
            let verdict = if fails { Some(CheckVerdict::Failed) } else { self.count(&tally) };
            if verdict.is_some() {
                return verdict;
            }
        }
        (self.is_over() && self.has_doubts()).then_some(CheckVerdict::Undecided)
    }

    /// Whether the cases so far miss a share or a root by more than chance would. Any mutant changes what
    /// is drawn, so a narrower miss says nothing of it.
    pub fn has_doubts(&self) -> bool {
        !self.tester.doubts(&self.tally, false).is_empty()
    }

    /// How many of its cases have been counted.
    pub fn done(&self) -> u64 {
        self.done
    }

    /// The verdict of the saved cases, unless they all pass. One that cannot be tested is undecided.
    fn retest(&mut self) -> Option<CheckVerdict> {
        let saved = self.tester.retest_all();
        if saved.failure.is_some() {
            return Some(CheckVerdict::Failed);
        }
        (!saved.untested.is_empty()).then_some(CheckVerdict::Undecided)
    }

    /// The counts of the next case, what it tried, and whether it fails.
    fn test(&mut self) -> (Tally, Usage, bool) {
        let mut tally = Tally { fired: Vec::new(), ..Tally::new(self.tester.calculus, self.tester.property) };
        let (failure, usage) = Usage::of(|| self.tester.test(self.done, &mut tally));
        self.effort += LEAST_EFFORT + usage.effort;
        (tally, usage, failure.is_some())
    }

    /// A mutant numbers its rules anew and may lack a root, so what names rules is left out.
    fn add(&mut self, case: &Tally) {
        let mut case = Tally {
            first_undecided: None,
            first_discarded: None,
            obstacles: Default::default(),
            ..case.clone()
        };
        if case.roots.len() != self.tally.roots.len() {
            case.roots = vec![(1, 1); self.tally.roots.len()];
        }
        self.tally.add(case);
        self.done += 1;
    }

    fn count(&mut self, case: &Tally) -> Option<CheckVerdict> {
        self.tally.add(case.clone());
        self.done += 1;
        let (_, undecided) = self.tally.halted();
        let is_lost = undecided as f64 * 100.0 > self.tester.property.undecided * self.cases as f64
            || (self.done >= HOPELESS && self.tally.cases < self.done / 8);
        is_lost.then_some(CheckVerdict::Undecided)
    }
}
