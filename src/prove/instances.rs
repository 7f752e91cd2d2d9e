//! Closed terms for the abstract terms of a goal, of which all its assumptions hold.

use super::assumptions::{Assumptions, abstract_terms, holds};
use crate::calculus::{Pat, Slot, Subgoal, SubgoalKind};
use crate::check::Property;
use crate::engine::{Env, Solver, Statement};
use crate::generate::{Generator, Request, derive_seed};
use crate::kernel::Variables;
use crate::load::Calculus;
use crate::term::{Name, Term, with_stack};
use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

/// Terms are generated at sizes up to this.
const MAX_SIZE: u64 = 5;
/// How often the terms that a goal leads to are drawn for one instance, and how often the others are.
const DRAWS: (u64, u64) = (4, 200);

/// What abstract terms stand for.
pub type Values = BTreeMap<Name, Term>;

/// Abstract terms that assumptions link, and which are so drawn together.
pub struct Group {
    /// One for each slot of the property.
    terms: Vec<Name>,
    property: Property,
    /// Whether the goal mentions one of them.
    is_mentioned: bool,
}

/// The property whose cases are values of the metavariables `names`, in that order, of which `calls` hold.
pub fn property_of(calculus: &Calculus, names: &[&str], calls: Vec<SubgoalKind>) -> Option<Property> {
    let mut property = calculus.property_of_instances(&[names.join(", ")]).ok()?;
    let mut goals: Vec<Subgoal> =
        calls.into_iter().map(|kind| Subgoal { kind, origin: None, shared: Vec::new() }).collect();
    goals.extend(property.drawings.iter_mut().flat_map(|drawing| std::mem::take(&mut drawing.goals)));
    let mut drawing = property.drawings.pop()?;
    (drawing.goals, drawing.drawn) = (goals, (0..names.len() as Slot).collect());
    property.drawings = vec![drawing];
    Some(property)
}

fn pattern(terms: &[Name], term: &Term) -> Pat {
    match (terms.iter().position(|&name| term.as_name() == Some(name)), term.form()) {
        (Some(slot), _) => Pat::Var(slot as Slot),
        (_, Some(form)) if !term.kids().is_empty() => {
            with_stack(|| Pat::Node(form, term.kids().iter().map(|kid| pattern(terms, kid)).collect()))
        }
        _ => Pat::Const(term.clone()),
    }
}

fn term_at(term: &Term, values: &Values) -> Term {
    term.rewrite(0, &mut |part, _| values.get(&part.as_name()?).cloned())
}

/// `statement` with `values` for its abstract terms.
pub fn statement_at(statement: &Statement, values: &Values) -> Statement {
    Statement::new(statement.relation, statement.args.iter().map(|arg| term_at(arg, values)))
}

impl Assumptions {
    /// Its terms in groups that no assumption links.
    pub fn groups(&self, calculus: &Calculus, goal: &Statement) -> Option<Vec<Group>> {
        let mut linked: Vec<(BTreeSet<Name>, Vec<&Statement>)> =
            self.terms.iter().map(|&name| ([name].into(), Vec::new())).collect();
        for fact in &self.all {
            let (mut terms, mut facts) = (abstract_terms(calculus, fact), Vec::new());
            for (more, earlier) in
                linked.extract_if(.., |(group, _)| !group.is_disjoint(&terms)).collect::<Vec<_>>()
            {
                terms.extend(more);
                facts.extend(earlier);
            }
            facts.push(fact);
            linked.extend((!terms.is_empty()).then_some((terms, facts)));
        }
        let mentioned = abstract_terms(calculus, goal);
        let group = |(terms, facts): (BTreeSet<Name>, Vec<&Statement>)| {
            let (is_mentioned, terms) = (!terms.is_disjoint(&mentioned), Vec::from_iter(terms));
            let names: Vec<&str> = terms.iter().map(|name| name.text.as_str()).collect();
            let calls = facts.iter().map(|fact| {
                SubgoalKind::Call(fact.relation, fact.args.iter().map(|arg| pattern(&terms, arg)).collect())
            });
            Some(Group { property: property_of(calculus, &names, calls.collect())?, terms, is_mentioned })
        };
        linked.into_iter().map(group).collect()
    }
}

/// Draws instances of the abstract terms of one goal.
pub struct Instances<'a> {
    assumptions: &'a Assumptions,
    groups: &'a [Group],
    variables: Variables,
    generator: Generator<'a>,
    solver: Solver<'a>,
}

impl<'a> Instances<'a> {
    pub fn new(
        calculus: &'a Calculus,
        assumptions: &'a Assumptions,
        groups: &'a [Group],
        deadline: Option<Instant>,
    ) -> Instances<'a> {
        let (mut solver, variables) = (Solver::new(calculus), Variables::of(calculus, None));
        solver.limits.deadline = deadline;
        Instances {
            assumptions,
            groups,
            variables,
            generator: Generator::new(calculus).until(deadline),
            solver,
        }
    }

    /// Values for the terms that the goal mentions, and for those linked to them. Sizes take turns by `number`.
    pub fn draw(&mut self, seed: u64, number: u64) -> Option<Values> {
        let mut values = Values::new();
        for (index, group) in self.groups.iter().enumerate().filter(|(_, group)| group.is_mentioned) {
            let seed = derive_seed(seed, index as u64);
            values.extend((0..DRAWS.0).find_map(|draw| self.group(group, derive_seed(seed, draw), number))?);
        }
        Some(values)
    }

    /// `values`, with values for all the other terms. If those have none, the goal holds for want of an instance.
    pub fn complete(&mut self, mut values: Values, seed: u64) -> Option<Values> {
        for group in self.groups.iter().filter(|group| !group.is_mentioned) {
            values.extend((0..DRAWS.1).find_map(|draw| self.group(group, derive_seed(seed, draw), draw))?);
        }
        self.meets(&values, true).then_some(values)
    }

    fn group(&mut self, group: &'a Group, seed: u64, number: u64) -> Option<Values> {
        self.solver.check_clock().ok()?;
        let request = Request { seed, size: (number % MAX_SIZE) as u32 + 1, rule: None, known: &[] };
        let drawn = self.generator.instance(&group.property, request).ok()?;
        let values = group.terms.iter().zip(drawn).map(|(&name, value)| Some((name, value?)));
        values.collect::<Option<Values>>().filter(|values| self.meets(values, false))
    }

    /// Whether the assumptions are known to hold at `values`: all of them if it is `whole`, and otherwise
    /// those that need no further value.
    fn meets(&mut self, values: &Values, whole: bool) -> bool {
        let (calculus, solver) = (self.solver.calculus, &mut self.solver);
        let is_known = |terms: &[Term]| !terms.iter().any(|term| calculus.syntax.has_opaque(term));
        let mut facts = self.assumptions.all.iter().map(|fact| statement_at(fact, values));
        if !values.values().all(|value| self.variables.is_closed(value))
            || !facts.all(|fact| if is_known(&fact.args) { holds(solver, &fact) == Ok(true) } else { !whole })
        {
            return false;
        }
        // An `abstract` item may have premises besides the judgments that are listed as assumptions.
        calculus.theory.format.abstracts.iter().all(|(sort, clause)| {
            values.iter().filter(|(name, _)| name.sort == *sort).all(|(_, value)| {
                let maps = self.assumptions.maps.iter().map(|map| term_at(map, values));
                let known: Vec<Term> = maps.chain([value.clone()]).collect();
                if !is_known(&known) {
                    return !whole;
                }
                solver.begin(&known);
                solver.holds(&clause.steps, &mut Env::given(clause, &known)) == Ok(true)
            })
        })
    }
}
