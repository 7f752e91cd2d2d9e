//! What ends a search: its steps, the size of its terms, the clock, and the limits of the solver.

use super::store::Store;
use super::task::Origin;
use crate::calculus::{RuleId, Subgoal};
use crate::engine::{Halt, Solver};

/// The calls that the solver may make for one question.
pub const CALLS: u64 = 1_000_000;
/// How deeply those may be nested.
pub const DEPTH: u32 = 2_000;
/// The clock and the work of the store are looked at once in this many steps.
const PERIOD: i64 = 64;
/// So many nodes and tasks looked at count as one step.
const VISITS_PER_STEP: u32 = 256;

/// How much more a search may do, and what has stood in its way. A step is a look at a task, or a choice.
#[derive(Default)]
pub struct Progress<'c> {
    /// Below zero, the search has been given up.
    steps_left: i64,
    /// The steps that were left when it was given up.
    forgone: i64,
    /// The last limit that left a premise of this question undecided.
    pub halt: Option<Halt>,
    /// The rule with the premise that last failed, unless that was required from outside.
    pub blamed_rule: Option<RuleId>,
    /// That premise.
    pub blamed_subgoal: Option<&'c Subgoal>,
}

impl<'c> Progress<'c> {
    /// From here on, the search may take so many `steps`.
    pub fn allow(&mut self, steps: i64) {
        (self.steps_left, self.forgone) = (steps, 0);
    }

    /// How many of those it has not taken, even if it has been given up.
    pub fn steps_left(&self) -> i64 {
        self.steps_left + self.forgone
    }

    /// Counts work that was done outside the search.
    pub fn spend(&mut self, steps: i64) {
        self.steps_left -= steps;
    }

    /// Makes every further step fail.
    pub fn give_up(&mut self) {
        self.forgone += self.steps_left.max(0);
        self.steps_left = -1;
    }

    /// Whether the search has been cut short. A failure then does not show that there is no solution.
    pub fn is_given_up(&self) -> bool {
        self.steps_left < 0
    }

    /// Notes that a task from `origin` failed. Once the search is given up all fail, and the first rule stays.
    pub fn blame<L>(&mut self, origin: &Origin<'c, L>) {
        if !self.is_given_up() || self.blamed_rule.is_none() {
            self.blamed_rule = origin.rule;
            self.blamed_subgoal = origin.subgoal;
        }
    }

    #[inline]
    pub(super) fn step(&mut self, store: &mut Store, solver: &Solver) -> bool {
        self.steps_left -= 1;
        if self.steps_left % PERIOD == 0 {
            self.check_limits(store, solver);
        }
        !self.is_given_up()
    }

    #[inline(never)]
    fn check_limits(&mut self, store: &mut Store, solver: &Solver) {
        match store.take_visits() {
            Some(visits) => self.spend(i64::from(visits / VISITS_PER_STEP)),
            None => self.give_up(),
        }
        if let Err(halt) = solver.check_clock() {
            self.halt = Some(halt);
            self.give_up();
        }
    }
}
