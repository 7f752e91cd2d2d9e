//! Which rules fired in the runs of a calculus's properties, and which of its lemmas were tested.

use super::property::Property;
use super::{CheckVerdict, Report};
use crate::calculus::{RelationKind, RuleId};
use crate::load::Calculus;
use crate::source::counted;
use std::collections::BTreeMap;
use std::fmt;

/// The rules that `property` can reach, without the alternatives of sub-sorts.
pub(super) fn reachable(calculus: &Calculus, property: &Property) -> Vec<RuleId> {
    let relations = calculus.reachable(&property.calls).into_iter().map(|id| &calculus[id]);
    let relations = relations.filter(|relation| !matches!(relation.kind, RelationKind::Test(_)));
    let mut rules: Vec<RuleId> = relations.flat_map(|relation| &relation.rules).copied().collect();
    rules.sort();
    rules
}

/// For each rule that some property can reach, the cases in which it fired.
#[derive(Default)]
pub struct Coverage(BTreeMap<String, u64>);

impl Coverage {
    /// Counts the cases of one more run.
    pub fn add(&mut self, report: &Report) {
        report.rules.iter().for_each(|(rule, cases)| *self.0.entry(rule.clone()).or_default() += cases);
    }

    /// Whether no rule was within reach.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

/// Of more rules or lemmas that were missed, only this many are named.
const NAMED_RULES: usize = 40;

impl fmt::Display for Coverage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let unfired: Vec<&str> =
            self.0.iter().filter(|(_, cases)| **cases == 0).map(|(rule, _)| &rule[..]).collect();
        write!(f, "{} of {} reachable rules fired", self.0.len() - unfired.len(), self.0.len())?;
        name_some(f, "never", &unfired)?;
        if unfired.len() > NAMED_RULES { f.write_str(", which --json lists") } else { Ok(()) }
    }
}

fn name_some(f: &mut fmt::Formatter<'_>, label: &str, names: &[&str]) -> fmt::Result {
    match names.split_at(names.len().min(NAMED_RULES)) {
        ([], _) => Ok(()),
        (named, []) => write!(f, "; {label}: {}", named.join(", ")),
        (named, others) => write!(f, "; {label}: {} and {} more", named.join(", "), others.len()),
    }
}

/// What became of the lemmas of a calculus.
#[derive(Default)]
pub struct LemmaCount {
    lemmas: usize,
    passed: usize,
    instances: u64,
    untested: Vec<String>,
}

impl LemmaCount {
    /// Counts one more lemma, which has no `report` if no instance of it was found.
    pub fn add(&mut self, name: &str, report: Option<&Report>) {
        self.lemmas += 1;
        match report {
            None => self.untested.push(name.to_owned()),
            Some(report) if report.verdict == CheckVerdict::Passed => {
                self.passed += 1;
                self.instances += report.cases;
            }
            Some(_) => {}
        }
    }
}

impl fmt::Display for LemmaCount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "{} of {} lemmas passed, on {}",
            self.passed,
            self.lemmas,
            counted(self.instances, "instance")
        )?;
        name_some(f, "no instance was found of", &Vec::from_iter(self.untested.iter().map(String::as_str)))
    }
}
