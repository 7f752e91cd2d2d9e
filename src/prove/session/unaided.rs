//! Attempts a goal by its rules alone, as `greff judge` would: a judgment with modes is run, and any other is searched
//! by unification.

use crate::certify::{Line, Listing};
use crate::derive::derivation_of;
use crate::engine::{Allowance, Limits, Solver, Terms};
use crate::load::Calculus;
use crate::prove::goals::Goal;
use crate::prove::rules::Proof;
use crate::run::{Judged, Query};
use crate::source::Diagnostic;
use std::rc::Rc;
use std::time::Instant;

/// The lines of a derivation of `goal`, or why it has none, if so many `steps` show either.
pub fn unaided(
    calculus: &Calculus,
    goal: &Goal,
    steps: u64,
    deadline: Option<Instant>,
) -> Option<Result<Listing, Diagnostic>> {
    let (statement, relation) = (&goal.statement, &calculus[goal.statement.relation]);
    // With hypotheses or abstract terms, more may hold than the rules give.
    let is_plain = goal.setting.hypotheses.is_empty() && goal.in_force.is_none();
    if relation.is_declarative() {
        let limits = Limits { deadline, ..Limits::default() };
        let allowance = Allowance { steps: steps as i64, explains: true, ..Allowance::within(limits) };
        let found = goal.assumptions.is_none().then(|| derivation_of(calculus, statement, allowance))??;
        return (found.is_ok() || is_plain).then_some(found);
    }
    let mut solver = Solver::new(calculus).assuming(goal.facts());
    solver.limits.deadline = deadline;
    let inputs: Terms = relation.select(&statement.args, false).cloned().collect();
    let solutions = solver.solve(statement.relation, &inputs).ok()?;
    if let Some(found) =
        solutions.iter().find(|found| relation.select(&statement.args, true).eq(&found.outputs))
    {
        let line = Line {
            rule: found.rule,
            conclusion: statement.clone(),
            premises: Vec::new(),
            names: Vec::new(),
            witnesses: Vec::new(),
        };
        return Some(Ok(goal.listing(vec![line])));
    }
    let query =
        Query { relation: statement.relation, args: statement.args.iter().cloned().map(Some).collect() };
    match is_plain.then(|| query.run(calculus))? {
        Judged::Fails(failure) => Some(Err(failure)),
        Judged::Holds(_) | Judged::Passed(..) | Judged::Unknown(_) => None,
    }
}

/// The proof that `listing` is.
pub fn proof_of(listing: &Listing) -> Option<Rc<Proof>> {
    let mut proofs: Vec<Rc<Proof>> = Vec::new();
    for line in &listing.lines {
        let premises = line.premises.iter().map(|&premise| proofs[premise].clone()).collect();
        proofs.push(Proof::new(line.rule, line.conclusion.clone(), premises, line.names.clone()));
    }
    proofs.pop()
}
