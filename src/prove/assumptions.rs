//! What a goal takes to hold of its abstract terms. Nothing checks that any term meets it, so verdicts and
//! certificates list all of it.

use crate::engine::{Env, Halt, Op, Solver, Statement, Terms};
use crate::load::{Calculus, Clause};
use crate::term::{Name, Term};
use rustc_hash::FxHashSet;
use std::collections::{BTreeSet, VecDeque};

/// A goal may assume this many facts, with those that follow by transitivity.
pub const MAX_FACTS: usize = 2_000;

#[derive(Clone)]
pub struct Assumptions {
    /// The abstract terms.
    pub terms: BTreeSet<Name>,
    /// What the file says of them, and what the theory says of every abstract term.
    pub all: Vec<Statement>,
    /// The file's declarations.
    pub maps: Vec<Term>,
}

/// The abstract terms in `statement`.
pub fn abstract_terms(calculus: &Calculus, statement: &Statement) -> BTreeSet<Name> {
    let mut found = BTreeSet::new();
    let mut note = |name: Name| found.extend(calculus.syntax.is_opaque(name).then_some(name));
    statement.args.iter().for_each(|arg| arg.each_name(&mut note));
    found
}

impl Assumptions {
    /// `stated`, and what the theory says of each of `terms`; `None` if there are no terms.
    pub fn new(
        calculus: &Calculus,
        terms: BTreeSet<Name>,
        stated: Vec<Statement>,
        maps: Vec<Term>,
    ) -> Option<Assumptions> {
        let mut all = stated;
        for (sort, clause) in &calculus.theory.format.abstracts {
            for &name in terms.iter().filter(|name| name.sort == *sort) {
                all.extend(clause.calls(calculus, &[&maps[..], &[Term::Name(name)]].concat()));
            }
        }
        let mut seen = FxHashSet::default();
        all.retain(|fact| seen.insert(fact.clone()));
        (!terms.is_empty()).then_some(Assumptions { terms, all, maps })
    }
}

/// Whether `fact`, a statement of a judgment that runs, holds.
pub fn holds(solver: &mut Solver, fact: &Statement) -> Result<bool, Halt> {
    let relation = &solver.calculus[fact.relation];
    let solutions =
        solver.solve(fact.relation, &relation.select(&fact.args, false).cloned().collect::<Terms>())?;
    Ok(solutions.iter().any(|solution| relation.select(&fact.args, true).eq(&solution.outputs)))
}

/// `facts`, and what follows from them by the theory's `transitive` item; `None` if that is over [`MAX_FACTS`].
pub fn transitive_closure(solver: &Solver, facts: &[Statement]) -> Result<Option<Vec<Statement>>, Halt> {
    let (calculus, mut seen) = (solver.calculus, FxHashSet::default());
    let (mut waiting, mut closed) = (VecDeque::from(facts.to_vec()), Vec::<Statement>::new());
    while let Some(fact) = waiting.pop_front() {
        if !seen.insert(fact.clone()) || abstract_terms(calculus, &fact).is_empty() {
            continue;
        }
        solver.check_clock()?;
        let is_transitive = calculus.theory.format.transitive.contains(&fact.relation);
        for other in closed.iter().filter(|other| is_transitive && other.relation == fact.relation) {
            let linked = [(other, &fact), (&fact, other)]
                .into_iter()
                .filter(|(first, second)| first.args[1] == second.args[0]);
            waiting.extend(linked.map(|(first, second)| first.with_arg(1, &second.args[1])));
        }
        closed.push(fact);
        if closed.len() > MAX_FACTS {
            return Ok(None);
        }
    }
    Ok(Some(closed))
}

impl Clause {
    /// The judgments that it calls on `known`, without running them.
    fn calls(&self, calculus: &Calculus, known: &[Term]) -> Vec<Statement> {
        let env = Env::given(self, known);
        let calls = self.steps.iter().map_while(|step| match &step.op {
            Op::Call(relation, inputs, _) if inputs.len() == calculus[*relation].params.len() => {
                Some(Statement::new(*relation, inputs.iter().map(|pat| env.build(pat))))
            }
            _ => None,
        });
        calls.collect()
    }
}
