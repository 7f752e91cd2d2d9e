//! Joins the tester to the prover, which decides the declarative judgments that properties state.

use crate::check::{self, CheckOptions, Report};
use crate::source::Diagnostic;
use crate::spec::Calculus;

impl Calculus {
    /// Tests the property called `name`.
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

    /// Like [`Calculus::check`], and tells `progress` how many cases are done, and of how many.
    pub(crate) fn check_watched(
        &self,
        name: &str,
        options: &CheckOptions,
        progress: &check::Progress,
    ) -> Result<Report, Diagnostic> {
        let subject = self.subject(name)?;
        let (calculus, property) = subject.parts();
        check::run(calculus, property, options, crate::prove::oracle, progress)
    }
}
