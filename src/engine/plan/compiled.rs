//! What the machine knows of a rule beyond its plan: whether it leaves a choice point, and where it can be
//! suspended.

use super::code::Straight;
use super::steps::Op;
use super::whole::Plan;
use crate::calculus::{Slot, add_slots};
use std::collections::BTreeSet;

/// A rule, or a frame of a context, ready to run.
pub struct Compiled {
    /// Its plan.
    pub plan: Plan,
    /// Present if it leaves no choice point.
    pub straight: Option<Straight>,
    /// The recursive calls that come before its first choice point.
    pub suspensions: Vec<Suspension>,
}

/// A call at which a rule can be put aside until the call has ended.
pub struct Suspension {
    /// Its position among the steps.
    pub step: usize,
    /// The metavariables that are live after it.
    pub live: Vec<Slot>,
}

impl Compiled {
    /// `plan`, before anything is known of the relations that it calls.
    pub(super) fn new(plan: Plan) -> Compiled {
        Compiled { plan, straight: None, suspensions: Vec::new() }
    }
}

impl Suspension {
    /// The suspension of `plan` at `step`, which is a call.
    pub(super) fn at(plan: &Plan, step: usize) -> Suspension {
        let later = plan.steps[step + 1..].iter().flat_map(|step| &step.known);
        let mut live: BTreeSet<Slot> = later.chain(&plan.confined).copied().collect();
        let Op::Call(_, _, results) = &plan.steps[step].op else { unreachable!("the step is a call") };
        for pat in results.iter().chain(&plan.outputs) {
            add_slots(pat, &mut live);
        }
        Suspension { step, live: live.into_iter().collect() }
    }
}
