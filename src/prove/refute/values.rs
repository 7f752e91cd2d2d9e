//! Closed terms for the abstract terms of a goal, of which all its assumptions hold.

use super::property::property_of;
use super::separate::Separator;
use crate::calculus::{OpenTyping, Pat, Slot, Statement, SubgoalKind};
use crate::certify::Variables;
use crate::check::Property;
use crate::engine::{Env, Solver};
use crate::generate::{Generator, Request, derive_seed};
use crate::load::Calculus;
use crate::notation::show_term;
use crate::prove::goals::{Assumptions, abstract_terms};
use crate::prove::statement::holds;
use crate::prove::theory::Theory;
use crate::term::{Name, Shape, SortId, Term, with_stack};
use std::collections::{BTreeMap, BTreeSet};

/// Terms are generated at sizes up to this.
const MAX_SIZE: u64 = 5;
/// How often the terms that a goal leads to are drawn for one instance.
const DRAWS_OF_MENTIONED: u64 = 4;
/// How often the others are drawn for a witness.
const DRAWS_OF_OTHERS: u64 = 200;

/// What abstract terms stand for. In one that has variables, those are unknowns, numbered in order.
pub type Values = BTreeMap<Name, Term>;

fn term_at(term: &Term, values: &Values) -> Term {
    term.rewrite(0, &mut |part, _| match part.shape() {
        Some(Shape::List) => {
            let (body, args) = (values.get(part.kids()[0].as_name()?)?, part.entries().skip(1));
            Some(filled(body, &args.map(|arg| with_stack(|| term_at(arg, values))).collect::<Vec<_>>()))
        }
        _ => values.get(part.as_name()?).cloned(),
    })
}

/// `body` with each of `args` for the unknown that has its position. They may use binders around the whole.
fn filled(body: &Term, args: &[Term]) -> Term {
    body.rewrite(0, &mut |part, binders| {
        let Term::Unknown(position) = *part else { return None };
        Some(args[position as usize].rewrite(0, &mut |part, own| match *part {
            Term::Bound(index) if index >= own => Some(Term::Bound(index + binders)),
            _ => None,
        }))
    })
}

/// `statement` with `values` for its abstract terms.
pub fn statement_at(statement: &Statement, values: &Values) -> Statement {
    Statement::new(statement.relation, statement.args.iter().map(|arg| term_at(arg, values)))
}

/// Abstract terms that assumptions link, and which are so drawn together.
pub struct Group {
    /// One for each slot of the property.
    terms: Vec<Name>,
    property: Property,
    /// Whether the goal mentions one of them.
    is_mentioned: bool,
}

/// The terms of `assumptions` in groups that no assumption links.
pub fn groups(calculus: &Calculus, assumptions: &Assumptions, goal: &Statement) -> Option<Vec<Group>> {
    let typings: Vec<OpenTyping> =
        assumptions.all.iter().filter_map(|fact| typing_in(calculus, fact)).collect();
    let is_closed = |name: &&Name| typings.iter().all(|typing| typing.name != **name);
    let mut linked: Vec<(BTreeSet<Name>, Vec<&Statement>)> =
        assumptions.terms.iter().filter(is_closed).map(|name| ([name.clone()].into(), Vec::new())).collect();
    for fact in assumptions.all.iter().filter(|fact| typing_in(calculus, fact).is_none()) {
        let (mut terms, mut facts) = (abstract_terms(calculus, fact), Vec::new());
        if terms.is_empty() {
            continue;
        }
        let joined: Vec<_> = linked.extract_if(.., |(group, _)| !group.is_disjoint(&terms)).collect();
        for (more, earlier) in joined {
            terms.extend(more);
            facts.extend(earlier);
        }
        facts.push(fact);
        linked.push((terms, facts));
    }
    let mut mentioned = abstract_terms(calculus, goal);
    for fact in assumptions.all.iter().filter(|fact| typing_in(calculus, fact).is_some()) {
        mentioned.extend(abstract_terms(calculus, fact));
    }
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

fn typing_in(calculus: &Calculus, fact: &Statement) -> Option<OpenTyping> {
    OpenTyping::of(
        calculus,
        fact.relation,
        &Vec::from_iter(calculus[fact.relation].select(&fact.args, false)),
    )
}

/// `term`, with a metavariable for each of `terms`.
fn pattern(terms: &[Name], term: &Term) -> Pat {
    match (terms.iter().position(|name| term.as_name() == Some(name)), term.form()) {
        (Some(slot), _) => Pat::Var(slot as Slot),
        _ if term.shape() == Some(Shape::List)
            && terms.iter().any(|name| term.kids()[0].as_name() == Some(name)) =>
        {
            pattern(terms, &term.kids()[0])
        }
        (_, Some(form)) if !term.kids().is_empty() => {
            with_stack(|| Pat::Node(form, term.kids().iter().map(|kid| pattern(terms, kid)).collect()))
        }
        _ => Pat::Const(term.clone()),
    }
}

/// Which assumptions some values must meet.
#[derive(Clone, Copy, PartialEq)]
enum Demand {
    /// Those that need no further value.
    SoFar,
    All,
}

/// Draws values for the abstract terms of one goal.
pub struct ValueSource<'a> {
    calculus: &'a Calculus,
    assumptions: &'a Assumptions,
    groups: &'a [Group],
    variables: Variables,
    generator: Generator<'a>,
    solver: Solver<'a>,
}

impl<'a> ValueSource<'a> {
    /// A source of values for `groups`, those of `assumptions`, until the deadline of `separator`.
    pub fn new(
        separator: Separator<'a>,
        assumptions: &'a Assumptions,
        groups: &'a [Group],
    ) -> ValueSource<'a> {
        let calculus = separator.calculus;
        ValueSource {
            calculus,
            assumptions,
            groups,
            variables: Variables::of(calculus, None),
            generator: Generator::new(calculus).until(separator.deadline),
            solver: separator.solver(),
        }
    }

    /// Values for the terms that the goal mentions, and for those linked to them. Sizes take turns by `number`.
    pub fn draw(&mut self, seed: u64, number: u64) -> Option<Values> {
        let mut values = Values::new();
        for (index, group) in self.groups.iter().enumerate().filter(|(_, group)| group.is_mentioned) {
            let seed = derive_seed(seed, index as u64);
            let draw = |draw| self.draw_group(group, derive_seed(seed, draw), number);
            values.extend((0..DRAWS_OF_MENTIONED).find_map(draw)?);
        }
        for (index, fact) in (0..).zip(&self.assumptions.all) {
            if let Some(typing) = typing_in(self.calculus, fact).filter(|it| !values.contains_key(&it.name)) {
                let (fact, seed) = (statement_at(fact, &values), derive_seed(!seed, index));
                let draw = |draw| self.draw_open(&fact, &typing, derive_seed(seed, draw), number);
                let body = (0..DRAWS_OF_MENTIONED).find_map(draw)?;
                values.insert(typing.name, body);
            }
        }
        Some(values)
    }

    /// Whether an assumption gives the type of an abstract term.
    pub fn has_open_terms(&self) -> bool {
        self.assumptions.all.iter().any(|fact| typing_in(self.calculus, fact).is_some())
    }

    /// `values`, with values for all the other terms. If those have none, the goal holds for want of an instance.
    pub fn complete(&mut self, mut values: Values, seed: u64) -> Option<Values> {
        for group in self.groups.iter().filter(|group| !group.is_mentioned) {
            let draw = |draw| self.draw_group(group, derive_seed(seed, draw), draw);
            values.extend((0..DRAWS_OF_OTHERS).find_map(draw)?);
        }
        self.meets(&values, Demand::All).then_some(values)
    }

    /// A term for the one that `fact`, which has no other abstract term, gives its `typing`.
    fn draw_open(&self, fact: &Statement, typing: &OpenTyping, seed: u64, number: u64) -> Option<Term> {
        let (syntax, name) = (&self.calculus.syntax, &typing.name);
        let args = fact.args.iter().map(|arg| pattern(std::slice::from_ref(name), arg));
        let property = property_of(
            self.calculus,
            &[name.text.as_str()],
            vec![SubgoalKind::Call(fact.relation, args.collect())],
        )?;
        let request = Request { seed, size: (number % MAX_SIZE) as u32 + 1, rule: None, known: &[] };
        let drawn = Generator::new(self.calculus)
            .until(self.solver.limits.deadline)
            .instance(&property, request)
            .ok()?;
        let body = drawn.into_iter().next()??.rewrite(0, &mut |part, _| {
            let is_it = |entry: &Term| part.form() == Some(typing.variable) && part.kids()[0] == *entry.key();
            Some(Term::Unknown(typing.entries.iter().position(is_it)? as u32))
        });
        (!syntax.has_opaque(&body)).then_some(body)
    }

    /// Each of `values` as a witness shows it: its name, with its variables if it has any, and its term.
    pub fn shown(&self, values: Values) -> Vec<(String, Term, SortId)> {
        let typings: Vec<OpenTyping> =
            self.assumptions.all.iter().filter_map(|fact| typing_in(self.calculus, fact)).collect();
        let shown = |(name, value): (Name, Term)| {
            let Some(typing) = typings.iter().find(|typing| typing.name == name) else {
                return (name.text.to_string(), value, name.sort);
            };
            let variable =
                |entry: &Term| Term::apply(typing.variable, [entry.key().clone()].into_iter().collect());
            let args: Vec<Term> = typing.entries.iter().map(variable).collect();
            let whole =
                Term::list_of([Term::Name(name.clone())].into_iter().chain(args.clone()), Term::Empty);
            (show_term(&self.calculus.syntax, &whole, name.sort), filled(&value, &args), name.sort)
        };
        values.into_iter().map(shown).collect()
    }

    fn draw_group(&mut self, group: &'a Group, seed: u64, number: u64) -> Option<Values> {
        self.solver.check_clock().ok()?;
        let request = Request { seed, size: (number % MAX_SIZE) as u32 + 1, rule: None, known: &[] };
        let drawn = self.generator.instance(&group.property, request).ok()?;
        let values = group.terms.iter().zip(drawn).map(|(name, value)| Some((name.clone(), value?)));
        let values: Values = values.collect::<Option<_>>()?;
        self.meets(&values, Demand::SoFar).then_some(values)
    }

    /// Whether `values` are closed, and the assumptions are known to hold at them.
    fn meets(&mut self, values: &Values, demand: Demand) -> bool {
        values.values().all(|value| self.variables.is_closed(value))
            && self.assumptions.all.iter().all(|fact| self.meets_fact(&statement_at(fact, values), demand))
            && self.meets_abstract_items(values, demand)
    }

    fn meets_fact(&mut self, fact: &Statement, demand: Demand) -> bool {
        if self.has_abstract(&fact.args) {
            return demand == Demand::SoFar;
        }
        holds(&mut self.solver, fact) == Ok(true)
    }

    /// An `abstract` item may have premises besides the judgments that are listed as assumptions.
    fn meets_abstract_items(&mut self, values: &Values, demand: Demand) -> bool {
        for (sort, clause) in &Theory::of(self.calculus).format.abstracts {
            for (_, value) in values.iter().filter(|(name, _)| name.sort == *sort) {
                let maps = self.assumptions.maps.iter().map(|map| term_at(map, values));
                let known: Vec<Term> = maps.chain([value.clone()]).collect();
                let is_met = if self.has_abstract(&known) {
                    demand == Demand::SoFar
                } else {
                    self.solver.begin(&known);
                    self.solver.holds(&clause.plan, &mut Env::given(clause, &known)) == Ok(true)
                };
                if !is_met {
                    return false;
                }
            }
        }
        true
    }

    fn has_abstract(&self, terms: &[Term]) -> bool {
        terms.iter().any(|term| self.calculus.syntax.has_opaque(term))
    }
}
