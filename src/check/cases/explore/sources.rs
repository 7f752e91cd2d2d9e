//! The ways to come by a case, and how much each has lately given for its effort.

use crate::check::cases::tester::Tester;
use fastrand::Rng;

/// Where a case comes from.
#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    /// It is drawn afresh by the rules.
    Rules,
    /// The same at a small size, which in some calculi is far cheaper.
    Small,
    /// The same without the bounds that keep other draws quick.
    Wide,
    /// It is drawn from the grammar, and meets the rules by luck.
    Grammar,
    /// The choices that made a kept case are changed in one place.
    Varied,
    /// A kept case is changed in one place, and its annotations are filled in again.
    Regrown,
    /// The same, with its annotations as they are.
    Patched,
    /// One part of a kept case is replaced, with no regard to the rules.
    Edited,
    /// A kept case is made smaller.
    Pruned,
}

pub const SOURCES: [Source; 9] = [
    Source::Rules,
    Source::Small,
    Source::Wide,
    Source::Grammar,
    Source::Varied,
    Source::Regrown,
    Source::Patched,
    Source::Edited,
    Source::Pruned,
];

/// What is left of the past after each case.
const MEMORY: f32 = 0.999;
/// However little a source has given, it counts as giving this much of the average,
const LEAST_WORTH: f32 = 0.1;
/// and however much, as no more than this.
const MOST_WORTH: f32 = 4.0;
/// From about this effort of a draw on, small ones are worth their share.
const COSTLY: f32 = 3000.0;

/// Some attempts at one source.
#[derive(Clone, Copy, Default)]
pub struct Spent {
    pub attempts: f32,
    pub effort: f32,
}

/// What each source has cost and given, by its position in [`SOURCES`].
#[derive(Default)]
pub struct Yields {
    spent: [Spent; SOURCES.len()],
    gains: [f32; SOURCES.len()],
    /// The chance that an attempt takes it, up to a factor and its merit.
    weights: [f32; SOURCES.len()],
    /// Whether there are milestones to go on from.
    pub is_led_by_covers: bool,
}

impl Source {
    /// Its share of the effort if all sources give as much, up to a factor.
    fn merit(self, tester: &Tester, is_led_by_covers: bool) -> f32 {
        match self {
            // To find the derivation of a blind edit is a search of its own.
            Source::Edited if tester.drawer.needs_derivation => 0.0,
            Source::Rules | Source::Small if is_led_by_covers => 0.2,
            Source::Wide if is_led_by_covers => 0.05,
            Source::Rules => 2.5,
            Source::Wide => 0.5,
            Source::Small => 1.5,
            Source::Grammar => 0.3,
            Source::Varied => 3.0,
            Source::Regrown => {
                if is_led_by_covers {
                    3.0
                } else {
                    1.0
                }
            }
            Source::Patched => 0.7,
            Source::Edited => 0.5,
            Source::Pruned => 0.7,
        }
    }
}

impl Yields {
    /// Counts the attempts of one case, and the `gain` of the one from `source`.
    pub fn add(&mut self, spent: &[Spent; SOURCES.len()], source: Source, gain: f32) {
        for ((sum, gains), spent) in self.spent.iter_mut().zip(&mut self.gains).zip(spent) {
            *sum = Spent {
                attempts: sum.attempts * MEMORY + spent.attempts,
                effort: sum.effort * MEMORY + spent.effort,
            };
            *gains *= MEMORY;
        }
        self.gains[source as usize] += gain;
    }

    /// Shares the effort by the yields so far. A source that has had few attempts counts as a usual one.
    pub fn reweigh(&mut self) {
        let total = |figure: fn(&Spent) -> f32| self.spent.iter().map(figure).sum::<f32>().max(1.0);
        let (attempts, effort) = (total(|spent| spent.attempts), total(|spent| spent.effort));
        let gain = self.gains.iter().sum::<f32>().max(f32::MIN_POSITIVE);
        let usual = 3.0 / attempts;
        for at in 0..SOURCES.len() {
            let Spent { attempts: own_attempts, effort: own_effort } = self.spent[at];
            let worth = (self.gains[at] / gain + usual) / (own_effort / effort + usual);
            let cost = (own_effort + effort / attempts) / (own_attempts + 1.0);
            self.weights[at] = worth.clamp(LEAST_WORTH, MOST_WORTH) / cost;
        }
        // Where a draw of the full size is cheap, it finds more than several small ones.
        let Spent { attempts, effort } = self.spent[Source::Rules as usize];
        self.weights[Source::Small as usize] *= (effort / attempts.max(1.0) / COSTLY).powi(2).min(2.0);
    }

    /// One of `sources`, for a case of `tester`.
    pub fn draw(&self, sources: &[Source], tester: &Tester, rng: &mut Rng) -> Source {
        let weight =
            |source: &Source| self.weights[*source as usize] * source.merit(tester, self.is_led_by_covers);
        let mut point = rng.f32() * sources.iter().map(weight).sum::<f32>();
        let drawn = sources.iter().find(|source| {
            point -= weight(source);
            point < 0.0
        });
        drawn.copied().unwrap_or(Source::Rules)
    }
}
