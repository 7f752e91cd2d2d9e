//! Questions about one statement, which all parts of the prover ask.

use crate::calculus::{Definition, RelationId, Role, Statement, Syntax};
use crate::certify::presupposed;
use crate::engine::{Halt, Solver, Terms};
use crate::term::{FormId, Name, SortId, Term};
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

/// The argument of a judgment that gives types to the variables of its left side.
#[derive(Clone, Copy)]
pub struct Context {
    /// Its position.
    pub at: usize,
    /// The position of the type of that side.
    pub of_type: usize,
    /// The sort of the names of the variables.
    pub names: SortId,
    /// Whether they are terms of another sort than the sides, as values are in computations.
    pub is_foreign: bool,
    entry: FormId,
    variable: FormId,
    /// The production by which the type of a variable is that of a term, if they are of two sorts.
    injection: Option<FormId>,
}

impl Context {
    /// That of `relation`, whose sides have these `pairs` of arguments, if its entries are a name and a type.
    pub fn of(calculus: &Definition, relation: RelationId, pairs: &[[usize; 2]]) -> Option<Context> {
        let (syntax, params) = (&calculus.syntax, &calculus[relation].params);
        let lefts = || (0..params.len()).filter(|at| pairs.iter().all(|pair| pair[1] != *at));
        lefts().find_map(|at| {
            let entry = syntax.collection(params[at].sort).filter(|map| map.keyed)?.entry;
            let [name, of_name] = &syntax[entry].fields[..] else { return None };
            let sort = params[pairs[0][0]].sort;
            let own = syntax.variable_form(sort, name.sort);
            let foreign = || syntax.variables_of(sort).filter(|it| it.2 == name.sort).map(|it| it.0);
            let (variable, is_foreign) = (own.or_else(foreign)?, own.is_none());
            let (of_type, injection) = lefts().filter(|&other| other != pairs[0][0]).find_map(|other| {
                let types = syntax.base(params[other].sort);
                if types == syntax.base(of_name.sort) {
                    return Some((other, None));
                }
                // Such as the type of the computations that return a value.
                let returns = |form: &FormId| {
                    is_foreign && matches!(&syntax[*form].fields[..], [only] if only.sort == of_name.sort)
                };
                let injection = syntax.variable_form(types, of_name.sort);
                Some((other, Some(injection.or_else(|| syntax[types].forms.iter().copied().find(returns))?)))
            })?;
            Some(Context { at, of_type, names: name.sort, is_foreign, entry, variable, injection })
        })
    }

    /// The entry that gives `name` the type of a term, if a variable can have that.
    pub fn entry(&self, name: &Name, of_term: &Term) -> Option<Term> {
        let of_name = match self.injection {
            Some(injection) => of_term.kids().first().filter(|_| of_term.form() == Some(injection))?,
            None => of_term,
        };
        Some(Term::apply(self.entry, [Term::Name(name.clone()), of_name.clone()].into_iter().collect()))
    }

    /// The type that `statement` gives to the variable `name`, as that of a term.
    pub fn type_of(&self, statement: &Statement, name: &Term) -> Option<Term> {
        let own = statement.args[self.at].lookup(name)?.kids()[1].clone();
        Some(
            self.injection
                .map_or(own.clone(), |injection| Term::apply(injection, [own].into_iter().collect())),
        )
    }

    /// `name` as a term.
    pub fn variable(&self, name: &Name) -> Term {
        Term::apply(self.variable, [Term::Name(name.clone())].into_iter().collect())
    }
}
