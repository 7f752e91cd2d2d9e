//! The result of one column's properties on one row's rules.

use super::table::{Column, Row};
use crate::check::run::{CheckVerdict, Report};
use crate::load::Calculus;

/// A cell of a matrix that has been tested.
pub struct Cell<'m> {
    /// Its row.
    pub row: &'m Row,
    /// Its column.
    pub column: &'m Column,
    /// The rules of the row, with those that the column adds.
    pub calculus: &'m Calculus,
    /// One for each property of the column, up to the first that fails.
    pub reports: Vec<Report>,
}

impl Cell<'_> {
    /// The worst verdict of its properties.
    pub fn verdict(&self) -> CheckVerdict {
        let has = |verdict: &CheckVerdict| self.reports.iter().any(|report| report.verdict == *verdict);
        [CheckVerdict::Failed, CheckVerdict::Undecided].into_iter().find(has).unwrap_or(CheckVerdict::Passed)
    }

    /// The verdict that its row, or one of its properties, claims.
    pub fn expected(&self) -> CheckVerdict {
        CheckVerdict::expected(
            self.row.failures.contains(&self.column.name)
                || self.reports.iter().any(|report| report.expected == CheckVerdict::Failed),
        )
    }

    /// The decided cases of all its properties.
    pub fn cases(&self) -> u64 {
        self.reports.iter().map(|report| report.cases).sum()
    }

    /// What stands under the table about it, unless it passed as expected and not vacuously.
    pub fn note(&self) -> Option<String> {
        let (verdict, expected) = (self.verdict(), self.expected());
        let mut reports = self.reports.iter().filter(|report| report.verdict == verdict);
        let is_plain = verdict == CheckVerdict::Passed && expected == CheckVerdict::Passed;
        let report = reports.find(|report| report.vacuous || !is_plain)?;
        let (row, column, remark) = (&self.row.label, &self.column.label, verdict.remark(expected));
        let mut lines = vec![format!("{row}, {column}: {} {}{remark}", report.property, verdict.kind())];
        lines.extend(report.vacuity());
        lines.extend(report.doubts.iter().cloned());
        if let Some(found) = &report.counterexample {
            lines.push(found.to_string());
            lines.extend(found.reasons.first().map(|reason| format!("the claim {reason}")));
            lines.push(format!("replay: {}", report.replay()));
        }
        Some(lines.join("\n").replace('\n', "\n    "))
    }
}
