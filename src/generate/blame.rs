//! Which premise to name when no instance is found. The last that failed is seldom the cause: it is mostly in some
//! leaf rule that was tried after all else.

use super::label::Label;
use crate::calculus::{Definition, RuleId, Subgoal};
use crate::search::{Progress, Task, TaskKind};
use fixedbitset::FixedBitSet;

/// The failure of an option, after so many steps.
pub type Failure<'c> = (i64, Option<RuleId>, Option<&'c Subgoal>);

/// The relations of which some call has succeeded for the present instance.
pub struct Blames(FixedBitSet);

impl Blames {
    pub fn new(calculus: &Definition) -> Blames {
        Blames(FixedBitSet::with_capacity(calculus.relations.len()))
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// Of the options of one task, keeps the failure of the one that came furthest. The last began with `steps` left.
    pub fn keep_furthest<'c>(furthest: &mut Option<Failure<'c>>, steps: i64, progress: &Progress<'c>) {
        let taken = steps - progress.steps_left();
        if furthest.is_none_or(|(most, ..)| taken > most) {
            *furthest = Some((taken, progress.blamed_rule, progress.blamed_subgoal));
        }
    }

    /// Lets that failure stand for the task.
    pub fn restore<'c>(furthest: Option<Failure<'c>>, progress: &mut Progress<'c>) {
        if let Some((_, rule, subgoal)) = furthest.filter(|_| progress.halt.is_none()) {
            (progress.blamed_rule, progress.blamed_subgoal) = (rule, subgoal);
        }
    }

    /// If a relation that can hold has failed, the fault is with the premise that asked too much of it.
    pub fn conclude<'c>(&mut self, task: &Task<'c, Label>, has_succeeded: bool, progress: &mut Progress<'c>) {
        let TaskKind::Call(relation, _) = task.kind else { return };
        if has_succeeded {
            self.0.insert(relation.0 as usize);
        } else if self.0.contains(relation.0 as usize) && task.origin.rule.is_some() {
            progress.blame(&task.origin);
        }
    }
}
