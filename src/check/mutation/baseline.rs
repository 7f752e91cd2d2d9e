//! The runs of the properties on the calculus itself. On a mutant, only the cases that tried the broken rule
//! are tested again; the others count as they did here.

use super::options::MutationOptions;
use super::trial::{Record, Trial};
use crate::calculus::RuleId;
use crate::check::cases::TheoremProver;
use crate::check::parallel;
use crate::check::property::{Properties, no_property};
use crate::check::run::{CheckVerdict, Report};
use crate::check::usage::Usage;
use crate::load::Calculus;
use crate::source::Diagnostic;

/// A passing run of one property, case by case.
pub struct Baseline {
    /// The position of the property in its calculus.
    pub(super) property: usize,
    /// The length of its stretches, if it explores.
    pub(super) stretch: Option<u64>,
    /// The rules that it prescribes at the roots of its cases.
    pub(super) roots: Vec<RuleId>,
    records: Vec<Record>,
    /// What its regression cases tried.
    saved: Usage,
}

/// The properties that are to be used, by how they fare with no rule broken.
#[derive(Default)]
pub struct Baselines {
    /// Those that pass.
    pub passing: Vec<Baseline>,
    /// The others, which can tell nothing apart.
    pub left_out: Vec<Report>,
}

/// Runs each property that `options` asks for, and that is expected to pass.
pub fn baselines(
    calculus: &Calculus,
    prover: &dyn TheoremProver,
    options: &MutationOptions,
) -> Result<Baselines, Diagnostic> {
    let properties = &Properties::of(calculus).own;
    let mut wanted: Vec<usize> =
        (0..properties.len()).filter(|&at| !properties[at].expects_failure).collect();
    for name in &options.properties {
        if wanted.iter().all(|&at| properties[at].name != *name) {
            return Err(no_property(calculus, name));
        }
    }
    if !options.properties.is_empty() {
        wanted.retain(|&at| options.properties.contains(&properties[at].name));
    }
    let mut baselines = Baselines::default();
    // A case that is drawn afresh rests on few rules, and so is tested again on few mutants.
    let record = |&at: &usize| {
        let stretch = properties[at].stretch_length();
        let record = |stretch| Baseline::record(calculus, at, stretch, prover, options);
        match record(stretch.filter(|_| properties[at].stretch.is_some())) {
            Err(report) if report.verdict == CheckVerdict::Undecided && properties[at].stretch.is_none() => {
                record(stretch)
            }
            run => run,
        }
    };
    for run in parallel::map(calculus.host(), &wanted, options.jobs, record) {
        match run {
            Ok(baseline) => baselines.passing.push(baseline),
            Err(report) => baselines.left_out.push(*report),
        }
    }
    Ok(baselines)
}

impl Baseline {
    /// Runs the property at `index`. Gives the report if it does not pass.
    fn record(
        calculus: &Calculus,
        index: usize,
        stretch: Option<u64>,
        prover: &dyn TheoremProver,
        options: &MutationOptions,
    ) -> Result<Baseline, Box<Report>> {
        let property = &Properties::of(calculus).own[index];
        let most = if property.drawn().next().is_none() { 1 } else { property.usual_cases() };
        let cases = options.cases.map_or(most, |cases| cases.min(most));
        let mut trial = Trial::new(calculus, property, prover, options.seed, cases, stretch);
        let (mut verdict, saved) = Usage::of(|| trial.test_saved());
        let mut records: Vec<Record> = Vec::new();
        while verdict.is_none() && !trial.is_over() {
            let may_be_regrown = stretch.is_some_and(|length| !trial.done.is_multiple_of(length));
            let (mut record, early_verdict) = trial.test_next();
            if may_be_regrown && let Some(earlier) = records.last() {
                record.usage.build_on(&earlier.usage);
            }
            records.push(record);
            verdict = early_verdict;
        }
        let mut report = trial.report();
        report.verdict = verdict.unwrap_or(report.verdict);
        match report.verdict {
            CheckVerdict::Passed => {
                Ok(Baseline { property: index, stretch, roots: property.roots.clone(), records, saved })
            }
            _ => Err(Box::new(report)),
        }
    }

    /// How many cases it has.
    pub(super) fn cases(&self) -> u64 {
        self.records.len() as u64
    }

    /// The mean effort of the cases that tried `rule`, if any did.
    pub(super) fn effort_with(&self, rule: RuleId) -> Option<u64> {
        let all = self.records.iter().map(|record| &record.usage).chain([&self.saved]);
        let efforts: Vec<u64> = all.filter(|usage| usage.has(rule)).map(|usage| usage.effort).collect();
        efforts.iter().sum::<u64>().checked_div(efforts.len() as u64)
    }

    /// Takes `trial`, in which `rule` is broken, past the next case that tried that rule. Gives a verdict as
    /// soon as it cannot be a pass.
    pub(super) fn replay_next(&self, trial: &mut Trial, rule: RuleId) -> Option<CheckVerdict> {
        if trial.done == 0
            && self.saved.has(rule)
            && let Some(verdict) = trial.test_saved()
        {
            return Some(verdict);
        }
        let next = &self.records[trial.done as usize..];
        for record in next.iter().take_while(|record| !record.usage.has(rule)) {
            trial.skip_next(record);
        }
        if !trial.is_over()
            && let (_, Some(verdict)) = trial.test_next()
        {
            return Some(verdict);
        }
        (trial.is_over() && trial.has_doubts()).then_some(CheckVerdict::Undecided)
    }
}
