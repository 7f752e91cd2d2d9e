//! Checks modes, orders the premises of each rule into a plan, and assembles that into register code.

mod assemble;
mod clause;
mod code;
mod compiled;
mod conjunction;
mod determinism;
mod explain;
mod index;
mod joints;
mod locality;
mod moded;
mod pattern;
mod planner;
mod plans;
mod quantifier;
mod rule_plan;
mod steps;
mod straight;
mod strengthening;
mod whole;
mod zip;

pub use clause::Clause;
pub use code::{
    Block, Call, Choice, Code, ForAll, Function, Instruction, MAX_BORROWED_INPUTS, MAX_STRAIGHT_REGISTERS,
    Operation, PassCode, Probe, Quantified, Register, Split, Straight, Zip,
};
pub use compiled::Compiled;
pub use conjunction::Conjunction;
pub use locality::{Argument, Delegation, LocalRule};
pub use moded::plan_rule;
pub use planner::{Asking, Planner, plan_inner};
pub use plans::Plans;
pub use quantifier::{Domain, Quantification};
pub use rule_plan::{Abstraction, Mode, RulePlan, has_many_binders, maps_taken_apart, name_slots};
pub use steps::{Op, Pairing, Pointwise, Share, Step};
pub use strengthening::strengthened_input;
pub use whole::Plan;
