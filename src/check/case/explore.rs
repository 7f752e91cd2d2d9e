//! Cases that grow from earlier ones. A stretch of cases keeps small cases for each cover condition that
//! it has met, and regrows most often those of the rarest.

use super::{ATTEMPTS, Case, Outcome, Tester};
use crate::check::property::Property;
use crate::check::tally::Tally;
use crate::engine::{Env, Flow, Solver};
use crate::generate::{Request, derive_seed};
use crate::term::Term;
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::hash::BuildHasher;

/// One case in this many is drawn afresh; at the start of a stretch, at least this many are.
const FRESH: (usize, usize) = (20, 50);
/// A niche counts as having had this many more cases, so that a new one does not take all the turns.
const HEAD_START: f32 = 10.0;
/// How often the smallest case of a niche is regrown, and not a recent one.
const SMALLEST: f32 = 0.4;
/// How many recent cases a niche keeps.
const RECENT: usize = 8;
/// A regrown case may have twice the nodes of its parent, and this many more.
const GROWTH: usize = 30;

/// A cover condition, and the constants that its own metavariables have in one solution.
type Feature = (usize, Vec<Term>);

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

/// What a stretch has found so far.
#[derive(Default)]
pub struct Stretch {
    /// The number of the case that comes next.
    next: u64,
    niches: Vec<Niche>,
    /// The hashes of its cases, so that no regrown one is counted twice.
    seen: FxHashSet<u64>,
    /// Those of the last case that was run.
    pub features: Vec<Feature>,
}

/// Adds to `features` those that `cover` gives a case, and tells whether there are any.
pub fn note_features<'c>(
    solver: &mut Solver<'c>,
    env: &mut Env,
    (property, index): (&Property, usize),
    features: &mut Vec<Feature>,
) -> bool {
    let (cover, mut is_met) = (&property.covers[index], false);
    let mut note = |constants| {
        let feature = (index, constants);
        is_met = true;
        if !features.contains(&feature) {
            features.push(feature);
        }
    };
    if let Some(steps) = &cover.condition {
        // A condition that reaches a limit is not met.
        let _ = solver.run(steps, env, &mut |_, env| {
            let values = cover.slots.iter().map(|&slot| &env.slots[slot as usize]);
            note(values.filter(|value| matches!(value, Term::Constant(_))).cloned().collect());
            Ok(Flow::Continue)
        });
    } else if cover.using.iter().any(|rule| solver.fired[rule.0 as usize] > 0) {
        note(Vec::new());
    }
    is_met
}

fn hash(case: &Case) -> u64 {
    FxBuildHasher.hash_one(&case.values)
}

impl Stretch {
    /// A smallest case that may yet be pruned. The attempt counts for each niche that has it.
    fn unpruned(&mut self) -> Option<Case> {
        let case = self.niches.iter().find(|niche| niche.prunings > 0)?.smallest.clone();
        for niche in self.niches.iter_mut().filter(|niche| niche.smallest.values == case.values) {
            niche.prunings = niche.prunings.saturating_sub(1);
        }
        Some(case)
    }

    fn draw(&self, rng: &mut fastrand::Rng) -> Option<Case> {
        let weight = |niche: &Niche| 1.0 / (niche.count as f32 + HEAD_START);
        let mut point = rng.f32() * self.niches.iter().map(weight).sum::<f32>();
        let niche = self.niches.iter().find(|niche| {
            point -= weight(niche);
            point < 0.0
        })?;
        Some(if rng.f32() < SMALLEST { &niche.smallest } else { rng.choice(&niche.recent)? }.clone())
    }
}

impl Tester<'_> {
    /// Tests the cases of the stretch that come before `index`, unless they are the last that were tested.
    pub(super) fn catch_up(&mut self, index: u64, length: u64) {
        let first = index - index % length;
        if self.stretch.next <= first || self.stretch.next > index {
            self.stretch = Stretch { next: first, ..Stretch::default() };
        }
        let mut uncounted = None;
        while self.stretch.next < index && self.solver.check_clock().is_ok() {
            let tally = uncounted.get_or_insert_with(|| Tally::new(self.calculus, self.property));
            self.attempt(self.stretch.next, tally);
        }
        self.stretch.next = index.wrapping_add(1);
    }

    /// A case made from `parent`: with parts of `donor`, or else pruned.
    pub(in crate::check) fn regrow(
        &mut self,
        seed: u64,
        parent: &Case,
        donor: Option<&Case>,
    ) -> Option<Case> {
        let request = Request { seed, size: 0, rule: None, known: &self.known };
        let found = self
            .generator
            .regrown(self.property, request, &parent.values, donor.map(|case| &case.values[..]))
            .ok()?;
        let case = self.case_of(&found, None);
        let mut values = (0..).zip(&case.values).filter_map(|(slot, value)| Some((slot, value.as_ref()?)));
        values.all(|(slot, value)| self.has_sorted_fields(slot, value)).then_some(case)
    }

    /// The case `index` with its outcome, if it is one that grows from earlier cases.
    pub(super) fn offspring(&mut self, index: u64, tally: &mut Tally) -> Option<(Case, Outcome)> {
        let rng = &mut fastrand::Rng::with_seed(derive_seed(!self.seed, index));
        if rng.usize(..FRESH.0) == 0 || rng.usize(..=self.stretch.seen.len()) < FRESH.1 {
            return None;
        }
        while let Some(parent) = self.stretch.unpruned() {
            self.solver.check_clock().ok()?;
            let case = self.regrow(rng.u64(..), &parent, None).filter(|case| case.size() < parent.size());
            match case.and_then(|case| self.if_new(case)) {
                None => tally.discards += 1,
                tested => return tested,
            }
        }
        for _ in 0..ATTEMPTS {
            self.solver.check_clock().ok()?;
            let (parent, donor) = (self.stretch.draw(rng)?, self.stretch.draw(rng)?);
            let case = self.regrow(rng.u64(..), &parent, Some(&donor));
            let case = case.filter(|case| case.size() < 2 * parent.size() + GROWTH);
            match case.and_then(|case| self.if_new(case)) {
                None => tally.discards += 1,
                tested => return tested,
            }
        }
        None
    }

    /// Runs `case`, unless the stretch has had it or it does not meet the assumptions.
    fn if_new(&mut self, case: Case) -> Option<(Case, Outcome)> {
        let outcome =
            (!self.stretch.seen.contains(&hash(&case))).then(|| self.evaluate(&case.values, true))?;
        (outcome != Outcome::Discarded).then_some((case, outcome))
    }

    /// Notes the case that was run last.
    pub(super) fn remember(&mut self, case: &Case, outcome: Outcome) {
        let Stretch { niches, seen, features, .. } = &mut self.stretch;
        seen.insert(hash(case));
        for feature in features.drain(..).filter(|_| outcome == Outcome::Passed) {
            let at = niches.iter().position(|niche| niche.feature == feature).unwrap_or_else(|| {
                niches.push(Niche {
                    feature,
                    smallest: case.clone(),
                    recent: Vec::new(),
                    count: 0,
                    prunings: 0,
                });
                niches.len() - 1
            });
            let niche = &mut niches[at];
            if niche.count == 0 || case.size() < niche.smallest.size() {
                niche.prunings = case.size() / 2;
            }
            niche.count += 1;
            if case.size() <= niche.smallest.size() {
                niche.smallest = case.clone();
            }
            let most = niche.smallest.size() * 3 / 2;
            niche.recent.push(case.clone());
            niche.recent.retain(|recent| recent.size() <= most);
            niche.recent.drain(..niche.recent.len().saturating_sub(RECENT));
        }
    }
}
