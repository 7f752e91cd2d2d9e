//! Runs judgments and functions by their plans, on one machine.

mod answer;
mod backtrack;
mod call;
mod closure;
mod coinduction;
mod cycle;
mod derivation;
mod env;
mod evaluate;
mod execute;
mod explain;
mod failure;
mod first;
mod for_all;
mod fresh;
mod lasso;
mod limits;
mod memo;
mod observer;
mod observers;
mod plan;
mod primitive;
mod program;
mod query;
mod recent;
mod refocus;
mod registers;
mod rules;
mod runner;
mod schematic;
mod sharing;
mod solver;
mod sorted;
mod split;
mod step_rule;
mod strengthen;
mod suspend;
mod unknown;
mod values;

pub use answer::{Evidence, Flow, Oracle, Solution, Solutions, Statement, Terms};
pub use derivation::{Derivation, Derivations};
pub use env::Env;
pub use failure::Explanations;
pub use lasso::shortest_lasso;
pub use limits::{Halt, Limits};
pub use observer::{Interests, Observer, RuleUse};
pub use observers::{note_tried, observe_thread, with_thread_observer};
pub use plan::{
    Asking, Clause, Mode, Op, Plan, Planner, Plans, RulePlan, Step, maps_taken_apart, name_slots, plan_inner,
    plan_rule,
};
pub use primitive::{Primitive, Primitives, is_builtin_function};
pub use program::{Divergence, Ended, Outcome, Run, RunOptions, TraceStep};
pub use query::{Judged, Query};
pub use runner::{Runner, Runners};
pub use solver::Solver;
pub use sorted::read_term;
pub use values::MAX_COPIED;
