//! Finds the values that a quantifier is tested on: all of them by a complete search, or some by the generator.

use super::clauses::{Clauses, Drawing};
use super::generator::{Generator, Request};
use super::seed::derive_seed;
use crate::calculus::{Pat, Slot, Subgoal, SubgoalKind};
use crate::derive::all_solutions;
use crate::engine::{Allowance, Domain, Domains, Draws, Limits, Listing, Sampling, Terms};
use crate::load::{Calculus, Part};
use crate::source::Source;
use crate::term::Term;
use std::any::Any;

/// A domain with more values than this is sampled.
const MOST_LISTED: usize = 64;
/// The steps of the search for all of them.
const LISTING_STEPS: i64 = 6_000;
/// The size of the first draws,
const FIRST_SIZE: u64 = 2;
/// and of the largest.
const LARGEST_SIZE: u64 = 8;
/// In one of so many draws, the variables of one sort are equal.
const TWIN_PERIOD: u64 = 3;
/// How many steps an evaluation within the goals of a domain may take.
const FUEL: u64 = 1_000;

/// What the engine calls.
pub const DOMAINS: Domains = Domains { list, draw };

/// The goals of a domain, as each use needs them.
struct Prepared {
    /// With no part of a value left open.
    closed: Vec<Subgoal>,
    free: Clauses,
    /// With each two variables of one sort equal, if there are any. Few other pairs meet a relation between them.
    twins: Option<Clauses>,
}

impl Part for Prepared {}

impl Prepared {
    fn of<'d>(calculus: &Calculus, domain: &'d Domain) -> &'d Prepared {
        let prepared = domain.prepared.get_or_init(|| {
            let with = |more: Vec<SubgoalKind>| {
                domain.goals.iter().cloned().chain(more.into_iter().map(Subgoal::unwritten)).collect()
            };
            let any = domain.drawn.iter().map(|&slot| SubgoalKind::Any(Pat::Var(slot)));
            let equations = twins(calculus, domain);
            Box::new(Prepared {
                closed: with(any.collect()),
                free: clauses(domain, domain.goals.clone()),
                twins: (!equations.is_empty()).then(|| clauses(domain, with(equations))),
            })
        });
        (&**prepared as &dyn Any).downcast_ref().expect("nothing else prepares a domain")
    }
}

/// Equates each named variable that is drawn with the last one before it that has its sort.
fn twins(calculus: &Calculus, domain: &Domain) -> Vec<SubgoalKind> {
    let meta = |slot: Slot| &domain.metas[slot as usize];
    let named: Vec<Slot> = domain.drawn.iter().copied().filter(|&slot| meta(slot).name.is_some()).collect();
    let equations = named.iter().enumerate().filter_map(|(index, &slot)| {
        let twin = named[..index].iter().rfind(|&&other| meta(other).sort == meta(slot).sort)?;
        let is_atom = calculus.syntax[meta(slot).sort].kind.is_token();
        (!is_atom).then(|| SubgoalKind::Equal([Pat::Var(*twin), Pat::Var(slot)]))
    });
    equations.collect()
}

fn clauses(domain: &Domain, goals: Vec<Subgoal>) -> Clauses {
    let nowhere = Source::new("", "");
    let place = nowhere.at(nowhere.whole());
    Clauses {
        metas: domain.metas.clone(),
        drawings: vec![Drawing { goals, drawn: domain.drawn.clone(), steps: 0..0, root: None, place }],
        fuel: FUEL,
        quantifies: domain.quantifies,
        ..Clauses::default()
    }
}

/// The metavariables of `domain`, of which the `inputs` are known.
fn known(domain: &Domain, inputs: &[Term]) -> Vec<Option<Term>> {
    let mut values = vec![None; domain.metas.len()];
    for (&slot, input) in domain.inputs.iter().zip(inputs) {
        values[slot as usize] = Some(input.clone());
    }
    values
}

fn list(calculus: &Calculus, domain: &Domain, inputs: &[Term], limits: Limits) -> Listing {
    let limits = Limits { sampling: Sampling::PUT_OFF, ..limits };
    let allowance = Allowance { limits, steps: LISTING_STEPS, solutions: MOST_LISTED + 1, explains: false };
    let goals = &Prepared::of(calculus, domain).closed;
    all_solutions(calculus, (&domain.metas, goals), &known(domain, inputs), &domain.drawn, allowance)
        .map(Into::into)
}

fn draw<'a>(
    calculus: &'a Calculus,
    domain: &'a Domain,
    inputs: &[Term],
    limits: Limits,
) -> Box<dyn Draws + 'a> {
    Box::new(Samples {
        generator: Generator::new(calculus).until(limits.deadline),
        prepared: Prepared::of(calculus, domain),
        known: known(domain, inputs),
    })
}

struct Samples<'a> {
    generator: Generator<'a>,
    prepared: &'a Prepared,
    known: Vec<Option<Term>>,
}

impl Draws for Samples<'_> {
    fn next(&mut self, seed: u64, draw: u64) -> Option<Terms> {
        let seed = derive_seed(seed, draw);
        let size = fastrand::Rng::with_seed(!seed).u64(..=(FIRST_SIZE + draw / 2).min(LARGEST_SIZE)) as u32;
        let twins = self.prepared.twins.as_ref().filter(|_| draw % TWIN_PERIOD == 1);
        let clauses = twins.unwrap_or(&self.prepared.free);
        let values =
            self.generator.instance(clauses, Request { seed, size, rule: None, known: &self.known }).ok()?;
        clauses.drawn().map(|slot| values[slot as usize].clone()).collect()
    }

    fn effort(&self) -> u64 {
        self.generator.effort()
    }
}
