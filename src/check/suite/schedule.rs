//! Runs the properties one after another, each with an equal share of the time that is left.

use super::agenda::Agenda;
use super::summary::{LemmaCount, LemmaOutcome, Summary};
use crate::check::cases::TheoremProver;
use crate::check::run::{CheckOptions, CheckVerdict, Report, Subject, check, run};
use crate::host::Host;
use crate::load::Calculus;
use crate::source::Diagnostic;
use std::time::{Duration, Instant};

/// Is told of the runs of a [`Suite`] as they happen.
pub trait Listener<'c>: Sync {
    /// The run of the property `name` begins.
    fn begin(&mut self, name: &str);

    /// So many cases of that run are done, of so many if that is known.
    fn progress(&self, done: u64, total: Option<u64>);

    /// A property of `calculus` has been tested, or one of its lemmas has not passed.
    fn report(&mut self, calculus: &'c Calculus, report: Report);
}

/// Time that several runs share. What one leaves over goes to those after it.
struct Budget<'h> {
    host: &'h dyn Host,
    start: Instant,
    time: Option<Duration>,
    shares_left: usize,
}

impl<'h> Budget<'h> {
    fn new(host: &'h dyn Host, time: Option<Duration>, shares: usize) -> Budget<'h> {
        Budget { host, start: host.now(), time, shares_left: shares }
    }

    fn take_share(&mut self) -> Option<Duration> {
        let shares = self.shares_left as u32;
        self.shares_left -= 1;
        self.time.map(|time| time.saturating_sub(self.host.since(self.start)) / shares)
    }
}

/// The testing of some [`Agenda`]s, within one limit on time.
pub struct Suite<'s> {
    prover: &'s dyn TheoremProver,
    options: &'s CheckOptions,
    budget: Budget<'s>,
}

impl<'s> Suite<'s> {
    /// Starts the clock. `options.time` is for all of `agendas` together.
    pub fn new(
        host: &'s dyn Host,
        agendas: &[Agenda],
        prover: &'s dyn TheoremProver,
        options: &'s CheckOptions,
    ) -> Suite<'s> {
        let shares = agendas.iter().map(Agenda::shares).sum();
        Suite { prover, options, budget: Budget::new(host, options.time, shares) }
    }

    /// How many properties have not been begun. The lemmas of a calculus count as one.
    pub fn not_begun(&self) -> usize {
        self.budget.shares_left
    }

    /// Tests one of the agendas, until it is done or the user asks for an end.
    pub fn test<'c>(
        &mut self,
        agenda: &Agenda<'c>,
        listener: &mut dyn Listener<'c>,
    ) -> Result<Summary, Diagnostic> {
        let calculus = agenda.calculus;
        let mut summary = Summary::new(calculus.name(), agenda.named.len());
        for name in agenda.named.iter().take_while(|_| !calculus.host().is_interrupted()) {
            let options = CheckOptions { time: self.budget.take_share(), ..self.options.clone() };
            listener.begin(name);
            let progress = |done, total| listener.progress(done, total);
            let mut report = check(calculus, self.prover, name, &options, &progress)?;
            if calculus.host().is_interrupted() && report.counterexample.is_none() {
                report.verdict = CheckVerdict::Undecided;
                report.doubts = vec![format!("interrupted; these cases had the seed {}", report.seed)];
            }
            summary.add(&report);
            listener.report(calculus, report);
        }
        if !agenda.lemmas.is_empty() && !calculus.host().is_interrupted() {
            summary.lemmas = Some(self.test_lemmas(agenda, listener));
        }
        Ok(summary)
    }

    fn test_lemmas<'c>(&mut self, agenda: &Agenda<'c>, listener: &mut dyn Listener<'c>) -> LemmaCount {
        let mut budget = Budget::new(self.budget.host, self.budget.take_share(), agenda.lemmas.len());
        let mut count = LemmaCount::default();
        for name in &agenda.lemmas {
            let outcome = LemmaOutcome::of(self.test_lemma(agenda.calculus, name, budget.take_share()));
            count.add(name, &outcome);
            if let LemmaOutcome::Tested(report) = outcome
                && report.verdict != CheckVerdict::Passed
            {
                listener.report(agenda.calculus, *report);
            }
        }
        count
    }

    /// Tests a lemma on at most its own number of cases, however many the properties get.
    fn test_lemma(
        &self,
        calculus: &Calculus,
        name: &str,
        time: Option<Duration>,
    ) -> Result<Report, Diagnostic> {
        let subject = Subject::find(calculus, self.prover, name)?;
        let most = subject.property().usual_cases();
        let cases = Some(self.options.cases.map_or(most, |cases| cases.min(most)));
        run(&subject, self.prover, &CheckOptions { cases, time, ..self.options.clone() }, &|_, _| {})
    }
}
