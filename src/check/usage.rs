//! Which rules a piece of work tries. One test case may start many solvers, generators and provers, so
//! the record belongs to the thread and not to any of them.

use crate::calculus::RuleId;
use crate::engine::{Interests, Observer, observe_thread, with_thread_observer};
use fixedbitset::FixedBitSet;

/// The rules that were tried, whether or not they applied. With any other rule changed, the same work
/// has the same result.
#[derive(Clone, Default)]
pub struct Usage {
    rules: FixedBitSet,
    rests_on_all: bool,
    /// A measure of the work that is the same on every machine: about one for each rule that is run.
    pub effort: u64,
}

impl Usage {
    /// What `work` gives, and what it tried on this thread.
    pub fn of<T>(work: impl FnOnce() -> T) -> (T, Usage) {
        observe_thread(Usage::default(), work)
    }

    /// Whether the result may rest on `rule`.
    pub fn has(&self, rule: RuleId) -> bool {
        self.rests_on_all || self.rules.contains(rule.0 as usize)
    }

    /// Adds the rules of work on which this work builds.
    pub fn build_on(&mut self, earlier: &Usage) {
        self.rules.union_with(&earlier.rules);
        self.rests_on_all |= earlier.rests_on_all;
    }

    /// Notes a result that any rule could change, such as that no derivation was found.
    pub fn note_all() {
        with_thread_observer(|usage: &mut Usage| usage.rests_on_all = true);
    }
}

impl Observer for Usage {
    fn interests(&self) -> Interests {
        Interests { tries: true, ..Interests::default() }
    }

    fn tried(&mut self, rule: RuleId, effort: u64) {
        self.rules.grow_and_insert(rule.0 as usize);
        self.effort += effort;
    }
}
