//! The goals of a file that one run attempts.

use super::file::{Reading, read_goals};
use crate::load::Calculus;
use crate::source::{Diagnostic, Source};
use std::sync::Arc;
use std::time::Duration;

/// Which goals to attempt, and how.
pub struct Selection<'a> {
    /// Their names; all of them if there are none.
    pub names: &'a [String],
    /// The axioms, lemmas and tables to switch off in each.
    pub without: &'a [String],
    /// How long each may take.
    pub timeout: Duration,
}

impl Selection<'_> {
    /// Reads the selected goals of `source`. There is at least one. `doubt` gets any error that may come of
    /// reading the file with the wrong calculus, and can add advice to it.
    pub fn read(
        &self,
        calculus: &Calculus,
        source: &Arc<Source>,
        doubt: impl Fn(Diagnostic) -> Diagnostic,
    ) -> Result<Vec<(String, Reading)>, Diagnostic> {
        let is_wanted = |name: &str| self.names.is_empty() || self.names.iter().any(|wanted| wanted == name);
        let mut goals = read_goals(calculus, source, &is_wanted, Some(self.timeout)).map_err(&doubt)?;
        let (file, names) = (source.name(), || goals.iter().map(|(name, _)| name.as_str()));
        if let Some(missing) = self.names.iter().find(|wanted| names().all(|name| name != *wanted)) {
            return Err(Diagnostic::new(format!("{file} has no goal `{missing}`")).suggest(missing, names()));
        }
        if goals.is_empty() {
            return Err(Diagnostic::new(format!("{file} has no goals")));
        }
        goals.retain(|(name, _)| is_wanted(name));
        // One goal that can be read shows that the calculus is the right one.
        if goals.iter().all(|(_, reading)| matches!(reading, Reading::Faulty(_)))
            && let Some((_, Reading::Faulty(last))) = goals.last_mut()
        {
            *last = doubt(last.clone());
        }
        for (_, reading) in &mut goals {
            let Reading::Goal(goal) = reading else { continue };
            for name in self.without {
                **goal = goal.clone().without(calculus, name)?;
            }
        }
        Ok(goals)
    }
}
