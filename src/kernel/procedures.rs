//! The plan that checks each rule, made when a derivation first uses the rule.

use crate::calculus::RuleId;
use crate::engine::RulePlan;
use crate::load::{Calculus, Part};
use std::sync::OnceLock;

/// A plan, or why the rule has none.
type Procedure = Result<RulePlan, String>;

/// Indexed by [`RuleId`].
pub struct Procedures(Vec<OnceLock<Procedure>>);

impl Part for Procedures {}

impl Procedures {
    /// Room for those of `calculus`, which must have all its rules.
    pub fn new(calculus: &Calculus) -> Procedures {
        Procedures(calculus.rule_ids().map(|_| OnceLock::new()).collect())
    }

    /// That of `rule`.
    pub fn of(calculus: &Calculus, rule: RuleId) -> &Procedure {
        calculus.part::<Procedures>().0[rule.0 as usize].get_or_init(|| {
            RulePlan::checking_with_witnesses(calculus, rule).map_err(|error| error.message().to_owned())
        })
    }
}
