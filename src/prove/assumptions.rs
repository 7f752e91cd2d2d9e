//! What a goal takes to hold of its abstract terms. The kernel trusts none of it: a certificate
//! lists it all, as the hypotheses of what it proves.

use crate::notation::SortKind;
use crate::solve::{Env, Statement};
use crate::source::Diagnostic;
use crate::spec::theory::Clause;
use crate::spec::{Calculus, Op};
use crate::term::{Name, Term};
use std::collections::BTreeSet;

/// A goal may assume this many facts, with those that follow by transitivity.
const MAX_FACTS: usize = 2_000;

#[derive(Clone)]
pub struct Assumptions {
    /// The goal's abstract terms.
    pub terms: BTreeSet<Name>,
    /// What its file says of them.
    pub stated: Vec<Statement>,
    /// That, what the theory says of every abstract term, and what follows by transitivity.
    pub all: Vec<Statement>,
}

/// The abstract terms in `statement`.
pub fn abstract_terms(calculus: &Calculus, statement: &Statement) -> BTreeSet<Name> {
    let mut found = BTreeSet::new();
    let mut note =
        |name: Name| found.extend((calculus.syntax[name.sort].kind != SortKind::Name).then_some(name));
    statement.args.iter().for_each(|arg| arg.each_name(&mut note));
    found
}

impl Assumptions {
    /// The assumptions of `goal`, if it has abstract terms. `maps` are the file's declarations.
    pub fn about<'s>(
        calculus: &Calculus,
        goal: &Statement,
        stated: impl Iterator<Item = &'s Statement>,
        maps: &[Term],
    ) -> Result<Option<Assumptions>, Diagnostic> {
        let terms = abstract_terms(calculus, goal);
        if terms.is_empty() {
            return Ok(None);
        }
        let mut stated = transitive_closure(calculus, stated.cloned().collect())?;
        stated.retain(|fact| abstract_terms(calculus, fact).is_subset(&terms));
        let mut all = stated.clone();
        for (sort, clause) in &calculus.theory.format.abstracts {
            for &name in terms.iter().filter(|name| name.sort == *sort) {
                all.extend(clause.calls(calculus, &[maps, &[Term::Name(name)]].concat()));
            }
        }
        Ok(Some(Assumptions { terms, stated, all }))
    }
}

fn transitive_closure(calculus: &Calculus, facts: Vec<Statement>) -> Result<Vec<Statement>, Diagnostic> {
    let (mut waiting, mut closed) = (std::collections::VecDeque::from(facts), Vec::<Statement>::new());
    while let Some(fact) = waiting.pop_front() {
        if closed.contains(&fact) || abstract_terms(calculus, &fact).is_empty() {
            continue;
        }
        let is_transitive = calculus.theory.format.transitive.contains(&fact.relation);
        for other in closed.iter().filter(|other| is_transitive && other.relation == fact.relation) {
            let linked = [(other, &fact), (&fact, other)]
                .into_iter()
                .filter(|(first, second)| first.args[1] == second.args[0]);
            waiting.extend(linked.map(|(first, second)| first.with_arg(1, &second.args[1])));
        }
        closed.push(fact);
        if closed.len() > MAX_FACTS {
            return Err(Diagnostic::new(format!("this goal has more than {MAX_FACTS} assumptions")));
        }
    }
    Ok(closed)
}

impl Clause {
    /// The judgments that it calls on `known`, without running them.
    fn calls(&self, calculus: &Calculus, known: &[Term]) -> Vec<Statement> {
        let mut env = Env::new(&self.metas);
        env.slots[..known.len()].clone_from_slice(known);
        let calls = self.steps.iter().map_while(|step| match &step.op {
            Op::Call(relation, inputs, _) if inputs.len() == calculus[*relation].params.len() => {
                Some(Statement::new(*relation, inputs.iter().map(|pat| env.build(pat))))
            }
            _ => None,
        });
        calls.collect()
    }
}
