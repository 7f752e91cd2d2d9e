//! The goals of a calculus as a test of its mutants. An axiom that generated cases can do without may yet
//! be needed where types are abstract.

use super::goals::read_all_goals;
use super::session::{ProveOptions, Session, Verdict};
use crate::calculus::RuleId;
use crate::check::CheckVerdict;
use crate::check::Usage;
use crate::check::mutation::Catch;
use crate::load::Calculus;
use crate::source::{Diagnostic, Source};
use std::sync::Arc;

/// The goals of one file that the calculus proves, each with what its proof rests on.
pub struct ProvedGoals {
    source: Arc<Source>,
    goals: Vec<(String, Usage)>,
}

impl ProvedGoals {
    /// Attempts each goal of `source` alone. Those that are not proved can tell no mutant apart.
    pub fn new(calculus: &Calculus, source: Arc<Source>) -> Result<ProvedGoals, Diagnostic> {
        let (mut session, mut goals) = (Session::new(calculus, ProveOptions::default()), Vec::new());
        for (name, goal) in read_all_goals(calculus, &source)? {
            let goal = goal?;
            if let (Verdict::Proved(_), usage) = Usage::of(|| session.attempt_alone(&goal, None)) {
                goals.push((name, usage));
            }
        }
        Ok(ProvedGoals { source, goals })
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.goals.is_empty()
    }

    /// The first that `mutated` does not prove, where `rule` is the one that it breaks.
    pub fn first_lost(&self, mutated: &Calculus, rule: RuleId) -> Option<Catch> {
        let mut suspects = self.goals.iter().filter(|(_, usage)| usage.has(rule)).peekable();
        suspects.peek()?;
        let stated = read_all_goals(mutated, &self.source).unwrap_or_default();
        let mut session = Session::new(mutated, ProveOptions::default());
        suspects.find_map(|(name, _)| {
            let goal =
                stated.iter().find(|(other, _)| other == name).and_then(|(_, goal)| goal.as_ref().ok());
            let verdict = match goal.map(|goal| session.attempt_alone(goal, None)) {
                Some(Verdict::Proved(_)) => return None,
                Some(Verdict::Refuted(_)) => CheckVerdict::Failed,
                _ => CheckVerdict::Undecided,
            };
            Some(Catch { property: format!("goal {name}"), verdict })
        })
    }
}
