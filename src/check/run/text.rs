//! A report as text.

use super::report::{Counterexample, Report};
use crate::source::counted;
use std::fmt;

/// How many rules of a profile are printed.
const MOST_PROFILED: usize = 20;

impl Report {
    /// The counterexample as a `regression` block, unless it is a saved one.
    pub(crate) fn regression(&self) -> Option<String> {
        let found = self.counterexample.as_ref().filter(|found| found.case.is_some())?.to_string();
        let lines: String = found.lines().map(|line| format!("  {}\n", line.trim_end())).collect();
        Some(format!("regression {}\n{lines}", self.property))
    }

    /// The command that finds and shrinks the counterexample again.
    pub fn replay(&self) -> String {
        let is_plain = self.calculus.chars().all(|c| c.is_alphanumeric() || "-_./".contains(c));
        let calculus = if is_plain {
            self.calculus.clone()
        } else {
            format!("'{}'", self.calculus.replace('\'', r"'\''"))
        };
        let case = self.counterexample.as_ref().and_then(|found| found.case);
        let case = case.map_or(String::new(), |case| format!(" --case {case}"));
        let exhaustive = self.exhaustive.map_or(String::new(), |size| format!(" --exhaustive {size}"));
        format!("greff check {calculus} --property {} --seed {}{exhaustive}{case}", self.property, self.seed)
    }
}

impl fmt::Display for Counterexample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<String> =
            self.values.iter().map(|(label, value)| format!("{label} = {value}")).collect();
        f.write_str(&lines.join("\n"))
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}{}", self.property, self.verdict.kind(), self.verdict.remark(self.expected))?;
        if !self.title.is_empty() {
            write!(f, "    {}", self.title)?;
        }
        let mut lines = vec![counts(self)];
        lines.extend(match &self.counterexample {
            Some(found) => failure(self, found),
            None => distribution_and_doubts(self),
        });
        lines.extend(profile(self));
        for line in lines {
            write!(f, "\n  {}", line.replace('\n', "\n  "))?;
        }
        Ok(())
    }
}

fn counts(report: &Report) -> String {
    let cases = counted(report.cases, "case");
    let mut counts = vec![
        match report.exhaustive {
            Some(size) => format!("{cases} enumerated up to size {size}"),
            None => format!("{cases} of mean size {:.0}", report.mean_size),
        },
        counted(report.discards, "discard"),
    ];
    if report.exhaustive.is_none() && report.cases > 1 {
        counts.push(format!("{}% distinct", 100 * report.distinct / report.cases));
    }
    for (count, what) in
        [(report.unended, "out of fuel"), (report.undecided, "undecided"), (report.regressions, "saved")]
    {
        if count > 0 {
            counts.push(format!("{count} {what}"));
        }
    }
    format!("{}, {:.2} s", counts.join(", "), report.seconds)
}

fn distribution_and_doubts(report: &Report) -> Vec<String> {
    let mut lines = Vec::new();
    if report.exhaustive.is_none()
        && let Some((rule, cases)) = report.roots.iter().min_by_key(|(_, cases)| cases)
    {
        let roots = counted(report.roots.len(), "rule");
        lines.push(format!("{roots} at the root; the fewest cases, {cases}, had {rule}"));
    }
    for cover in report.covers.iter().filter(|_| !report.vacuous) {
        let share = 100.0 * cover.cases as f64 / report.cases.max(1) as f64;
        lines.push(format!("{share:5.1}% {}", cover.label));
    }
    lines.extend(report.vacuity());
    lines.extend(report.doubts.iter().cloned());
    lines.extend(report.warnings.iter().map(|warning| format!("warning: {warning}")));
    lines
}

fn profile(report: &Report) -> Vec<String> {
    let mut lines = Vec::new();
    for rule in report.profile.iter().take(MOST_PROFILED) {
        let (time, name) = (1e3 * rule.seconds, rule.rule.as_deref().unwrap_or("(outside the rules)"));
        lines.push(format!("{time:>10.1} {:>10} {:>10}  {name}", rule.tries, rule.dead_ends));
    }
    if !lines.is_empty() {
        lines.insert(0, format!("{:>10} {:>10} {:>10}  rule", "ms", "tries", "dead ends"));
    }
    lines
}

fn failure(report: &Report, found: &Counterexample) -> Vec<String> {
    let mut lines = Vec::new();
    for place in &report.stale {
        lines.push(format!("the case saved at {place} was not tested"));
    }
    let rule = found.rule.as_ref().map_or(String::new(), |rule| format!(" to rule {rule}"));
    lines.push(format!("counterexample{rule} ({}):", found.origin));
    lines.extend(found.to_string().lines().map(|value| format!("  {value}")));
    if let [first, others @ ..] = &found.reasons[..] {
        lines.push(format!("the claim {first}"));
        lines.extend_from_slice(others);
    }
    lines.push(format!("replay: {}", report.replay()));
    lines
}
