//! What ends a search: its steps, the size of its terms, the clock, and the limits of the solver.

use super::Generator;
use super::task::Setting;
use crate::engine::Halt;
use crate::term::{SortId, Symbol, Term};
use std::time::Instant;

/// The most nodes in one term. A rule that copies a part doubles it at every step.
pub const MAX_NODES: usize = 1_000_000;
/// The clock and the work of the store are looked at once in this many steps.
const PERIOD: i64 = 64;
/// So many nodes and tasks looked at count as one step.
const VISITS_PER_STEP: u32 = 256;

impl<'c> Generator<'c> {
    /// The same generator, which finds nothing once `deadline` has passed.
    pub fn until(mut self, deadline: Option<Instant>) -> Generator<'c> {
        self.set_deadline(deadline);
        self
    }

    /// From now on, a search ends with [`Halt::Time`] once `deadline` has passed.
    pub fn set_deadline(&mut self, deadline: Option<Instant>) {
        self.solver.limits.deadline = deadline;
    }

    /// Counts one step, and tells whether the search may take it.
    #[inline]
    pub(super) fn step(&mut self) -> bool {
        self.steps_left -= 1;
        if self.steps_left % PERIOD == 0 {
            self.check_limits();
        }
        self.steps_left >= 0
    }

    #[inline(never)]
    fn check_limits(&mut self) {
        match self.store.take_visits() {
            Some(visits) => self.steps_left -= i64::from(visits / VISITS_PER_STEP),
            None => self.steps_left = -1,
        }
        if let Err(halt) = self.solver.check_clock() {
            (self.halt, self.steps_left) = (Some(halt), -1);
        }
    }

    /// Deals with a premise that the solver could not decide, and tells whether to go on without it.
    pub(super) fn passes_over(&mut self, halt: Halt, setting: &Setting<'c>) -> bool {
        let is_first = self.halt.replace(halt.clone()).is_none();
        if is_first && halt != Halt::Time && self.is_rechecked && !self.is_deriving {
            // The limits start again, and the names that have been made stay taken.
            let newest = Term::Name(self.solver.fresh_name(SortId(0), &Symbol::new("x")));
            self.solver.begin([&newest]);
            return true;
        }
        self.blame(setting);
        self.steps_left = -1;
        false
    }
}
