//! A search for a counterexample that needs no report.

use super::claim::ThenClauses;
use super::series::{Series, Strategy};
use super::shrink::shrink;
use super::tester::Tester;
use crate::check::property::Property;
use crate::load::Calculus;
use crate::term::Term;
use std::ops::Range;
use std::time::Instant;

/// Searches `cases` for a counterexample in which the first metavariables have the values `known`, on
/// this thread and with no oracle. Gives the values of all metavariables at the shrunk failure; one that
/// the assumptions do not compute holds anything.
pub fn counterexample(
    calculus: &Calculus,
    property: &Property,
    known: &[Term],
    seed: u64,
    cases: Range<u64>,
    deadline: Option<Instant>,
) -> Option<Vec<Term>> {
    let mut tester = Tester::new(calculus, property, seed, deadline);
    for (slot, value) in tester.drawer.known.iter_mut().zip(known) {
        *slot = Some(value.clone());
    }
    let mut series = Series::new(tester, Strategy::Random);
    let mut tally = series.empty_tally();
    let is_in_time = |_: &u64| !calculus.host().has_passed(deadline);
    let failure = cases.take_while(is_in_time).find_map(|index| series.test(index, &mut tally))?;
    let shrunk = shrink(&mut series.tester, failure).case;
    let assumptions = &mut series.tester.assumptions;
    assumptions.allow_for_reasons();
    Some(ThenClauses::failing_solution(assumptions, &shrunk.values)?.slots)
}
