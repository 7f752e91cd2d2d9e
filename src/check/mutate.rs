//! Runs the properties of a calculus on its mutants, to find out what they would not notice.

use super::case::{Outcome, Tester};
use super::report::{CheckVerdict, Report};
use super::tally::Tally;
use super::{CheckOptions, Oracles};
use crate::source::Diagnostic;
use crate::spec::{Calculus, Mutant, Property};

/// Every property gets this share of its cases before any gets more, for most mutants fall at once.
const STAGES: [f64; 4] = [0.01, 0.05, 0.25, 1.0];
/// A property that has had this many cases, and could test almost none, has noticed something.
const HOPELESS: u64 = 32;

/// How the properties noticed a mutant.
pub struct Catch {
    /// The first property that did.
    pub property: String,
    /// Whether it has a counterexample, or only no longer passes.
    pub verdict: CheckVerdict,
}

/// Tests mutants against the properties that pass on the calculus itself.
pub struct Hunter<'c> {
    calculus: &'c Calculus,
    options: &'c CheckOptions,
    oracles: Oracles,
    /// The runs of those properties on the calculus itself.
    baseline: Vec<Report>,
}

/// One property, part of the way through its cases.
struct Trial<'m> {
    tester: Tester<'m>,
    tally: Tally,
    done: u64,
    cases: u64,
}

impl<'c> Hunter<'c> {
    /// `baseline` holds the passing runs, with `options`, of the properties to use.
    pub fn new(
        calculus: &'c Calculus,
        options: &'c CheckOptions,
        oracles: Oracles,
        baseline: Vec<Report>,
    ) -> Hunter<'c> {
        Hunter { calculus, options, oracles, baseline }
    }

    /// The first property that notices `mutant`, if one does.
    pub fn hunt(&self, mutant: &Mutant) -> Result<Option<Catch>, Diagnostic> {
        let mutated = self.calculus.mutated(mutant)?;
        let mut trials: Vec<Trial> = self
            .suspects(mutant, &mutated)
            .into_iter()
            .map(|property| self.trial(&mutated, property))
            .collect();
        for share in STAGES {
            for trial in &mut trials {
                if let Some(verdict) = trial.advance(share) {
                    return Ok(Some(Catch { property: trial.tester.property.name.clone(), verdict }));
                }
            }
        }
        Ok(trials.into_iter().find_map(|mut trial| {
            let is_whole = trial.cases >= trial.tester.property.cases;
            let report = Report::new(&mut trial.tester, trial.tally, None, is_whole);
            (report.verdict != CheckVerdict::Passed)
                .then_some(Catch { property: report.property, verdict: report.verdict })
        }))
    }

    /// The properties that can reach the broken rule, those that use it most often first. The order
    /// comes from counts and not from times, so that the same property is named on every run.
    fn suspects<'m>(&self, mutant: &Mutant, mutated: &'m Calculus) -> Vec<&'m Property> {
        let rule = &self.calculus[mutant.rule];
        let mut suspects = Vec::new();
        for (original, property) in self.calculus.properties.iter().zip(&mutated.properties) {
            let Some(report) = self.baseline.iter().find(|report| report.property == property.name) else {
                continue;
            };
            if self.calculus.dependencies(&original.calls).contains(&rule.relation) {
                let fired = report
                    .rules
                    .iter()
                    .find(|(name, _)| name == rule.name.as_str())
                    .map_or(0, |(_, cases)| *cases);
                suspects.push((
                    property.asks,
                    std::cmp::Reverse(1000 * fired / report.cases.max(1)),
                    property,
                ));
            }
        }
        suspects.sort_by_key(|&(asks, share, _)| (asks, share));
        suspects.into_iter().map(|(.., property)| property).collect()
    }

    fn trial<'m>(&self, mutated: &'m Calculus, property: &'m Property) -> Trial<'m> {
        let cases = if property.drawn().next().is_none() {
            1
        } else {
            self.options.cases.unwrap_or(u64::MAX).min(property.cases)
        };
        let tester = Tester::new(mutated, property, self.options.seed, None).asking(self.oracles);
        Trial { tester, tally: Tally::new(mutated, property), done: 0, cases }
    }
}

impl Trial<'_> {
    /// Tests up to `share` of the cases, and gives a verdict as soon as it cannot be a pass.
    fn advance(&mut self, share: f64) -> Option<CheckVerdict> {
        let property = self.tester.property;
        if self.done == 0
            && property
                .regressions
                .iter()
                .any(|saved| self.tester.retest(saved).is_some_and(|(outcome, _)| outcome == Outcome::Failed))
        {
            return Some(CheckVerdict::Failed);
        }
        while (self.done as f64) < share * self.cases as f64 {
            if self.tester.test(self.done, &mut self.tally).is_some() {
                return Some(CheckVerdict::Failed);
            }
            self.done += 1;
            let (_, undecided) = self.tally.halted();
            if undecided as f64 * 100.0 > property.undecided * self.cases as f64
                || (self.done >= HOPELESS && self.tally.cases < self.done / 8)
            {
                return Some(CheckVerdict::Undecided);
            }
        }
        None
    }
}
