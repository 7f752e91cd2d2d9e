//! Checks modes, and compiles each rule into a plan.

mod clause;
mod code;
mod determinism;
mod index;
mod moded;
mod planner;
mod plans;
mod rule_plan;
mod steps;
mod strengthening;

pub use clause::Clause;
pub use code::{Arguments, Code, Instruction, MAX_DIRECT_INPUTS, MAX_REGISTERS, Probe, Register};
pub use moded::plan_rule;
pub use planner::{Asking, Planner};
pub use plans::Plans;
pub use rule_plan::{Mode, RulePlan, name_slots};
pub use steps::{Op, Pairing, Plan, Pointwise, Recursion, Step};
