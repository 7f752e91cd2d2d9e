//! Goal files as a way to notice mutants.

use crate::calculus::RuleId;
use crate::check::mutation::{Catch, Detector};
use crate::load::Calculus;
use crate::prove::reprove::ProvedGoals;
use crate::source::{Diagnostic, Source};
use std::sync::Arc;

/// Notices a mutant that no longer proves a goal.
#[derive(Default)]
pub struct GoalDetector(Vec<ProvedGoals>);

impl GoalDetector {
    /// Adds the goal files in the folders of `calculus`.
    pub fn add_own_files(&mut self, calculus: &Calculus) -> Result<(), Diagnostic> {
        for source in calculus.goal_files()? {
            // A folder may hold goals that are meant for a variant.
            let _ = self.add_file(calculus, source);
        }
        Ok(())
    }

    /// Adds those goals of `source` that `calculus` proves.
    pub fn add_file(&mut self, calculus: &Calculus, source: Arc<Source>) -> Result<(), Diagnostic> {
        self.0.push(ProvedGoals::new(calculus, source)?);
        Ok(())
    }
}

impl Detector for GoalDetector {
    fn is_empty(&self) -> bool {
        self.0.iter().all(ProvedGoals::is_empty)
    }

    fn detect(&self, mutated: &Calculus, rule: RuleId) -> Option<Catch> {
        self.0.iter().find_map(|file| file.first_lost(mutated, rule))
    }
}
