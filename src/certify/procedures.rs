//! What is worked out of a rule when a derivation first uses it.

use crate::calculus::RuleId;
use crate::engine::RulePlan;
use crate::kernel::Flows;
use crate::load::{Calculus, Part};
use std::sync::OnceLock;

/// A plan, or why the rule has none.
type Procedure = Result<RulePlan, String>;

/// For each rule, the plan by which a search checks an instance, and the kernel's reading.
pub struct Procedures {
    plans: Vec<OnceLock<Procedure>>,
    flows: Flows,
}

impl Part for Procedures {}

impl Procedures {
    /// Room for those of `calculus`, which must have all its rules.
    pub fn new(calculus: &Calculus) -> Procedures {
        Procedures {
            plans: calculus.rule_ids().map(|_| OnceLock::new()).collect(),
            flows: Flows::new(calculus),
        }
    }

    /// The plan of `rule`. It says which names and witnesses a [`Line`](super::Line) gives.
    pub fn of(calculus: &Calculus, rule: RuleId) -> &Procedure {
        calculus.part::<Procedures>().plans[rule.0 as usize].get_or_init(|| {
            RulePlan::checking_with_witnesses(calculus, rule).map_err(|error| error.message().to_owned())
        })
    }

    /// How values flow through the rules of `calculus`.
    pub fn flows(calculus: &Calculus) -> &Flows {
        &calculus.part::<Procedures>().flows
    }
}
