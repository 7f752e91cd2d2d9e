//! Joins the tester to the prover, which decides the declarative judgments that properties state.

use crate::check;
use crate::check::{CheckOptions, Report};
use crate::load::Calculus;
use crate::prove::LEMMA_CASES;
use crate::source::Diagnostic;
use std::time::Instant;

impl Calculus {
    /// Tests the property or lemma called `name`.
    ///
    /// ```
    /// use greff::{Calculus, CheckOptions};
    ///
    /// let mut options = CheckOptions::default();
    /// options.cases = Some(100);
    /// let report = Calculus::load("greff")?.check("preservation", &options)?;
    /// assert!(report.is_as_expected(), "{report}");
    /// # Ok::<(), greff::Diagnostic>(())
    /// ```
    pub fn check(&self, name: &str, options: &CheckOptions) -> Result<Report, Diagnostic> {
        self.check_watched(name, options, &|_, _| {})
    }

    /// Tests each of the lemmas `names` on at most its own number of cases, within `options.time` in all.
    /// There is no report on one of which no instance was found.
    pub(crate) fn check_lemmas<'n>(
        &self,
        names: &'n [&'n str],
        options: &CheckOptions,
    ) -> impl Iterator<Item = (&'n str, Option<Report>)> {
        let start = Instant::now();
        names.iter().enumerate().map(move |(index, &name)| {
            let left = (names.len() - index) as u32;
            let options = CheckOptions {
                cases: Some(options.cases.map_or(LEMMA_CASES, |cases| cases.min(LEMMA_CASES))),
                time: options.time.map(|time| time.saturating_sub(start.elapsed()) / left),
                ..options.clone()
            };
            let report = self.check(name, &options).ok();
            let has_instance = |it: &Report| it.cases + it.undecided > 0 || it.counterexample.is_some();
            (name, report.filter(has_instance))
        })
    }

    /// Like [`Calculus::check`], and tells `progress` how many cases are done, and of how many.
    pub(crate) fn check_watched(
        &self,
        name: &str,
        options: &CheckOptions,
        progress: &check::Progress,
    ) -> Result<Report, Diagnostic> {
        // Many properties may each have rules of their own, and loading those would overrun the time.
        if options.time.is_some_and(|time| time.is_zero())
            && let Some(visitor) = self.visitors.iter().find(|visitor| visitor.name == name)
        {
            let expects_failure = visitor.expects_failure()?;
            return Ok(Report::not_begun(self, (name, &visitor.title), expects_failure, options.seed));
        }
        let subject = self.subject(name)?;
        let (calculus, property) = subject.parts();
        check::run(calculus, property, options, (crate::prove::oracle, crate::prove::run_script), progress)
    }
}
