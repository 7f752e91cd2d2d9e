//! Looks for a witness against a goal, at instances of its abstract terms.

use super::separate::Separator;
use super::values::{ValueSource, Values, groups, statement_at};
use super::witness::Witness;
use crate::calculus::Statement;
use crate::generate::derive_seed;
use crate::notation::show_term;
use crate::prove::goals::Goal;
use crate::prove::statement::{is_formed, size};
use std::ops::Range;

/// A goal over abstract terms gets this many contexts at each instance of them.
const CASES_PER_INSTANCE: u64 = 30;
/// After the first instance with a witness, so many small ones of open terms are tried for a simpler witness.
const FURTHER_INSTANCES: u64 = 24;
/// They take turns at this many sizes.
const SMALL_SIZES: u64 = 2;

/// The instance of `goal` that a witness among the contexts numbered `cases` is about, and that witness.
pub fn find(separator: Separator, goal: &Goal, seed: u64, cases: Range<u64>) -> Option<(Statement, Witness)> {
    // A counterexample need not meet the hypotheses.
    if separator.item.relation != goal.statement.relation || !goal.setting.hypotheses.is_empty() {
        return None;
    }
    let Some(assumptions) = &goal.in_force else {
        return Some((goal.statement.clone(), separator.separate(&goal.statement, seed, cases)?));
    };
    let groups = groups(separator.calculus, assumptions, &goal.statement)?;
    let mut source = ValueSource::new(separator, assumptions, &groups);
    let (values, statement, mut witness) = if goal.assumptions.is_some() || source.has_open_terms() {
        at_instances(separator, &mut source, &goal.statement, seed, cases.clone())?
    } else {
        (Values::new(), goal.statement.clone(), separator.separate(&goal.statement, seed, cases.clone())?)
    };
    let values = source.complete(values, derive_seed(seed, cases.end))?;
    witness.values = source.shown(values);
    let text = |(name, value, sort): &(String, _, _)| {
        (name.clone(), show_term(&separator.calculus.syntax, value, *sort))
    };
    witness.instance = witness.values.iter().map(text).collect();
    Some((statement, witness))
}

/// Values for the abstract terms of `statement`, the statement at them, and a witness against that.
fn at_instances(
    separator: Separator,
    source: &mut ValueSource,
    statement: &Statement,
    seed: u64,
    cases: Range<u64>,
) -> Option<(Values, Statement, Witness)> {
    let (mut solver, has_open_terms) = (separator.solver(), source.has_open_terms());
    let mut attempt = |seed, number| {
        let values = source.draw(seed, number)?;
        let statement = statement_at(statement, &values);
        let is_formed = is_formed(&mut solver, &statement);
        let witness = is_formed.then(|| separator.separate(&statement, seed, 0..CASES_PER_INSTANCE))??;
        Some((values, statement, witness))
    };
    let is_in_time = |_: &u64| !separator.calculus.host().has_passed(separator.deadline);
    let mut starts = cases.step_by(CASES_PER_INSTANCE as usize).take_while(is_in_time);
    let first = starts.find_map(|start| attempt(derive_seed(seed, start), start / CASES_PER_INSTANCE))?;
    let further = (0..if has_open_terms { FURTHER_INSTANCES } else { 0 }).take_while(is_in_time);
    let further = further.filter_map(|number| attempt(derive_seed(!seed, number), number % SMALL_SIZES));
    [first].into_iter().chain(further).min_by_key(|(_, statement, _)| size(statement))
}
