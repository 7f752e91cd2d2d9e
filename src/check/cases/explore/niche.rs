//! The cases that are kept for one thing that a case can do.

use crate::check::cases::case::Case;
use crate::generate::{Ancestor, Trace};
use fastrand::Rng;
use std::collections::VecDeque;
use std::sync::Arc;

/// How often the smallest case of a niche is taken, and not a recent one.
const SMALLEST: f32 = 0.4;
/// A recent case has at most half as many nodes again as the smallest, and this many more.
const NEAR: usize = 4;

/// A case that has passed.
pub struct Kept {
    pub case: Case,
    /// The choices that made it, if they are known.
    pub traces: Vec<Trace>,
    /// Its nodes.
    pub size: usize,
}

impl Kept {
    pub fn as_ancestor(&self) -> Ancestor<'_> {
        Ancestor { values: &self.case.values, traces: &self.traces }
    }
}

/// The cases that have done one thing.
pub struct Niche {
    /// How many there have been.
    pub count: u32,
    smallest: Arc<Kept>,
    /// The latest that were not much larger, so that the search does not stay beside one case.
    recent: VecDeque<Arc<Kept>>,
}

impl Niche {
    pub fn new(kept: &Arc<Kept>) -> Niche {
        Niche { count: 1, smallest: kept.clone(), recent: VecDeque::new() }
    }

    /// Counts one more case, and keeps up to `room` recent ones. Tells whether it is the smallest so far.
    #[inline]
    pub fn add(&mut self, kept: &Arc<Kept>, room: usize) -> bool {
        self.count += 1;
        if kept.size < self.smallest.size {
            self.smallest = kept.clone();
            self.recent.retain(|recent| is_near(recent, kept));
            return true;
        }
        if room > 0 && is_near(kept, &self.smallest) {
            self.recent.truncate(room - 1);
            self.recent.push_front(kept.clone());
        }
        false
    }

    pub fn smallest(&self) -> &Kept {
        &self.smallest
    }

    /// One of its cases.
    pub fn some_case(&self, rng: &mut Rng) -> &Kept {
        let recent = rng.choice(&self.recent).filter(|_| rng.f32() >= SMALLEST);
        recent.unwrap_or(&self.smallest)
    }
}

fn is_near(kept: &Kept, smallest: &Kept) -> bool {
    kept.size <= smallest.size * 3 / 2 + NEAR
}
