//! Questions about one statement, which all parts of the prover ask.

use crate::calculus::RelationId;
use crate::engine::{Halt, Solver, Statement, Terms};
use crate::kernel::presupposed;
use crate::term::Term;

/// The statement with these arguments, if all are known.
pub fn asked(relation: RelationId, known: &[Option<Term>]) -> Option<Statement> {
    known.iter().all(Option::is_some).then(|| Statement::new(relation, known.iter().flatten().cloned()))
}

/// Whether `fact`, a statement of a judgment that runs, holds.
pub fn holds(solver: &mut Solver, fact: &Statement) -> Result<bool, Halt> {
    let relation = &solver.calculus[fact.relation];
    let inputs: Terms = relation.select(&fact.args, false).cloned().collect();
    let solutions = solver.solve(fact.relation, &inputs)?;
    Ok(solutions.iter().any(|solution| relation.select(&fact.args, true).eq(&solution.outputs)))
}

/// Whether `statement` is known to meet the presuppositions of its judgment.
pub fn is_formed(solver: &mut Solver, statement: &Statement) -> bool {
    matches!(presupposed(solver, statement), Ok(Ok(())))
}

/// The number of nodes in its arguments.
pub fn size(statement: &Statement) -> usize {
    statement.args.iter().map(Term::size).sum()
}
