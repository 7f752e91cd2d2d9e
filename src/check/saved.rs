//! The saved cases of a property, which every run tests first.

use super::case::{Case, Outcome, Tester};
use super::regression::Regression;
use crate::engine::Halt;
use crate::source::Place;

/// One search may miss a derivation, and a saved case must not be lost to that.
const SEARCHES: u64 = 200;

/// What became of the saved cases.
#[derive(Default)]
pub(super) struct Retested {
    /// How many were decided.
    pub cases: u64,
    /// The first that fails.
    pub failure: Option<(Place, Case)>,
    /// The others, each with the reason.
    pub untested: Vec<(Place, String)>,
}

impl Tester<'_> {
    /// Runs the property on a saved case; `None` if that no longer meets its `for all` clauses.
    fn retest(&mut self, saved: &Regression) -> Option<(Outcome, Case)> {
        let drawn = self.property.drawn().filter_map(|slot| saved.values[slot as usize].clone()).collect();
        let derived = self.derived(drawn, None, SEARCHES)?;
        let (case, outcome) = self.evaluate_derived(derived, false);
        Some((outcome, case))
    }

    /// Runs the property on each saved case.
    pub(super) fn retest_all(&mut self) -> Retested {
        let mut retested = Retested::default();
        for saved in &self.property.regressions {
            let tested = self.solver.check_clock().ok().and_then(|()| self.retest(saved));
            let reason = match tested {
                Some((outcome @ (Outcome::Passed | Outcome::Failed), case)) => {
                    retested.cases += 1;
                    if outcome == Outcome::Failed {
                        retested.failure.get_or_insert((saved.place.clone(), case));
                    }
                    continue;
                }
                Some((Outcome::Halted(halt), _)) => halt.describe(self.calculus),
                Some((Outcome::Unended, _)) => "an evaluation in its assumptions does not end".to_owned(),
                None if self.solver.check_clock().is_err() => Halt::Time.describe(self.calculus),
                discarded => {
                    let unmet = discarded.and_then(|(_, case)| self.unmet(&case));
                    let unmet = unmet.map_or(String::new(), |premise| format!("\nit {premise}"));
                    format!("it no longer meets the assumptions; if that is meant, delete it{unmet}")
                }
            };
            retested.untested.push((saved.place.clone(), reason));
        }
        retested
    }
}
