//! Checks modes, and compiles each rule into a plan.

mod code;
mod determinism;
mod planner;
mod rule_plan;
mod steps;
mod strengthening;

pub use code::{Arguments, Code, Instruction, MAX_DIRECT_INPUTS, MAX_REGISTERS, Probe, Register};
pub use planner::{Asking, Planner};
pub use rule_plan::{Mode, RulePlan, name_slots};
pub use steps::{Op, Pairing, Plan, Pointwise, Recursion, Step};
