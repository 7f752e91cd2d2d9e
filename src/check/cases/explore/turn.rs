//! The attempts at one case: each takes a source, until one gives a new case that meets the assumptions.

use super::corpus::{Corpus, Finding, Passed};
use super::niche::Kept;
use super::rounds::Exploration;
use super::sources::{SOURCES, Source};
use crate::check::cases::case::{Case, Outcome, Tested};
use crate::check::cases::firings::Firings;
use crate::check::cases::random::{ATTEMPTS, Draw, draw, test_near_miss};
use crate::check::cases::tally::Tally;
use crate::check::cases::tester::Tester;
use crate::generate::Breadth;
use fastrand::Rng;
use std::sync::Arc;

/// How many attempts may take another source than the rules.
const OTHER_ATTEMPTS: u64 = 24;
/// After so many draws that are not new, one is tested again. There may be no other.
const REPEATS: u64 = 5;
/// If the rules give no case in so many draws, the grammar has its turns even at the start.
const DRAWS_BEFORE_GUESSING: u64 = 12;
/// A small draw has the size of the property divided by this.
const SMALLER: u32 = 4;
/// A case may have this many nodes more than twice those of its parent, or than half as many again as any draw.
const GROWTH: usize = 30;
/// The most recursive productions of a draw from the grammar.
const GUESSING_SIZE: u32 = 8;
/// At the start of a stretch, at least this many cases are drawn afresh.
const FRESH_AT_FIRST: usize = 24;

/// Tests the case `index` of `exploration`, and counts the draws that came to nothing.
pub fn test_explored(
    exploration: &Exploration,
    tester: &mut Tester,
    index: u64,
    tally: &mut Tally,
) -> Option<Tested> {
    let corpus = exploration.corpus_for(index)?;
    let rng = Rng::with_seed(tester.drawer.side_seed(index));
    let mut turn = Turn {
        tester,
        corpus: &corpus,
        index,
        rng,
        finding: Finding::default(),
        draws: 0,
        repeats: 0,
        discarded: None,
    };
    let tested = turn.run(tally);
    let finding = turn.finding;
    drop(corpus);
    exploration.hand_in(index, finding);
    tested
}

struct Turn<'t, 'c> {
    tester: &'t mut Tester<'c>,
    corpus: &'t Corpus,
    index: u64,
    rng: Rng,
    finding: Finding,
    /// How many attempts have taken the rules.
    draws: u64,
    /// How many of those gave a case that is not new.
    repeats: u64,
    /// The last that did not meet the assumptions.
    discarded: Option<Case>,
}

impl<'t> Turn<'t, '_> {
    fn run(&mut self, tally: &mut Tally) -> Option<Tested> {
        let mut attempts = 0;
        while self.draws < ATTEMPTS {
            if !self.tester.has_time() {
                return None;
            }
            let (source, parent) =
                if attempts - self.draws < OTHER_ATTEMPTS { self.choose() } else { (Source::Rules, None) };
            let effort = self.tester.effort();
            let tested = match source {
                Source::Rules => match draw(self.tester, self.index, self.draws, tally) {
                    Draw::Case(case) => self.test_drawn(case, tally),
                    Draw::Stuck => None,
                    Draw::Halted => return None,
                },
                _ => self.test_other(source, parent).filter(|tested| tested.outcome != Outcome::Unended),
            };
            attempts += 1;
            self.draws += u64::from(source == Source::Rules);
            let spent = &mut self.finding.spent[source as usize];
            spent.attempts += 1.0;
            spent.effort += (self.tester.effort() - effort + 1) as f32;
            if let Some(tested) = tested {
                self.note(&tested, source);
                return Some(tested);
            }
        }
        tally.abandon(self.discarded.take());
        None
    }

    /// The source of the next attempt, and its parent if a `cover` clause asks for one.
    fn choose(&mut self) -> (Source, Option<&'t Kept>) {
        let (corpus, rng) = (self.corpus, &mut self.rng);
        if self.repeats == 0 && rng.usize(..=corpus.distinct()) < FRESH_AT_FIRST {
            if self.draws >= DRAWS_BEFORE_GUESSING && rng.bool() {
                return (Source::Grammar, None);
            }
            return (
                corpus.yields.draw(&[Source::Rules, Source::Small, Source::Wide], self.tester, rng),
                None,
            );
        }
        if corpus.is_near_allowance(self.tester.property().undecided) {
            return (Source::Rules, None);
        }
        match corpus.lacking(self.tester, rng).filter(|_| rng.u8(..8) > 0) {
            Some((parent, source)) => (source, Some(parent)),
            None => (corpus.yields.draw(&SOURCES, self.tester, rng), None),
        }
    }

    fn test_drawn(&mut self, case: Case, tally: &mut Tally) -> Option<Tested> {
        if self.corpus.has(case.hash()) && self.repeats < REPEATS && self.draws + 1 < ATTEMPTS {
            self.repeats += 1;
            return None;
        }
        let tested = self.tester.test(case);
        match tested.outcome {
            Outcome::Discarded => {
                self.discarded = Some(tested.case);
                tally.discards += 1;
                None
            }
            // Skipping repeats must not raise the share of the cases that are lost.
            Outcome::Unended if self.repeats > 0 => {
                self.repeats = REPEATS;
                None
            }
            _ => Some(tested),
        }
    }

    fn test_other(&mut self, source: Source, parent: Option<&'t Kept>) -> Option<Tested> {
        let (corpus, seed) = (self.corpus, self.rng.u64(..));
        let (drawer, rng) = (&mut self.tester.drawer, &mut self.rng);
        let mut most = usize::MAX;
        let case = if source == Source::Small {
            let size = drawer.size / SMALLER;
            let size = rng.u32(drawer.size.min(1)..=size.max(drawer.size.min(2)));
            drawer.generate(seed, size, None, Breadth::Usual).ok()
        } else if source == Source::Wide {
            drawer.generate(seed, rng.u32(drawer.size.min(1)..=drawer.size), None, Breadth::Wide).ok()
        } else if source == Source::Grammar {
            drawer.guess(seed, rng.u32(0..=drawer.size.min(GUESSING_SIZE)))
        } else if source == Source::Pruned {
            let parent = parent.or(corpus.rare_niche(rng).map(|niche| niche.smallest()))?;
            most = parent.size.saturating_sub(1);
            match parent.traces.is_empty() || rng.bool() {
                true => drawer.regrow(seed, &parent.case, None, true),
                false => drawer.vary(seed, parent.as_ancestor(), None),
            }
        } else {
            let mut some_case = || Some(corpus.rare_niche(rng)?.some_case(rng));
            let (parent, donor) = (parent.or_else(&mut some_case)?, some_case()?);
            most = (corpus.largest_drawn * 3 / 2).min(2 * parent.size) + GROWTH;
            match source {
                Source::Edited => {
                    return test_near_miss(self.tester, &parent.case, seed, |case| !corpus.has(case.hash()));
                }
                Source::Varied if !parent.traces.is_empty() => {
                    drawer.vary(seed, parent.as_ancestor(), Some(donor.as_ancestor()))
                }
                _ => drawer.regrow(seed, &parent.case, Some(&donor.case), source != Source::Patched),
            }
        };
        let case = case.filter(|case| case.size() <= most && !corpus.has(case.hash()))?;
        let case = self.tester.well_sorted(case)?;
        self.tester.test(case).unless_discarded()
    }

    fn note(&mut self, Tested { case, outcome }: &Tested, source: Source) {
        self.finding.tested = Some((case.hash(), source));
        self.finding.is_undecided = matches!(outcome, Outcome::Halted(_));
        if *outcome != Outcome::Passed {
            return;
        }
        let Tester { drawer, assumptions, covered, .. } = &mut *self.tester;
        let traces = if source == Source::Edited { Vec::new() } else { drawer.generator.take_traces() };
        let covers = 0..assumptions.property.covers.len();
        self.finding.passed = Some(Passed {
            kept: Arc::new(Kept { case: case.clone(), traces, size: case.size() }),
            features: Firings::of(&assumptions.solver).features().to_vec(),
            covers: covers.map(|cover| covered.holds(cover, &assumptions.solver)).collect(),
            milestones: std::mem::take(&mut covered.milestones),
        });
    }
}
