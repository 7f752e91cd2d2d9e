//! Looks for a witness against a goal, at instances of its abstract terms.

use super::separate::Separator;
use super::values::{ValueSource, Values, groups, statement_at};
use super::witness::Witness;
use crate::engine::Statement;
use crate::generate::derive_seed;
use crate::notation::show_term;
use crate::prove::goals::Goal;
use crate::prove::statement::is_formed;
use std::ops::Range;

/// A goal over abstract terms gets this many contexts at each instance of them.
const CASES_PER_INSTANCE: u64 = 30;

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
    let text = |(name, value, sort): &(String, _, _)| (name.clone(), show_term(&separator.calculus.syntax, value, *sort));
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
    let mut solver = separator.solver();
    for first in cases.step_by(CASES_PER_INSTANCE as usize) {
        if separator.calculus.host().has_passed(separator.deadline) {
            break;
        }
        let seed = derive_seed(seed, first);
        let Some(values) = source.draw(seed, first / CASES_PER_INSTANCE) else { continue };
        let statement = statement_at(statement, &values);
        if is_formed(&mut solver, &statement)
            && let Some(witness) = separator.separate(&statement, seed, 0..CASES_PER_INSTANCE)
        {
            return Some((values, statement, witness));
        }
    }
    None
}
