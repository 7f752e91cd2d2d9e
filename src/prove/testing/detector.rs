//! The goals of a calculus as a test of its mutants. An axiom that generated cases can do without may yet
//! be needed where types are abstract.

use crate::calculus::RuleId;
use crate::check::mutation::{Catch, Detector};
use crate::check::{CheckVerdict, Usage};
use crate::load::Calculus;
use crate::load::files::goal_files;
use crate::prove::goals::read_all_goals;
use crate::prove::session::{ProveOptions, Session, Verdict};
use crate::source::{Diagnostic, Source};
use std::sync::Arc;

/// Notices a mutant that no longer proves a goal.
#[derive(Default)]
pub struct GoalDetector(Vec<ProvedGoals>);

/// The goals of one file that the calculus proves, each with what its proof rests on.
struct ProvedGoals {
    source: Arc<Source>,
    goals: Vec<(String, Usage)>,
}

impl GoalDetector {
    /// Adds the goal files in the folders of `calculus`.
    pub fn add_own_files(&mut self, calculus: &Calculus) -> Result<(), Diagnostic> {
        for source in goal_files(&calculus.loader.host, &calculus.name)? {
            // A folder may hold goals that are meant for a variant.
            let _ = self.add_file(calculus, source);
        }
        Ok(())
    }

    /// Attempts each goal of `source` alone. Those that are not proved can tell no mutant apart.
    pub fn add_file(&mut self, calculus: &Calculus, source: Arc<Source>) -> Result<(), Diagnostic> {
        let mut session = Session::new(calculus, ProveOptions::default());
        let mut goals = Vec::new();
        for (name, goal) in read_all_goals(calculus, &source)? {
            let goal = goal?;
            if let (Verdict::Proved(_), usage) = Usage::of(|| session.attempt_alone(&goal, None)) {
                goals.push((name, usage));
            }
        }
        self.0.push(ProvedGoals { source, goals });
        Ok(())
    }
}

impl Detector for GoalDetector {
    fn is_empty(&self) -> bool {
        self.0.iter().all(|file| file.goals.is_empty())
    }

    fn detect(&self, mutated: &Calculus, rule: RuleId) -> Option<Catch> {
        self.0.iter().find_map(|file| file.first_lost(mutated, rule))
    }
}

impl ProvedGoals {
    /// The first that `mutated` does not prove, where `rule` is the one that it breaks.
    fn first_lost(&self, mutated: &Calculus, rule: RuleId) -> Option<Catch> {
        let affected: Vec<_> = self.goals.iter().filter(|(_, usage)| usage.has(rule)).collect();
        if affected.is_empty() {
            return None;
        }
        let stated = read_all_goals(mutated, &self.source).unwrap_or_default();
        let mut session = Session::new(mutated, ProveOptions::default());
        for (name, _) in affected {
            let verdict = match stated.iter().find(|(other, _)| other == name) {
                Some((_, Ok(goal))) => match session.attempt_alone(goal, None) {
                    Verdict::Proved(_) => continue,
                    Verdict::Refuted(_) => CheckVerdict::Failed,
                    Verdict::Unknown(_) => CheckVerdict::Undecided,
                },
                _ => CheckVerdict::Undecided,
            };
            return Some(Catch { property: format!("goal {name}"), verdict });
        }
        None
    }
}
