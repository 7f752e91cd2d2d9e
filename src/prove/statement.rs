//! Questions about one statement, which all parts of the prover ask.

use crate::calculus::{RelationId, Role, Syntax};
use crate::engine::{Halt, Solver, Statement, Terms};
use crate::kernel::presupposed;
use crate::term::{SortId, Term};
use rustc_hash::FxHashSet;
use std::collections::VecDeque;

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

/// The distinct parts of `terms` that use no binder around them, outermost first.
pub fn subterms<'t>(terms: impl IntoIterator<Item = &'t Term>) -> Vec<&'t Term> {
    let (mut found, mut seen, mut waiting) = (Vec::new(), FxHashSet::default(), VecDeque::from_iter(terms));
    while let Some(term) = waiting.pop_front() {
        if seen.insert(term) {
            found.extend(term.is_locally_closed().then_some(term));
            waiting.extend(term.kids());
        }
    }
    found
}

/// The sort of `term`, if it is a name or has a production.
pub fn sort_of(syntax: &Syntax, term: &Term) -> Option<SortId> {
    match (term, term.form().map(|form| syntax[form].role)) {
        (Term::Name(name), _) => Some(name.sort),
        (_, Some(Role::Production(sort))) => Some(syntax.base(sort)),
        _ => None,
    }
}

/// `term`, with `new` wherever it has `old`.
pub fn replaced(term: &Term, old: &Term, new: &Term) -> Term {
    term.rewrite(0, &mut |part, _| match part {
        _ if part == old => Some(new.clone()),
        _ => (part.size() < old.size()).then(|| part.clone()),
    })
}
