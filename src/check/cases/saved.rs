//! The saved cases of a property, which every run tests first.

use super::case::{Candidate, Case, Outcome, Tested, drawn_values};
use super::drawer::Source;
use super::tester::Tester;
use crate::check::property::Regression;
use crate::engine::Halt;
use crate::source::Place;

/// What became of the saved cases.
#[derive(Default)]
pub struct Retested {
    /// How many were decided.
    pub cases: u64,
    /// The first that fails.
    pub failure: Option<(Place, Case)>,
    /// The others, each with the reason.
    pub untested: Vec<(Place, String)>,
}

/// Runs the property on each of its saved cases.
pub fn retest(tester: &mut Tester) -> Retested {
    let mut retested = Retested::default();
    for saved in &tester.property().regressions {
        match decide(tester, saved) {
            Ok(Tested { case, outcome }) => {
                retested.cases += 1;
                if outcome == Outcome::Failed {
                    retested.failure.get_or_insert((saved.place.clone(), case));
                }
            }
            Err(reason) => retested.untested.push((saved.place.clone(), reason)),
        }
    }
    retested
}

/// The case `saved`, which has passed or failed; or why it has done neither.
fn decide(tester: &mut Tester, saved: &Regression) -> Result<Tested, String> {
    const STALE: &str = "it no longer meets the assumptions; if that is meant, delete it";
    let calculus = tester.calculus();
    let drawn = drawn_values(tester.property(), &saved.values);
    let candidate = if tester.has_time() { tester.candidate(drawn, None, Source::Saved) } else { None };
    let Some(Candidate { case, halt }) = candidate else {
        return Err(if tester.has_time() { STALE.to_owned() } else { Halt::Time.describe(calculus) });
    };
    match tester.outcome(&case.values).unless_halted(halt) {
        outcome @ (Outcome::Passed | Outcome::Failed) => Ok(Tested { case, outcome }),
        Outcome::Halted(halt) => Err(halt.describe(calculus)),
        Outcome::Unended => Err("an evaluation in its assumptions does not end".to_owned()),
        Outcome::Discarded => match tester.assumptions.unmet(&case.values) {
            Some(premise) => Err(format!("{STALE}\nit {premise}")),
            None => Err(STALE.to_owned()),
        },
    }
}
