//! What one search works with, and how much work it has left.

use super::apply::Applier;
use super::given::Given;
use super::stop::Stop;

/// The means of one search. Work is counted, not timed, so that a run can be repeated.
pub struct Prover<'p, 'c> {
    /// Applies the rules.
    pub applier: &'p mut Applier<'c>,
    /// The hypotheses and earlier goals.
    pub given: &'p Given,
    /// How many more goals and rewrites it may try.
    pub work: u64,
}

impl Prover<'_, '_> {
    /// Counts `amount` goals or rewrites.
    pub fn spend(&mut self, amount: u64) -> Result<(), Stop> {
        self.applier.solver.check_clock()?;
        let is_enough = amount <= self.work;
        self.work = self.work.saturating_sub(amount);
        if is_enough { Ok(()) } else { Err(Stop::Budget) }
    }

    /// Gives `attempt`, which may never end, half of the work that is left.
    pub fn with_half<T>(&mut self, attempt: impl FnOnce(&mut Self) -> T) -> T {
        let kept = self.work / 2;
        self.work -= kept;
        let result = attempt(self);
        self.work += kept;
        result
    }
}
