//! How a property is to be tested.

use crate::check::property::Property;
use std::time::Duration;

/// How to test a property.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CheckOptions {
    /// Every case follows from this and its number.
    pub seed: u64,
    /// How many cases to draw. The default is no limit with `time`, and otherwise the property's own number, or
    /// as many as `work` gives.
    pub cases: Option<u64>,
    /// How long to go on drawing.
    pub time: Option<Duration>,
    /// How much to do if neither these options nor the property say how many cases or how long: what one core does in
    /// about this time. The work is counted, so the cases are the same on every machine.
    pub work: Duration,
    /// How many threads to use; zero means one for each core.
    pub jobs: usize,
    /// `(i, n)` tests only the `i`th of `n` equal shares of the cases, counting from one.
    pub shard: (u64, u64),
    /// Tests only the case with this number.
    pub only_case: Option<u64>,
    /// Tests every case whose values have at most this size, and draws none. The default is what the
    /// property says, if none of `cases`, `time` and `only_case` is given.
    pub exhaustive: Option<u32>,
    /// Whether a counterexample is shrunk.
    pub shrinks: bool,
    /// Whether the report has a [profile](crate::Report::profile). That slows the run, and changes no case.
    pub profiles: bool,
}

impl Default for CheckOptions {
    fn default() -> CheckOptions {
        CheckOptions {
            seed: 0,
            cases: None,
            time: None,
            work: Duration::from_secs(1),
            jobs: 0,
            shard: (1, 1),
            only_case: None,
            exhaustive: None,
            shrinks: true,
            profiles: false,
        }
    }
}

impl CheckOptions {
    /// The size up to which the cases of `property` are enumerated, if they are.
    pub(super) fn exhaustive_size(&self, property: &Property) -> Option<u32> {
        let is_default = self.cases.is_none() && self.time.is_none() && self.only_case.is_none();
        self.exhaustive.or(property.exhaustive.filter(|_| is_default))
    }
}
