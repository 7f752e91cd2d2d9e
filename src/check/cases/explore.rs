//! Cases that grow from earlier ones. A stretch of cases keeps small cases for each cover condition that
//! it has met, and regrows most often those of the rarest.

use super::case::{Case, Outcome, Tested};
use super::covers::Feature;
use super::random::{ATTEMPTS, test_drawn};
use super::tally::Tally;
use super::tester::Tester;
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::hash::BuildHasher;

/// One case in this many is drawn afresh.
const FRESH_PERIOD: usize = 20;
/// At the start of a stretch, at least this many are.
const FRESH_AT_FIRST: usize = 50;
/// A niche counts as having had this many more cases, so that a new one does not take all the turns.
const HEAD_START: f32 = 10.0;
/// How often the smallest case of a niche is regrown, and not a recent one.
const SMALLEST: f32 = 0.4;
/// How many recent cases a niche keeps.
const RECENT: usize = 8;
/// A regrown case may have twice the nodes of its parent, and this many more.
const GROWTH: usize = 30;

/// The cases that have one feature.
struct Niche {
    feature: Feature,
    smallest: Case,
    /// The latest that were not much larger, so that the search does not stay beside one case.
    recent: Vec<Case>,
    count: u32,
    /// How many more times to try pruning the smallest.
    prunings: usize,
}

impl Niche {
    fn new(feature: Feature, case: &Case) -> Niche {
        let (smallest, recent) = (case.clone(), vec![case.clone()]);
        Niche { feature, smallest, recent, count: 1, prunings: case.size() / 2 }
    }

    fn add(&mut self, case: &Case) {
        self.count += 1;
        if case.size() < self.smallest.size() {
            self.prunings = case.size() / 2;
        }
        if case.size() <= self.smallest.size() {
            self.smallest = case.clone();
        }
        let most = self.smallest.size() * 3 / 2;
        self.recent.push(case.clone());
        self.recent.retain(|recent| recent.size() <= most);
        self.recent.drain(..self.recent.len().saturating_sub(RECENT));
    }

    fn weight(&self) -> f32 {
        1.0 / (self.count as f32 + HEAD_START)
    }
}

/// What a stretch has found so far.
pub struct Stretch {
    length: u64,
    /// The number of the case that comes next.
    next: u64,
    niches: Vec<Niche>,
    /// The hashes of its cases, so that no regrown one is counted twice.
    seen: FxHashSet<u64>,
}

fn hash(case: &Case) -> u64 {
    FxBuildHasher.hash_one(&case.values)
}

impl Stretch {
    /// The first of stretches that have `length` cases each.
    pub fn new(length: u64) -> Stretch {
        Stretch { length, next: 0, niches: Vec::new(), seen: FxHashSet::default() }
    }

    /// Tests the case `index`. It rests on those before it in its stretch, so they are tested first, uncounted,
    /// unless they were the last.
    pub fn test(&mut self, tester: &mut Tester, index: u64, tally: &mut Tally) -> Option<Tested> {
        let first = index - index % self.length;
        if self.next <= first || self.next > index {
            *self = Stretch { next: first, ..Stretch::new(self.length) };
        }
        while self.next < index && tester.has_time() {
            self.advance(tester, self.next, &mut Tally::default());
        }
        self.advance(tester, index, tally)
    }

    fn advance(&mut self, tester: &mut Tester, index: u64, tally: &mut Tally) -> Option<Tested> {
        self.next = index.wrapping_add(1);
        let tested = self.test_regrown(tester, index, tally).or_else(|| test_drawn(tester, index, tally))?;
        self.seen.insert(hash(&tested.case));
        if tested.outcome == Outcome::Passed {
            for feature in tester.covered.features.drain(..) {
                match self.niches.iter_mut().find(|niche| niche.feature == feature) {
                    Some(niche) => niche.add(&tested.case),
                    None => self.niches.push(Niche::new(feature, &tested.case)),
                }
            }
        }
        Some(tested)
    }

    /// Tests the case `index`, if it is one that grows from earlier cases.
    fn test_regrown(&mut self, tester: &mut Tester, index: u64, tally: &mut Tally) -> Option<Tested> {
        let rng = &mut fastrand::Rng::with_seed(tester.drawer.side_seed(index));
        if rng.usize(..FRESH_PERIOD) == 0 || rng.usize(..=self.seen.len()) < FRESH_AT_FIRST {
            return None;
        }
        while let Some(parent) = self.next_to_prune() {
            if !tester.has_time() {
                return None;
            }
            if let Some(case) = tester.regrown(rng.u64(..), &parent, None)
                && case.size() < parent.size()
                && let Some(tested) = self.test_if_new(tester, case)
            {
                return Some(tested);
            }
            tally.discards += 1;
        }
        for _ in 0..ATTEMPTS {
            if !tester.has_time() {
                return None;
            }
            let parent = self.pick(rng)?;
            let donor = self.pick(rng)?;
            if let Some(case) = tester.regrown(rng.u64(..), parent, Some(donor))
                && case.size() < 2 * parent.size() + GROWTH
                && let Some(tested) = self.test_if_new(tester, case)
            {
                return Some(tested);
            }
            tally.discards += 1;
        }
        None
    }

    /// Tests `case`, unless the stretch has had it or it does not meet the assumptions.
    fn test_if_new(&self, tester: &mut Tester, case: Case) -> Option<Tested> {
        if self.seen.contains(&hash(&case)) {
            return None;
        }
        tester.test(case).unless_discarded()
    }

    /// A smallest case that may yet be pruned. The attempt counts for each niche that has it.
    fn next_to_prune(&mut self) -> Option<Case> {
        let case = self.niches.iter().find(|niche| niche.prunings > 0)?.smallest.clone();
        for niche in self.niches.iter_mut().filter(|niche| niche.smallest.values == case.values) {
            niche.prunings = niche.prunings.saturating_sub(1);
        }
        Some(case)
    }

    /// A kept case, most likely of a niche that has had few.
    fn pick(&self, rng: &mut fastrand::Rng) -> Option<&Case> {
        let mut point = rng.f32() * self.niches.iter().map(Niche::weight).sum::<f32>();
        let niche = self.niches.iter().find(|niche| {
            point -= niche.weight();
            point < 0.0
        })?;
        if rng.f32() < SMALLEST { Some(&niche.smallest) } else { rng.choice(&niche.recent) }
    }
}
