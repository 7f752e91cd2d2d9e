//! What a goal takes to hold of its abstract terms. The kernel trusts none of it: a certificate
//! lists it all, as the hypotheses of what it proves.

use crate::solve::{Env, Halt, Solver, Statement, Terms};
use crate::source::Diagnostic;
use crate::spec::{Calculus, Clause, Goal, GoalKind, Op, Pat, Property, Slot};
use crate::term::{Name, Term, with_stack};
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
    let mut note = |name: Name| found.extend(calculus.syntax.is_opaque(name).then_some(name));
    statement.args.iter().for_each(|arg| arg.each_name(&mut note));
    found
}

impl Assumptions {
    /// The assumptions of a goal and its hypotheses, if those have abstract terms. `maps` are the file's declarations.
    pub fn about<'s>(
        calculus: &Calculus,
        claims: impl Iterator<Item = &'s Statement>,
        stated: impl Iterator<Item = &'s Statement>,
        maps: &[Term],
    ) -> Result<Option<Assumptions>, Diagnostic> {
        let terms: BTreeSet<Name> = claims.flat_map(|claim| abstract_terms(calculus, claim)).collect();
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

impl Assumptions {
    /// The property whose cases are the instances of the abstract terms, one in each slot.
    pub fn as_property(&self, calculus: &Calculus) -> Option<Property> {
        let names: Vec<&str> = self.terms.iter().map(|name| name.text.as_str()).collect();
        let mut property = calculus.property_of_instances(&[names.join(", ")]).ok()?;
        let mut drawing = property.drawings.pop()?;
        drawing.drawn = (0..names.len() as Slot).collect();
        let calls = self.all.iter().map(|fact| {
            GoalKind::Call(fact.relation, fact.args.iter().map(|arg| self.pattern(arg)).collect())
        });
        let kinds = calls.chain(drawing.drawn.iter().map(|&slot| GoalKind::Any(Pat::Var(slot))));
        drawing.goals = kinds.map(|kind| Goal { kind, origin: None, shared: Vec::new() }).collect();
        property.drawings = vec![drawing];
        Some(property)
    }

    fn slot(&self, term: &Term) -> Option<usize> {
        self.terms.iter().position(|&name| term.as_name() == Some(name))
    }

    fn pattern(&self, term: &Term) -> Pat {
        match (self.slot(term), term.form()) {
            (Some(slot), _) => Pat::Var(slot as Slot),
            (_, Some(form)) if !term.kids().is_empty() => {
                with_stack(|| Pat::Node(form, term.kids().iter().map(|kid| self.pattern(kid)).collect()))
            }
            _ => Pat::Const(term.clone()),
        }
    }

    /// `goal` with `values` for its abstract terms, if those meet the assumptions.
    pub fn instance(
        &self,
        calculus: &Calculus,
        goal: &Statement,
        values: &[Option<Term>],
    ) -> Option<Statement> {
        let replace = |arg: &Term| arg.rewrite(0, &mut |part, _| values[self.slot(part)?].clone());
        let at_values =
            |statement: &Statement| Statement::new(statement.relation, statement.args.iter().map(replace));
        let mut solver = Solver::new(calculus);
        self.all.iter().all(|fact| holds(&mut solver, &at_values(fact)) == Ok(true)).then(|| at_values(goal))
    }
}

/// Whether `fact`, a statement of a judgment that runs, holds.
pub fn holds(solver: &mut Solver, fact: &Statement) -> Result<bool, Halt> {
    let relation = &solver.calculus[fact.relation];
    let solutions =
        solver.solve(fact.relation, &relation.select(&fact.args, false).cloned().collect::<Terms>())?;
    Ok(solutions.iter().any(|solution| relation.select(&fact.args, true).eq(&solution.outputs)))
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
