//! Joins the tester to the prover, which decides the declarative judgments that properties state.

use crate::check::{CheckOptions, Report, check};
use crate::load::Calculus;
use crate::prove::BuiltInProver;
use crate::source::Diagnostic;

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
        check(self, &BuiltInProver, name, options, &|_, _| {})
    }
}
