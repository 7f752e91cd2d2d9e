//! What the runs of one calculus add up to: how many went as expected, what became of its lemmas, and which
//! rules fired.

use crate::check::run::{CheckVerdict, Report};
use crate::source::{Diagnostic, counted};
use std::collections::BTreeMap;
use std::fmt;

/// Of more rules or lemmas that were missed, only this many are named.
const MOST_NAMED: usize = 40;

/// The totals of one calculus. It displays as the last lines that `greff check` prints of it.
pub struct Summary {
    calculus: String,
    properties: usize,
    as_expected: usize,
    pub(super) lemmas: Option<LemmaCount>,
    coverage: Coverage,
}

impl Summary {
    /// That of a calculus with so many `properties` to test, before any is.
    pub(super) fn new(calculus: &str, properties: usize) -> Summary {
        let calculus = calculus.to_owned();
        Summary { calculus, properties, as_expected: 0, lemmas: None, coverage: Coverage::default() }
    }

    /// Counts the run of one of those properties.
    pub(super) fn add(&mut self, report: &Report) {
        self.as_expected += usize::from(report.is_as_expected());
        if report.counterexample.is_none() {
            for (rule, cases) in &report.rules {
                *self.coverage.0.entry(rule.clone()).or_default() += cases;
            }
        }
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {} of {} properties as expected", self.calculus, self.as_expected, self.properties)?;
        if let Some(lemmas) = &self.lemmas {
            write!(f, "\n{lemmas}")?;
        }
        if !self.coverage.0.is_empty() {
            write!(f, "\n{}", self.coverage)?;
        }
        Ok(())
    }
}

/// For each rule that some property can reach, the cases in which it fired.
#[derive(Default)]
struct Coverage(BTreeMap<String, u64>);

impl fmt::Display for Coverage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let unfired: Vec<String> =
            self.0.iter().filter(|(_, cases)| **cases == 0).map(|(rule, _)| rule.clone()).collect();
        write!(f, "{} of {} reachable rules fired", self.0.len() - unfired.len(), self.0.len())?;
        name_some(f, "never", &unfired)?;
        if unfired.len() > MOST_NAMED {
            f.write_str(", which --json lists")?;
        }
        Ok(())
    }
}

/// What came of testing a lemma.
pub enum LemmaOutcome {
    /// Its proof was run on some instance.
    Tested(Box<Report>),
    /// All its draws were made, and none met its premises.
    NoInstance,
    /// The time ran out before it had an instance.
    OutOfTime,
    /// No run of it could begin, for this reason.
    Untestable(Diagnostic),
}

impl LemmaOutcome {
    /// What the result of a `run` of the lemma means.
    pub fn of(run: Result<Report, Diagnostic>) -> LemmaOutcome {
        match run {
            Err(error) => LemmaOutcome::Untestable(error),
            Ok(report) if report.cases + report.undecided > 0 => LemmaOutcome::Tested(Box::new(report)),
            Ok(report) if report.is_cut_short => LemmaOutcome::OutOfTime,
            Ok(_) => LemmaOutcome::NoInstance,
        }
    }
}

/// What became of the lemmas of a calculus.
#[derive(Default)]
pub struct LemmaCount {
    lemmas: usize,
    passed: usize,
    instances: u64,
    without_instance: Vec<String>,
    out_of_time: Vec<String>,
    /// Each with the reason.
    untestable: Vec<String>,
}

impl LemmaCount {
    /// Counts one more lemma.
    pub fn add(&mut self, name: &str, outcome: &LemmaOutcome) {
        self.lemmas += 1;
        match outcome {
            LemmaOutcome::Tested(report) if report.verdict == CheckVerdict::Passed => {
                self.passed += 1;
                self.instances += report.cases;
            }
            LemmaOutcome::Tested(_) => {}
            LemmaOutcome::NoInstance => self.without_instance.push(name.to_owned()),
            LemmaOutcome::OutOfTime => self.out_of_time.push(name.to_owned()),
            LemmaOutcome::Untestable(error) => self.untestable.push(format!("{name} ({})", error.message())),
        }
    }
}

impl fmt::Display for LemmaCount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let instances = counted(self.instances, "instance");
        write!(f, "{} of {} lemmas passed, on {instances}", self.passed, self.lemmas)?;
        name_some(f, "no instance was found of", &self.without_instance)?;
        name_some(f, "the time ran out for", &self.out_of_time)?;
        name_some(f, "cannot be tested", &self.untestable)
    }
}

fn name_some(f: &mut fmt::Formatter<'_>, label: &str, names: &[String]) -> fmt::Result {
    match names.split_at(names.len().min(MOST_NAMED)) {
        ([], _) => Ok(()),
        (named, []) => write!(f, "; {label}: {}", named.join(", ")),
        (named, others) => write!(f, "; {label}: {} and {} more", named.join(", "), others.len()),
    }
}
