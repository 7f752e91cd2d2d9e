//! What a stretch of cases has found so far.

use super::niche::{Kept, Niche};
use super::sources::{SOURCES, Source, Spent, Yields};
use crate::check::cases::covers::Milestone;
use crate::check::cases::firings::{FEATURES, Feature};
use crate::check::cases::tester::Tester;
use fastrand::Rng;
use rustc_hash::FxHashSet;
use std::collections::VecDeque;
use std::sync::Arc;

/// A feature counts as rare until so many cases have had it.
const RARE: u32 = 8;
/// How many recent cases are kept for a `cover` clause.
const RECENT: usize = 8;
/// A milestone counts as having had this many more cases, so that a new one does not take all the turns.
const HEAD_START: f32 = 10.0;
/// The share of a `cover` clause is aimed at with this margin.
const MARGIN: f64 = 1.25;
/// What a case is worth for being new, where a new feature is worth one.
const GAIN_IF_NEW: f32 = 0.02;
/// What it is worth for being the smallest with some feature.
const GAIN_IF_SMALLEST: f32 = 0.2;
/// What it is worth for being the first or the smallest with some milestone.
const GAIN_OF_MILESTONE: f32 = 3.0;
/// If there are milestones, the chance that a parent is kept for one, and not for a feature.
const BY_MILESTONE: f32 = 0.85;
/// A parent comes from the rarest of so many features.
const TOURNAMENT: u32 = 2;

/// What came of the attempts at one case.
#[derive(Default)]
pub struct Finding {
    /// By the position in [`SOURCES`].
    pub spent: [Spent; SOURCES.len()],
    /// The hash of the case, if there is one, and where it came from.
    pub tested: Option<(u64, Source)>,
    pub passed: Option<Passed>,
    pub is_undecided: bool,
}

/// A case that has passed, and what it did.
pub struct Passed {
    pub kept: Arc<Kept>,
    pub features: Vec<Feature>,
    /// Whether it meets each `cover` clause.
    pub covers: Vec<bool>,
    pub milestones: Vec<Milestone>,
}

/// The cases that meet one `cover` clause.
#[derive(Default)]
struct Share {
    /// How many each source has given.
    counts: [u32; SOURCES.len()],
    recent: VecDeque<Arc<Kept>>,
}

#[derive(Default)]
pub struct Corpus {
    /// The hashes of the cases.
    seen: FxHashSet<u64>,
    /// How many cases of each source have passed.
    passed: [u32; SOURCES.len()],
    undecided: u32,
    /// For each feature, the position of its niche, counted from one. Empty until a case has passed.
    positions: Vec<u16>,
    niches: Vec<Niche>,
    milestones: Vec<(Milestone, Niche)>,
    /// One for each `cover` clause.
    shares: Vec<Share>,
    pub yields: Yields,
    /// The nodes of the largest case that was drawn afresh.
    pub largest_drawn: usize,
}

impl Corpus {
    /// Whether the stretch has had the case with this `hash`.
    pub fn has(&self, hash: u64) -> bool {
        self.seen.contains(&hash)
    }

    /// How many different cases it has had.
    pub fn distinct(&self) -> usize {
        self.seen.len()
    }

    /// Whether half of the undecided cases that are `allowed`, in percent, have come. Such a share is meant for fresh
    /// draws, and cases that are made of rare ones reach limits more often.
    pub fn is_near_allowance(&self, allowed: f64) -> bool {
        let cases = self.passed.iter().sum::<u32>() + self.undecided;
        allowed > 0.0 && f64::from(self.undecided) * 200.0 > allowed * f64::from(cases)
    }

    pub fn absorb(&mut self, findings: impl Iterator<Item = Finding>) {
        for Finding { spent, tested, passed, is_undecided } in findings {
            self.undecided += u32::from(is_undecided);
            let (is_new, source) =
                tested.map_or((false, Source::Rules), |(hash, source)| (self.seen.insert(hash), source));
            let mut gain = if is_new { GAIN_IF_NEW } else { 0.0 };
            if let Some(passed) = passed {
                self.count_covers(&passed, source);
                if is_new {
                    gain += self.keep(passed, source);
                }
            }
            self.yields.add(&spent, source, gain);
        }
        self.yields.is_led_by_covers = !self.milestones.is_empty();
        self.yields.reweigh();
    }

    fn count_covers(&mut self, passed: &Passed, source: Source) {
        self.passed[source as usize] += 1;
        self.shares.resize_with(passed.covers.len(), Share::default);
        for (share, _) in self.shares.iter_mut().zip(&passed.covers).filter(|(_, is_met)| **is_met) {
            share.counts[source as usize] += 1;
            share.recent.truncate(4 * RECENT);
            share.recent.push_front(passed.kept.clone());
        }
    }

    /// Puts a new case in its niches, and gives what that is worth.
    fn keep(&mut self, Passed { kept, features, milestones, .. }: Passed, source: Source) -> f32 {
        if matches!(source, Source::Rules | Source::Small | Source::Wide) {
            self.largest_drawn = self.largest_drawn.max(kept.size);
        }
        self.positions.resize(FEATURES, 0);
        let mut gain = 0.0;
        for feature in features {
            let Some(position) = self.positions[feature as usize].checked_sub(1) else {
                self.niches.push(Niche::new(&kept));
                self.positions[feature as usize] = self.niches.len() as u16;
                gain += 1.0;
                continue;
            };
            let niche = &mut self.niches[position as usize];
            let is_rare = niche.count < RARE;
            // A common feature seldom gives a parent, so its recent case may be an old one.
            let is_smallest = niche
                .add(&kept, usize::from(niche.count < RARE * RARE || niche.count.is_multiple_of(2 * RARE)));
            gain += if is_rare { 1.0 / niche.count as f32 } else { 0.0 }
                + if is_smallest { GAIN_IF_SMALLEST } else { 0.0 };
        }
        // A large case has many features, and is no better for it.
        gain = gain.sqrt();
        for milestone in milestones {
            match self.milestones.iter_mut().find(|(other, _)| *other == milestone) {
                Some((_, niche)) => {
                    gain += (if niche.add(&kept, RECENT) { GAIN_OF_MILESTONE } else { 0.0 })
                        + HEAD_START / (niche.count as f32 + HEAD_START)
                }
                None => {
                    self.milestones.push((milestone, Niche::new(&kept)));
                    gain += GAIN_OF_MILESTONE;
                }
            }
        }
        gain
    }

    /// A niche, most likely one that has had few cases.
    pub fn rare_niche(&self, rng: &mut Rng) -> Option<&Niche> {
        if self.milestones.is_empty() || rng.f32() > BY_MILESTONE {
            return (0..TOURNAMENT).filter_map(|_| rng.choice(&self.niches)).min_by_key(|niche| niche.count);
        }
        let niches = || self.milestones.iter().map(|(_, niche)| niche);
        let weight = |niche: &Niche| 1.0 / (niche.count as f32 + HEAD_START);
        let mut point = rng.f32() * niches().map(weight).sum::<f32>();
        niches().find(|niche| {
            point -= weight(niche);
            point < 0.0
        })
    }

    /// If too few cases meet some `cover` clause: a case that does, and a source that tends to give more.
    pub fn lacking(&self, tester: &Tester, rng: &mut Rng) -> Option<(&Kept, Source)> {
        let cases = f64::from(self.passed.iter().sum::<u32>());
        let lacking = tester.property().covers.iter().zip(&self.shares).filter(|(cover, share)| {
            let count = f64::from(share.counts.iter().sum::<u32>());
            count > 0.0
                && cover.at_least.is_some_and(|percent| {
                    count * 100.0 < (percent * MARGIN).min(50.0 + percent / 2.0) * cases
                })
        });
        let (_, share) = rng.choice(lacking.collect::<Vec<_>>())?;
        let rate = |source: &Source| {
            (share.counts[*source as usize] + 1) as f32 / (self.passed[*source as usize] + 2) as f32
        };
        let sources = [(); 3].map(|()| self.yields.draw(&SOURCES, tester, rng));
        let source = sources
            .into_iter()
            .chain([Source::Rules])
            .max_by(|first, second| rate(first).total_cmp(&rate(second)))?;
        Some((rng.choice(&share.recent)?, source))
    }
}
