//! How a property is to be tested.

use crate::check::property::Property;
use std::time::Duration;

/// How to test a property.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CheckOptions {
    /// Every case follows from this and its number.
    pub seed: u64,
    /// How many cases to draw. The default is the property's own number, or with `time` no limit.
    pub cases: Option<u64>,
    /// How long to go on drawing.
    pub time: Option<Duration>,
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
}

impl Default for CheckOptions {
    fn default() -> CheckOptions {
        CheckOptions {
            seed: 0,
            cases: None,
            time: None,
            jobs: 0,
            shard: (1, 1),
            only_case: None,
            exhaustive: None,
            shrinks: true,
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
