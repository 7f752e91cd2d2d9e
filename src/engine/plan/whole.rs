//! A plan: what to match, the steps to run and what to build, with the code that does so.

use super::code::Code;
use super::steps::Step;
use crate::calculus::{Meta, Pat, Slot};
use std::sync::OnceLock;

/// How a rule runs in one mode, or how some premises run.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    /// Matched against the inputs.
    pub inputs: Vec<Pat>,
    /// The metavariables to which those give values, each where it first occurs.
    pub sets: Vec<Slot>,
    /// Run in order.
    pub steps: Vec<Step>,
    /// Built for each solution.
    pub outputs: Vec<Pat>,
    /// Names that the rule opens binders with, and which may not be free in its outputs.
    pub confined: Vec<Slot>,
    code: OnceLock<Code>,
}

impl Plan {
    /// The plan that only matches `inputs`, which `sets` these slots.
    pub fn matching(inputs: Vec<Pat>, sets: Vec<Slot>) -> Plan {
        Plan { inputs, sets, ..Plan::default() }
    }

    /// The plan that only runs `steps`.
    pub fn of(steps: Vec<Step>) -> Plan {
        Plan { steps, ..Plan::default() }
    }

    /// The plan of its steps before the one at `position`.
    pub fn before(&self, position: usize) -> Plan {
        Plan::of(self.steps[..position].to_vec())
    }

    /// Adds the steps of `later` to its own.
    pub fn append(&mut self, later: Plan) {
        self.steps.extend(later.steps);
        self.code = OnceLock::new();
    }

    /// Its code, which is assembled when it first runs. `metas` are the metavariables that it was planned with.
    #[inline]
    pub(in crate::engine) fn code(&self, metas: &[Meta]) -> &Code {
        self.code.get_or_init(|| Code::of(metas, &self.inputs, &self.sets, &self.steps))
    }
}
