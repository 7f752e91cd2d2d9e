//! What a goal takes to hold of its abstract terms. Nothing checks that any term meets it, so verdicts and
//! certificates list all of it.

use crate::calculus::Statement;
use crate::engine::{Clause, Env, Halt, Op, Solver};
use crate::load::Calculus;
use crate::prove::theory::Theory;
use crate::term::{Name, Term};
use rustc_hash::FxHashSet;
use std::collections::{BTreeSet, VecDeque};

/// A goal may assume this many facts, with those that follow by transitivity.
pub const MAX_FACTS: usize = 2_000;

/// Some abstract terms, and what is assumed of them.
#[derive(Clone)]
pub struct Assumptions {
    /// The abstract terms.
    pub terms: BTreeSet<Name>,
    /// What the file says of them, and what the theory says of every abstract term.
    pub all: Vec<Statement>,
    /// The file's declarations.
    pub maps: Vec<Term>,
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
        for (sort, clause) in &Theory::of(calculus).format.abstracts {
            for name in terms.iter().filter(|name| name.sort == *sort) {
                all.extend(calls_of(calculus, clause, &[&maps[..], &[Term::Name(name.clone())]].concat()));
            }
        }
        let mut seen = FxHashSet::default();
        all.retain(|fact| seen.insert(fact.clone()));
        (!terms.is_empty()).then_some(Assumptions { terms, all, maps })
    }
}

/// The judgments that `clause` starts by calling on `known`. They are not run.
fn calls_of(calculus: &Calculus, clause: &Clause, known: &[Term]) -> Vec<Statement> {
    let env = Env::given(clause, known);
    let calls = clause.plan.steps.iter().map_while(|step| match &step.op {
        Op::Call(relation, inputs, _) if inputs.len() == calculus[*relation].params.len() => {
            Some(Statement::new(*relation, inputs.iter().map(|pat| env.build(pat))))
        }
        _ => None,
    });
    calls.collect()
}

/// The abstract terms in `statement`.
pub fn abstract_terms(calculus: &Calculus, statement: &Statement) -> BTreeSet<Name> {
    let mut found = BTreeSet::new();
    for arg in statement.args.iter() {
        arg.each_name(&mut |name| {
            if calculus.syntax.is_opaque(name) {
                found.insert(name.clone());
            }
        });
    }
    found
}

/// `facts`, and what follows from them by the theory's `transitive` item; `None` if that is over [`MAX_FACTS`].
pub fn transitive_closure(solver: &Solver, facts: &[Statement]) -> Result<Option<Vec<Statement>>, Halt> {
    let (calculus, mut seen) = (solver.calculus, FxHashSet::default());
    let transitive = &Theory::of(calculus).format.transitive;
    let (mut waiting, mut closed) = (VecDeque::from(facts.to_vec()), Vec::<Statement>::new());
    while let Some(fact) = waiting.pop_front() {
        if !seen.insert(fact.clone()) || abstract_terms(calculus, &fact).is_empty() {
            continue;
        }
        solver.check_clock()?;
        if transitive.contains(&fact.relation) {
            for other in closed.iter().filter(|other| other.relation == fact.relation) {
                for (first, second) in [(other, &fact), (&fact, other)] {
                    if first.args[1] == second.args[0] {
                        waiting.push_back(first.with_arg(1, &second.args[1]));
                    }
                }
            }
        }
        closed.push(fact);
        if closed.len() > MAX_FACTS {
            return Ok(None);
        }
    }
    Ok(Some(closed))
}
