//! Tests many mutants, and counts how many are caught.

use super::baseline::Baseline;
use super::catch::{Detector, Fate};
use super::mutant::Mutant;
use super::options::MutationOptions;
use super::race::Race;
use crate::check::cases::TheoremProver;
use crate::check::parallel::{Job, in_order};
use crate::load::Calculus;
use std::ops::ControlFlow;

/// What the mutants of a calculus are tested with.
pub struct Campaign<'c> {
    /// The calculus itself.
    pub calculus: &'c Calculus,
    /// Decides declarative premises.
    pub prover: &'c dyn TheoremProver,
    /// Those that the baselines were run with.
    pub options: &'c MutationOptions,
    /// The passing runs of the properties to use.
    pub baselines: &'c [Baseline],
    /// What is asked about a mutant that those do not notice soon.
    pub detector: &'c dyn Detector,
}

impl Campaign<'_> {
    /// Whether there is nothing that could catch a mutant.
    pub fn is_blind(&self) -> bool {
        self.baselines.is_empty() && self.detector.is_empty()
    }

    /// Tests `mutants`, and calls `show` on each in order, as soon as those before it are in.
    pub fn run<'m>(&self, mutants: &'m [Mutant], mut show: impl FnMut(&Mutant, &Fate) + Send) -> Score<'m> {
        let mut score = Score::default();
        let new_worker = || {
            |job: &Job| {
                let mutant = &mutants[job.number as usize];
                (mutant, self.test(mutant))
            }
        };
        in_order(
            self.calculus.host(),
            mutants.len() as u64,
            self.options.jobs,
            new_worker,
            |(mutant, fate)| {
                show(mutant, &fate);
                match fate {
                    Fate::Caught(catch) if catch.has_counterexample() => score.refuted += 1,
                    Fate::Caught(_) => score.undecided += 1,
                    Fate::Survived { is_cut_short } => {
                        score.survivors.push(mutant);
                        score.cut_short += usize::from(is_cut_short);
                    }
                    Fate::Unloadable(_) => {}
                }
                ControlFlow::Continue(())
            },
        );
        score
    }

    fn test(&self, mutant: &Mutant) -> Fate {
        let mutated = match mutant.load(self.calculus) {
            Ok(mutated) => mutated,
            Err(error) => return Fate::Unloadable(error),
        };
        Race::new(&mutated, mutant.rule, self.baselines, self.prover, self.options).run(self.detector)
    }
}

/// What became of the mutants that load.
#[derive(Default)]
pub struct Score<'m> {
    /// How many were caught by a counterexample.
    pub refuted: usize,
    /// How many more only made a property or goal undecided.
    pub undecided: usize,
    /// The rest.
    pub survivors: Vec<&'m Mutant>,
    /// How many of those had cases left when their work was used up.
    pub cut_short: usize,
}

impl Score<'_> {
    /// How many were caught in either way.
    pub fn caught(&self) -> usize {
        self.refuted + self.undecided
    }

    /// How many were tested.
    pub fn tested(&self) -> usize {
        self.caught() + self.survivors.len()
    }

    /// `count` as a percentage of those.
    pub fn share(&self, count: usize) -> f64 {
        100.0 * count as f64 / self.tested().max(1) as f64
    }
}
