//! Counts the cases of a run that differ from all before them.

use rustc_hash::FxHashSet;

/// How many cases are remembered, so that a long run takes no more memory.
const WINDOW: usize = 1 << 16;

#[derive(Default)]
pub struct Distinct {
    seen: FxHashSet<u64>,
    pub count: u64,
    /// How many cases have come since the last new one.
    pub idle: u64,
}

impl Distinct {
    /// Takes the `hashes` of the next cases.
    pub fn add(&mut self, hashes: &[u64]) {
        for &hash in hashes {
            if self.seen.len() == WINDOW {
                self.seen.clear();
            }
            if self.seen.insert(hash) {
                (self.count, self.idle) = (self.count + 1, 0);
            } else {
                self.idle += 1;
            }
        }
    }
}
