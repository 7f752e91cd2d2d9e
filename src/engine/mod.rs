//! Runs moded rules on one machine. `plan/` orders the premises of each rule and assembles them into register
//! code. A [`Solver`] runs that: a relation and its inputs go in, and its solutions come out, or the limit that was
//! reached.
//!
//! | Files | Job |
//! |---|---|
//! | `execute`, `registers`, `values`, `env` | instructions, and the terms that they work on |
//! | `backtrack`, `for_all`, `zip`, `split` | choice points |
//! | `call`, `rules`, `first`, `suspend`, `coinduction` | calls: all solutions, or only the first |
//! | `searching`, `quantifier` | premises that have no modes, and those about endlessly many terms |
//! | `evaluate`, `refocus`, `closure`, `cycle`, `lasso` | repeating a step |
//! | `memo`, `sharing`, `recent`, `strengthen` | remembered answers |
//! | `fresh`, `schematic`, `sorted` | fresh names, opaque terms and sub-sorts |
//!
//! What rules cannot compute plugs in as a [`Primitive`], and what follows their work as an [`Observer`]. A new kind
//! of premise needs an [`Op`], which `plan/planner.rs` makes and `plan/assemble.rs` turns into instructions.

mod answer;
mod backtrack;
mod call;
mod closure;
mod coinduction;
mod cycle;
mod env;
mod evaluate;
mod execute;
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
mod quantifier;
mod recent;
mod refocus;
mod registers;
mod rules;
mod schematic;
mod searching;
mod sharing;
mod solver;
mod sorted;
mod split;
mod strengthen;
mod suspend;
mod unknown;
mod values;
mod zip;

pub use answer::{Evidence, Flow, Oracle, Solution, Solutions, Terms};
pub use backtrack::Then;
pub use cycle::{Cycle, Seeking};
pub use env::Env;
pub use evaluate::{Evaluated, OnStep, Transition, show_state};
pub use fresh::find_renaming;
pub use lasso::shortest_lasso;
pub use limits::{Halt, Limits, Sampling};
pub use observer::{FailedStep, Interests, Observer, Obstacle, RuleUse};
pub use observers::{note_tried, observe_thread, with_thread_observer};
pub use plan::{
    Abstraction, Asking, Clause, Domain, Mode, Op, Plan, Planner, Plans, RulePlan, Step, has_many_binders,
    maps_taken_apart, name_slots, plan_inner, plan_rule,
};
pub use primitive::{Computed, Operand, Primitive, Primitives, compute, is_builtin_function, operand_of};
pub use quantifier::{Domains, Draws, Listing};
pub use searching::{Allowance, Found, Searcher, Sought};
pub use solver::{Solver, Supply};
pub use sorted::read_term;
pub use values::MAX_COPIED;
