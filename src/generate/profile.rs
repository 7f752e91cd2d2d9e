//! Where the generator's time goes, rule by rule.

use crate::calculus::RuleId;
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

/// What has come of choosing one rule.
#[derive(Clone, Copy, Default)]
pub struct RuleCost {
    /// How often it was chosen.
    pub tries: u64,
    /// How often that had to be undone.
    pub dead_ends: u64,
    /// The time spent on its premises, without that on the rules that were chosen for them.
    pub time: Duration,
}

impl std::ops::AddAssign for RuleCost {
    fn add_assign(&mut self, other: RuleCost) {
        self.tries += other.tries;
        self.dead_ends += other.dead_ends;
        self.time += other.time;
    }
}

/// The costs of the rules that have been chosen. `None` stands for all that is outside them.
pub type Costs = BTreeMap<Option<RuleId>, RuleCost>;

/// Keeps [`Costs`] as the generator goes.
#[derive(Default)]
pub struct Profiler {
    pub costs: Costs,
    /// The rules in progress, the innermost last.
    open: Vec<RuleId>,
    /// When the time was last given to a rule.
    since: Option<Instant>,
}

impl Profiler {
    /// The generator starts on an instance.
    pub fn resume(&mut self, now: Instant) {
        self.since = Some(now);
    }

    /// Gives the time up to `now` to the innermost rule.
    pub fn charge(&mut self, now: Instant) {
        let since = self.since.replace(now).unwrap_or(now);
        self.costs.entry(self.open.last().copied()).or_default().time += now - since;
    }

    pub fn enter(&mut self, rule: RuleId, now: Instant) {
        self.charge(now);
        self.open.push(rule);
    }

    pub fn leave(&mut self, has_succeeded: bool, now: Instant) {
        self.charge(now);
        let cost = self.costs.entry(self.open.pop()).or_default();
        cost.tries += 1;
        cost.dead_ends += u64::from(!has_succeeded);
    }
}
