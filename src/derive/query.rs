//! Search as `greff judge` uses it: on a judgment with gaps.

use super::question::Question;
use super::rounds::{Outcome, solve};
use crate::calculus::Statement;
use crate::certify::Listing;
use crate::engine::{Allowance, Limits};
use crate::load::Calculus;
use crate::run::{Judged, Query};
use crate::source::Diagnostic;

/// The answer to a query.
pub struct Answered {
    /// Its verdict.
    pub judged: Judged,
    /// Why it may have solutions beside those that `judged` has.
    pub limit: Option<String>,
    /// If its judgment is declarative, the lines of each derivation, with a least term where any would do.
    pub listings: Vec<Listing>,
}

impl From<Judged> for Answered {
    fn from(judged: Judged) -> Answered {
        Answered { judged, limit: None, listings: Vec::new() }
    }
}

/// Searches up to so many `solutions` of `query`, in so many `steps` or else the usual number.
pub fn answer_query(calculus: &Calculus, query: &Query, solutions: usize, steps: Option<i64>) -> Answered {
    let (args, usual) = (query.with_gaps(calculus), Allowance::within(Limits::default()));
    let allowance = Allowance { solutions, explains: true, steps: steps.unwrap_or(usual.steps), ..usual };
    let Outcome { solutions, halt, reason, .. } =
        solve(calculus, &Question::Call(query.relation, &args), allowance);
    let limit = halt.map(|halt| halt.describe(calculus));
    if solutions.is_empty() {
        return limit.map_or_else(|| Judged::Fails(failure(reason)), Judged::Unknown).into();
    }
    let (mut derivations, mut listings) = (Vec::new(), Vec::new());
    let mut limit = limit;
    for solution in solutions {
        if calculus[query.relation].is_declarative() {
            derivations.extend(solution.derivations);
            listings.push(solution.listing);
            continue;
        }
        if !solution.is_one_term() {
            limit.get_or_insert_with(|| "where any term would do, one is shown".to_owned());
        }
        let instance =
            Query { relation: query.relation, args: solution.terms.into_iter().map(Some).collect() };
        match instance.run(calculus) {
            Judged::Holds(found) => derivations.extend(found),
            other => return other.into(),
        }
    }
    Answered { judged: Judged::Holds(derivations), limit, listings }
}

/// A derivation of `statement`, whose judgment is declarative, or why it has none; unless `allowance` is too little.
pub fn derivation_of(
    calculus: &Calculus,
    statement: &Statement,
    allowance: Allowance,
) -> Option<Result<Listing, Diagnostic>> {
    let Outcome { mut solutions, halt, reason, .. } =
        solve(calculus, &Question::Call(statement.relation, &statement.args), allowance);
    match solutions.pop() {
        Some(solution) => Some(Ok(solution.listing)),
        None => halt.is_none().then(|| Err(failure(reason))),
    }
}

fn failure(reason: Option<String>) -> Diagnostic {
    Diagnostic::new("the judgment does not hold").note(reason.unwrap_or_default())
}
