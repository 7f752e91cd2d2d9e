//! Which mutants to test, and with what.

use std::time::Duration;

/// How to test mutants.
pub struct MutationOptions {
    /// The rules to break, or tables of them; all if it is empty.
    pub rules: Vec<String>,
    /// `(i, n)` takes only the `i`th of `n` equal shares of the mutants, counting from one.
    pub shard: (u64, u64),
    /// The properties to use; all if it is empty.
    pub properties: Vec<String>,
    /// Every case follows from this and its number.
    pub seed: u64,
    /// The most cases of each property; never more than its own number.
    pub cases: Option<u64>,
    /// The most work for the cases of one mutant: what one core does in about this time. It is counted, not timed.
    pub work: Duration,
    /// How many threads to use; zero means one for each core.
    pub jobs: usize,
}
