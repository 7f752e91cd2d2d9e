//! Runs the properties of a calculus on its mutants, to find out what they would not notice.

use super::Oracles;
use super::mutant::Mutant;
use super::report::CheckVerdict;
use super::trial::{Baseline, Trial};
use crate::calculus::RuleId;
use crate::load::Calculus;
use crate::source::Diagnostic;

/// Up to this effort in all, only a counterexample ends the hunt, for it says more than a doubt does.
const PATIENCE: u64 = 400_000;
/// A property is looked at for doubts after this many cases, and then whenever their number has doubled.
const FIRST_LOOK: u64 = 128;
/// A property that seems about to miss a share gets this many times the effort of the others.
const HASTE: u64 = 16;

/// How the properties noticed a mutant.
pub struct Catch {
    /// The first property that did, or the goal.
    pub property: String,
    /// Whether it has a counterexample, or only no longer passes.
    pub verdict: CheckVerdict,
}

impl Catch {
    /// Whether a case or a pair of programs shows the mutant wrong. A goal that is merely no longer proved
    /// does not.
    pub fn has_counterexample(&self) -> bool {
        self.verdict == CheckVerdict::Failed
    }
}

/// Tests mutants against the properties that pass on the calculus itself.
pub struct Hunter<'c> {
    /// The calculus itself.
    pub calculus: &'c Calculus,
    /// The seed of the baselines.
    pub seed: u64,
    /// Decides declarative premises.
    pub oracles: Oracles,
    /// The passing runs of the properties to use.
    pub baselines: Vec<Baseline>,
}

/// A property with cases that tried the broken rule.
struct Suspect<'h> {
    baseline: &'h Baseline,
    /// What one more case is likely to take.
    next_effort: u64,
    /// Begun at its first turn, which for most suspects never comes.
    trial: Option<Trial<'h>>,
    next_look: u64,
    is_doubtful: bool,
}

impl Suspect<'_> {
    /// The least goes next, so that all get the same effort. Efforts are counts and not times, so the same
    /// property is named on every run.
    fn turn(&self) -> u64 {
        (self.effort() + self.next_effort) / if self.is_doubtful { HASTE } else { 1 }
    }

    fn effort(&self) -> u64 {
        self.trial.as_ref().map_or(0, |trial| trial.effort)
    }
}

impl Hunter<'_> {
    /// The first property that notices `mutant`, if one does. `reprove` is asked about the mutated calculus
    /// if the properties do not notice soon.
    pub fn hunt(
        &self,
        mutant: &Mutant,
        reprove: impl FnOnce(&Calculus) -> Option<Catch>,
    ) -> Result<Option<Catch>, Diagnostic> {
        let mutated = self.calculus.mutated(mutant)?;
        let suspects = self.baselines.iter().filter_map(|baseline| {
            let next_effort = baseline.effort_with(mutant.rule)?;
            Some(Suspect { baseline, next_effort, trial: None, next_look: FIRST_LOOK, is_doubtful: false })
        });
        let (mut suspects, mut effort, mut doubt): (Vec<_>, _, _) = (suspects.collect(), 0, None);
        while effort < PATIENCE && !suspects.is_empty() {
            match self.take_turn(&mutated, mutant.rule, &mut suspects, &mut effort) {
                Some(catch) if catch.has_counterexample() => return Ok(Some(catch)),
                catch => doubt = doubt.or(catch),
            }
        }
        let mut catch = doubt.or_else(|| reprove(&mutated));
        while catch.is_none() && !suspects.is_empty() {
            catch = self.take_turn(&mutated, mutant.rule, &mut suspects, &mut effort);
        }
        Ok(catch)
    }

    /// Tests one case, adds to `effort`, and drops the suspect if it has no more to say.
    fn take_turn<'h>(
        &self,
        mutated: &'h Calculus,
        rule: RuleId,
        suspects: &mut Vec<Suspect<'h>>,
        effort: &mut u64,
    ) -> Option<Catch> {
        let (index, suspect) = suspects.iter_mut().enumerate().min_by_key(|(_, suspect)| suspect.turn())?;
        let (baseline, before) = (suspect.baseline, suspect.effort());
        let property = &mutated.properties[baseline.property];
        let begin = || Trial::new(mutated, property, (self.seed, baseline.count()), self.oracles);
        let trial = suspect.trial.get_or_insert_with(begin);
        let verdict = trial.advance(baseline, rule);
        *effort += trial.effort - before;
        if trial.done() >= suspect.next_look {
            (suspect.next_look, suspect.is_doubtful) = (2 * trial.done(), trial.has_doubts());
        }
        if verdict.is_some() || trial.is_over() {
            suspects.remove(index);
        }
        verdict.map(|verdict| Catch { property: property.name.clone(), verdict })
    }
}
