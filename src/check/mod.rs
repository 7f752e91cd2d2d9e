//! Tests properties: draws cases, runs their claims, counts what happened, and shrinks failures.

mod against;
mod case;
mod claims;
mod coverage;
mod instances;
mod lemma;
mod matrix;
mod mutant;
mod mutate;
mod property;
mod regression;
mod report;
mod run;
mod saved;
mod shrink;
mod tally;
mod trial;

pub use against::Visitor;
pub use case::{Tester, Values};
pub use coverage::{Coverage, LemmaCount};
pub use lemma::{LemmaInstance, Scripted, Scripts};
pub use matrix::{Column, Matrix, Row};
pub use mutant::Mutant;
pub use mutate::{Catch, Hunter};
pub use property::{Drawing, Property};
pub use report::{CheckVerdict, Counterexample, CoverCount, Report, obstacle};
pub use run::{CheckOptions, MAX_JOBS, Progress, run};
pub use trial::Baseline;

use crate::engine::Oracle;
use crate::load::Calculus;
use crate::term::Term;
use std::ops::Range;
use std::time::Instant;

/// Makes the oracle of one thread, which gives up at a deadline.
pub type Oracles = for<'c> fn(&'c Calculus, Option<Instant>) -> Box<Oracle<'c>>;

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
    let mut tester = Tester::new(calculus, property, seed, deadline).knowing(known);
    let mut tally = tally::Tally::new(calculus, property);
    let is_in_time = |_: &u64| deadline.is_none_or(|deadline| Instant::now() < deadline);
    let failure = cases.take_while(is_in_time).find_map(|index| tester.test(index, &mut tally))?;
    let (shrunk, _) = tester.shrink(failure);
    tester.witness(&shrunk.values).map(|(values, _)| values)
}
