//! Time limits, by a host's clock. `None` stands for no limit.

use super::interface::Host;
use std::time::{Duration, Instant};

impl dyn Host + '_ {
    /// The time since `start`.
    pub fn since(&self, start: Instant) -> Duration {
        self.now().saturating_duration_since(start)
    }

    /// When `time` will have gone by, unless that is beyond the range of the clock.
    pub fn deadline_in(&self, time: Duration) -> Option<Instant> {
        self.now().checked_add(time)
    }

    /// Whether there is a deadline, and it has passed.
    pub fn has_passed(&self, deadline: Option<Instant>) -> bool {
        deadline.is_some_and(|deadline| self.now() >= deadline)
    }
}

/// A time limit with the host that keeps it, for work that has no calculus at hand.
#[derive(Clone, Copy)]
pub struct Deadline<'h> {
    /// Whose clock counts.
    pub host: &'h dyn Host,
    /// When the work must end, if ever.
    pub at: Option<Instant>,
}

impl Deadline<'_> {
    /// Whether the time is up.
    pub fn has_passed(self) -> bool {
        self.host.has_passed(self.at)
    }
}
