//! Which rules fired in the runs of a calculus's properties.

use super::Report;
use crate::spec::{Calculus, Property, RelationKind, RuleId};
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

/// Of more rules that never fired, only this many are named.
const NAMED_RULES: usize = 40;

impl fmt::Display for Coverage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let unfired: Vec<&str> =
            self.0.iter().filter(|(_, cases)| **cases == 0).map(|(rule, _)| &rule[..]).collect();
        write!(f, "{} of {} reachable rules fired", self.0.len() - unfired.len(), self.0.len())?;
        match unfired.split_at(unfired.len().min(NAMED_RULES)) {
            ([], _) => Ok(()),
            (named, []) => write!(f, "; never: {}", named.join(", ")),
            (named, others) => {
                write!(f, "; never: {} and {} more, which --json lists", named.join(", "), others.len())
            }
        }
    }
}
