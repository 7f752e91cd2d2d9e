//! Which properties exercise a rule: those whose clauses can call its judgment or function.

use super::figure::ShownRule;
use crate::calculus::RelationId;
use crate::check::Properties;
use crate::load::Calculus;
use std::collections::BTreeSet;

/// For each property in order, the relations that it can reach.
pub struct Reach(Vec<BTreeSet<RelationId>>);

impl Reach {
    pub fn new(calculus: &Calculus) -> Reach {
        Reach(
            calculus
                .part::<Properties>()
                .own
                .iter()
                .map(|property| calculus.reachable(&property.calls))
                .collect(),
        )
    }

    /// The names of the properties that reach `rule`.
    pub fn properties<'a>(
        &'a self,
        calculus: &'a Calculus,
        rule: &'a ShownRule,
    ) -> impl Iterator<Item = &'a str> {
        let each = calculus.part::<Properties>().own.iter().zip(&self.0);
        each.filter(|(_, reached)| reached.contains(&rule.relation))
            .map(|(property, _)| property.name.as_str())
    }
}
