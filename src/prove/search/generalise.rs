//! Puts one variable for a part of each side of a goal, by a rule of substitution. That is how an axiom about a
//! variable reaches other terms.

use super::sketch::Sketch;
use crate::calculus::Statement;
use crate::prove::rules::{Prover, Stop};
use crate::prove::statement::{replaced, subterms};
use crate::term::Term;

/// At most this many pairs of parts are tried.
const MAX_PAIRS: usize = 8;

/// The pairs of parts to try: those that a hypothesis relates, a variable and something around it, and the largest
/// parts that both `terms` have.
fn pairs<'t>(prover: &'t Prover, terms: [&'t Term; 2]) -> Vec<[&'t Term; 2]> {
    let (calculus, theory) = (prover.applier.calculus, prover.applier.theory);
    let parts = terms.map(|term| subterms([term]));
    let has = |side: usize, part: &Term| parts[side].contains(&part);
    let related = prover.given.hypotheses().iter().filter_map(|fact| {
        Some(theory.sides_of(fact.conclusion.relation)?.map(|at| &fact.conclusion.args[at]))
    });
    let mut pairs: Vec<[&Term; 2]> = related.filter(|[left, right]| has(0, left) && has(1, right)).collect();
    for (side, own) in parts.iter().enumerate() {
        for &part in own {
            for kid in
                part.kids().iter().filter(|kid| theory.is_variable(calculus, kid) && has(1 - side, kid))
            {
                pairs.push(if side == 0 { [part, kid] } else { [kid, part] });
            }
        }
    }
    let mut common: Vec<&Term> = Vec::new();
    let is_compound = |part: &&&Term| part.kids().iter().any(|kid| kid.form().is_some());
    for &part in parts[0].iter().filter(is_compound).filter(|part| has(1, part)) {
        if !subterms(common.iter().copied()).contains(&part) {
            common.push(part);
        }
    }
    pairs.extend(common.into_iter().map(|part| [part, part]));
    pairs.retain(|pair| *pair != terms);
    pairs
}

/// The ways to do so at `goal`.
pub fn generalise(prover: &mut Prover, goal: &Statement) -> Result<Vec<Sketch>, Stop> {
    let (theory, mut sketches) = (prover.applier.theory, Vec::new());
    let Some(sides) = theory.sides_of(goal.relation).filter(|_| !theory.substitutions.is_empty()) else {
        return Ok(sketches);
    };
    let terms = sides.map(|at| &goal.args[at]);
    let pairs: Vec<[Term; 2]> = pairs(prover, terms).into_iter().map(|pair| pair.map(Term::clone)).collect();
    for values in pairs {
        prover.spend(1)?;
        for rule in &theory.substitutions {
            let variable = rule.variable_for(prover.applier, goal);
            let bodies = [0, 1].map(|side| replaced(terms[side], &values[side], &variable));
            if let Some(found) =
                rule.apply(prover.applier, goal, &variable, bodies.each_ref(), values.each_ref())?
                && found.result.is_none_or(|result| result == *terms[1])
                && prover.applier.allows(rule.plan.rule, goal)
            {
                sketches.push(Sketch::of(rule.plan.rule, goal, found.premises, found.names));
            }
        }
        if sketches.len() >= MAX_PAIRS {
            break;
        }
    }
    Ok(sketches)
}
