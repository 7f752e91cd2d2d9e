//! Lets threads share one corpus. The cases of a stretch come in rounds. All cases of a round see the corpus as the
//! earlier rounds left it, and their findings go into it in the order of their numbers.

use super::corpus::{Corpus, Finding};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

/// The first round has so many cases. There is little to learn from fewer, and many faults show in these.
const FIRST_ROUND: u64 = 4;
/// A later one has one case for so many that came before it in its stretch.
const EARLIER_PER_CASE: u64 = 6;
/// And no more than this.
const LONGEST_ROUND: u64 = 128;

struct State {
    corpus: Arc<Corpus>,
    /// The number of the first case of the present round.
    first: u64,
    /// How many cases that has.
    cases: u64,
    findings: Vec<(u64, Finding)>,
    /// The first case that will never be handed in.
    end: u64,
    /// How many threads wait for a later round.
    waiting: usize,
}

/// The search of one run. Its cases must be begun in order.
pub struct Exploration {
    length: u64,
    /// The next stretch of the run is so many further on.
    stride: u64,
    state: Mutex<State>,
    has_changed: Condvar,
}

impl Exploration {
    /// One that begins with the stretch of the case `index`, and takes every `stride`th of the stretches of this `length`.
    pub fn new(length: u64, index: u64, stride: u64) -> Exploration {
        let first = index - index % length;
        let state = State {
            corpus: Arc::default(),
            first,
            cases: round_after(0, length),
            findings: Vec::new(),
            end: u64::MAX,
            waiting: 0,
        };
        Exploration { length, stride, state: Mutex::new(state), has_changed: Condvar::new() }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The number of the next case, if one thread has them all.
    pub fn next(&self) -> u64 {
        let state = self.state();
        state.first.wrapping_add(state.findings.len() as u64)
    }

    /// The corpus for the case `index`, once the earlier rounds are over; `None` if they never will be.
    pub(super) fn corpus_for(&self, index: u64) -> Option<Arc<Corpus>> {
        let mut state = self.state();
        while index.wrapping_sub(state.first) >= state.cases {
            if state.end < index {
                return None;
            }
            state.waiting += 1;
            state = self.has_changed.wait(state).unwrap_or_else(PoisonError::into_inner);
            state.waiting -= 1;
        }
        Some(state.corpus.clone())
    }

    /// Takes what the case `index` has found. The caller has let go of the corpus.
    pub(super) fn hand_in(&self, index: u64, finding: Finding) {
        let state = &mut *self.state();
        state.findings.push((index, finding));
        if (state.findings.len() as u64) < state.cases {
            return;
        }
        let done = (state.first % self.length + state.cases) % self.length;
        state.first = state.first.wrapping_add(state.cases);
        if done == 0 {
            state.first = state.first.wrapping_add((self.stride - 1).wrapping_mul(self.length));
            state.findings.clear();
            state.corpus = Arc::default();
        } else {
            state.findings.sort_unstable_by_key(|(index, _)| *index);
            let corpus = Arc::get_mut(&mut state.corpus).expect("no case of the round is in progress");
            corpus.absorb(state.findings.drain(..).map(|(_, finding)| finding));
        }
        state.cases = round_after(done, self.length);
        if state.waiting > 0 {
            self.has_changed.notify_all();
        }
    }

    /// The case `index` will not be tested, so that none may wait for it.
    pub fn end_at(&self, index: u64) {
        let mut state = self.state();
        state.end = state.end.min(index);
        if state.waiting > 0 {
            self.has_changed.notify_all();
        }
    }
}

/// How many cases the round has that begins once so many of a stretch of this `length` are `done`.
fn round_after(done: u64, length: u64) -> u64 {
    let cases = if done == 0 { FIRST_ROUND } else { (done / EARLIER_PER_CASE).clamp(1, LONGEST_ROUND) };
    cases.min(length - done)
}
