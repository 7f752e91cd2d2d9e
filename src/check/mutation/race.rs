//! The properties take turns on one mutant, a case each, until one of them notices it. Turns go by effort,
//! which is a count and not a time, so the same property is named on every run.

use super::baseline::Baseline;
use super::catch::{Catch, Detector, Fate};
use super::options::MutationOptions;
use super::trial::Trial;
use crate::calculus::RuleId;
use crate::check::cases::TheoremProver;
use crate::check::property::Properties;
use crate::load::Calculus;

/// Up to this effort in all, only a counterexample ends the race, for it says more than a doubt does.
const PATIENCE: u64 = 400_000;
/// A property is looked at for doubts after this many cases, and then whenever their number has doubled.
const FIRST_LOOK: u64 = 128;
/// A property that seems about to miss a share gets this many times the effort of the others.
const HASTE: u64 = 16;
/// One that names the broken rule after `by` gets this many times.
const AIM: u64 = 8;
/// About what one core does in a second.
const EFFORT_PER_SECOND: f64 = 5e6;

/// A property with cases that tried the broken rule.
struct Entrant<'r> {
    baseline: &'r Baseline,
    /// What one more case is likely to take.
    next_effort: u64,
    /// Begun at its first turn, which for most never comes.
    trial: Option<Trial<'r>>,
    next_look: u64,
    is_doubtful: bool,
    /// Whether some of its cases have the broken rule at their root.
    is_aimed: bool,
}

impl Entrant<'_> {
    /// The least goes next.
    fn rank(&self) -> u64 {
        let effort = self.trial.as_ref().map_or(0, |trial| trial.effort) + self.next_effort;
        match (self.is_doubtful, self.is_aimed) {
            (true, _) => effort / HASTE,
            (false, true) => effort / AIM,
            (false, false) => effort,
        }
    }
}

/// The testing of one mutant.
pub struct Race<'r> {
    mutated: &'r Calculus,
    rule: RuleId,
    prover: &'r dyn TheoremProver,
    seed: u64,
    entrants: Vec<Entrant<'r>>,
    /// Of all their turns so far.
    effort: u64,
    /// After so much, only first turns are left.
    most_effort: u64,
}

impl<'r> Race<'r> {
    /// `rule` is the one that `mutated` breaks, and `options` are those of the `baselines`.
    pub fn new(
        mutated: &'r Calculus,
        rule: RuleId,
        baselines: &'r [Baseline],
        prover: &'r dyn TheoremProver,
        options: &MutationOptions,
    ) -> Race<'r> {
        let entrants = baselines.iter().filter_map(|baseline| {
            let next_effort = baseline.effort_with(rule)?;
            Some(Entrant {
                baseline,
                next_effort,
                trial: None,
                next_look: FIRST_LOOK,
                is_doubtful: false,
                is_aimed: baseline.roots.contains(&rule),
            })
        });
        let most_effort = (options.work.as_secs_f64() * EFFORT_PER_SECOND) as u64;
        Race {
            mutated,
            rule,
            prover,
            seed: options.seed,
            entrants: entrants.collect(),
            effort: 0,
            most_effort,
        }
    }

    /// What first notices the mutant, if anything does. `detector` is asked if no property does so soon.
    pub fn run(mut self, detector: &dyn Detector) -> Fate {
        let mut doubt = None;
        while self.effort < PATIENCE && self.goes_on() {
            match self.take_turn() {
                Some(catch) if catch.has_counterexample() => return Fate::Caught(catch),
                catch => doubt = doubt.or(catch),
            }
        }
        let mut catch = doubt.or_else(|| detector.detect(self.mutated, self.rule));
        while catch.is_none() && self.goes_on() {
            catch = self.take_turn();
        }
        catch.map_or(Fate::Survived { is_cut_short: !self.entrants.is_empty() }, Fate::Caught)
    }

    fn goes_on(&self) -> bool {
        self.entrants.iter().any(|entrant| self.has_turns(entrant))
    }

    /// Each has its first turn whatever the effort, for a costly case is often one that was written to catch a mutant.
    fn has_turns(&self, entrant: &Entrant) -> bool {
        self.effort < self.most_effort || entrant.trial.is_none()
    }

    /// Tests one case, and drops its property if that has no more to say.
    fn take_turn(&mut self) -> Option<Catch> {
        let waiting = self.entrants.iter().enumerate().filter(|(_, entrant)| self.has_turns(entrant));
        let (index, _) = waiting.min_by_key(|(_, entrant)| entrant.rank())?;
        let entrant = &mut self.entrants[index];
        let baseline = entrant.baseline;
        let property = &Properties::of(self.mutated).own[baseline.property];
        let begin =
            || Trial::new(self.mutated, property, self.prover, self.seed, baseline.cases(), baseline.stretch);
        let trial = entrant.trial.get_or_insert_with(begin);
        let effort_before = trial.effort;
        let verdict = baseline.replay_next(trial, self.rule);
        self.effort += trial.effort - effort_before;
        if trial.done >= entrant.next_look {
            entrant.next_look = 2 * trial.done;
            entrant.is_doubtful = trial.has_doubts();
        }
        if verdict.is_some() || trial.is_over() {
            self.entrants.remove(index);
        }
        verdict.map(|verdict| Catch { property: property.name.clone(), verdict })
    }
}
