//! Gives up an instance as soon as a `given` clause is sure to discard it. Claims about progress say
//! `not V = M`, and the first rule drawn often shows that `M` is a value.

use super::Generator;
use super::task::Frame;
use crate::calculus::{Pat, RelationId, RelationKind, Slot};
use crate::check::Property;
use crate::engine::{Op, Step};

/// If `step` says that a metavariable fails a test, the two of them.
fn exclusion(step: &Step) -> Option<(Slot, RelationId)> {
    let Op::Not(steps) = &step.op else { return None };
    let [first, second] = &steps[..] else { return None };
    match (&first.op, &second.op) {
        (Op::Match([Pat::Var(whole), Pat::Set(copy)]), Op::Call(test, inputs, _)) => {
            (inputs[..] == [Pat::Var(*copy)]).then_some((*whole, *test))
        }
        _ => None,
    }
}

impl Generator<'_> {
    /// Notes which values in `frame` the assumptions of `property` keep out of a sub-sort.
    pub(super) fn note_exclusions(&mut self, property: &Property, frame: &Frame) {
        self.exclusions.clear();
        for (slot, test) in property.assumptions.iter().filter_map(exclusion) {
            if !self.is_deriving && matches!(self.calculus[test].kind, RelationKind::Test(_)) {
                self.exclusions.extend(frame.slots[slot as usize].clone().map(|value| (value, test)));
            }
        }
    }

    /// Whether the instance may yet meet the assumptions. If not, the search ends.
    pub(super) fn is_still_wanted(&mut self) -> bool {
        self.is_excluded |= self.exclusions.iter().any(|(value, test)| {
            let mut plans = self.calculus[*test].rules.iter().filter_map(|&id| self.solver.plans.rule(id));
            plans.any(|plan| plan.steps.is_empty() && self.must_fit(&plan.inputs[0], value, &[]))
        });
        if self.is_excluded {
            self.steps_left = -1;
        }
        !self.is_excluded
    }
}
