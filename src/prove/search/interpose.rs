//! Chooses the middle term of a rule of transitivity.

use super::sketch::Sketch;
use crate::calculus::Statement;
use crate::prove::rules::{Prover, Stop};
use crate::prove::statement::{sort_of, subterms};
use crate::prove::theory::{Guessing, Order};
use crate::term::{Shape, Term};

/// At most this many terms are guessed.
const MAX_GUESSES: usize = 12;

/// The arguments of one side of an order: its term, and then its context and type.
type Side = Vec<Term>;

/// The other side of each given fact that shares one with `goal`.
fn known(prover: &Prover, order: &Order, goal: &Statement) -> Vec<Side> {
    let facts = prover
        .given
        .facts()
        .iter()
        .map(|fact| &fact.conclusion)
        .filter(|fact| fact.relation == goal.relation);
    let other = |fact: &Statement| {
        let shared = (0..2).find(|&side| order.side(fact, side) == order.side(goal, side))?;
        Some(order.side(fact, 1 - shared))
    };
    facts.filter_map(other).collect()
}

/// If just one side of `goal` is a variable, that variable at the type of the other.
fn retyped(prover: &Prover, order: &Order, goal: &Statement) -> Vec<Side> {
    let is_variable = |side: &Side| prover.applier.theory.is_variable(prover.applier.calculus, &side[0]);
    let (own, other) = match [0, 1].map(|side| order.side(goal, side)) {
        [own, other] | [other, own] if is_variable(&own) && !is_variable(&other) => (own, other),
        _ => return Vec::new(),
    };
    let at_type = |at: usize| {
        let changed = |entry: &Term| match entry
            .kids()
            .iter()
            .position(|kid| *kid == own[at] || own[at].kids() == std::slice::from_ref(kid))
        {
            Some(index) if entry.kids()[index] == own[at] => entry.with_kid(index, other[at].clone()),
            // The type may be wrapped, as a value type is to be a type.
            Some(index) if other[at].form() == own[at].form() => {
                entry.with_kid(index, other[at].kids()[0].clone())
            }
            _ => entry.clone(),
        };
        let arg = |(index, arg): (usize, &Term)| match own[0].kids().first() {
            _ if index == at => other[at].clone(),
            Some(name) if arg.shape() == Some(Shape::Map) => {
                arg.lookup(name).map_or(arg.clone(), |entry| arg.insert(&changed(entry)))
            }
            None if index > 0 => changed(arg),
            _ => arg.clone(),
        };
        own.iter().enumerate().map(arg).collect()
    };
    (1..own.len())
        .filter(|&at| own[at] != other[at] && own[at].shape() != Some(Shape::Map))
        .map(at_type)
        .collect()
}

/// The parts of the goals, in the context and at the type of each side.
fn guessed(prover: &Prover, order: &Order, goal: &Statement) -> Vec<Side> {
    let (calculus, sides) = (prover.applier.calculus, [0, 1].map(|side| order.side(goal, side)));
    let sort = calculus.syntax.base(calculus[goal.relation].params[order.pairs[0][0]].sort);
    let mut terms = subterms(sides.iter().map(|side| &side[0]).chain(&prover.applier.goal));
    terms.retain(|term| sort_of(&calculus.syntax, term) == Some(sort));
    terms.sort_by_key(|term| term.size());
    let at_sides =
        |term: &Term| sides.each_ref().map(|side| [std::slice::from_ref(term), &side[1..]].concat());
    let mut middles: Vec<Side> = terms.into_iter().take(MAX_GUESSES).flat_map(at_sides).collect();
    middles.dedup();
    middles
}

/// The ways to split `goal` at a term between its sides.
pub fn interpose(prover: &mut Prover, goal: &Statement, guessing: Guessing) -> Result<Vec<Sketch>, Stop> {
    let (order, mut sketches) = (prover.applier.theory.order_of(goal.relation), Vec::new());
    let Some((order, rule)) = order.and_then(|order| Some((order, order.transitivity?))) else {
        return Ok(sketches);
    };
    let middles = match guessing {
        Guessing::No => [known(prover, order, goal), retyped(prover, order, goal)].concat(),
        Guessing::Yes => guessed(prover, order, goal),
    };
    for middle in middles {
        let halves = vec![order.with_side(goal, 1, &middle), order.with_side(goal, 0, &middle)];
        if !halves.contains(goal)
            && prover.applier.allows(rule, goal)
            && prover.applier.are_formed(&halves)?
        {
            sketches.push(Sketch::of(rule, goal, halves, Vec::new()));
        }
    }
    Ok(sketches)
}
