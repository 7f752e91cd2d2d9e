//! Equality saturation. The rewrites are the theory's equations, run by their plans, and earlier goals.

use super::egraph::{COST, EGraph};
use super::explanation::proof_of_equality;
use super::rewrite::rewrite;
use crate::engine::Statement;
use crate::prove::rules::{Found, Proof, Prover, Stop, rewrite_by_earlier};
use crate::prove::theory::Equality;
use std::rc::Rc;

/// A proof of the equation `goal`, if its sides come into one class before nothing new can be added.
pub fn saturate(prover: &mut Prover, equality: Equality, goal: &Statement) -> Found {
    let mut graph = EGraph::new(equality);
    let left = graph.add(prover, &equality.start(goal))?;
    let right = graph.add(prover, &equality.end(goal))?;
    let mut rewritten = 0;
    while rewritten < graph.terms().len() {
        let round = rewritten..graph.terms().len();
        rewritten = round.end;
        for index in round {
            let (id, position) = graph.terms()[index].clone();
            let equations = equations_at(prover, equality, &position)?;
            graph.equate(prover, id, equations)?;
            if graph.are_equal(left, right) {
                let proof = proof_of_equality(prover.applier, &mut graph, left, right)?;
                return Ok(proof.filter(|proof| proof.conclusion == *goal));
            }
        }
        graph.add_variants(prover)?;
    }
    Ok(None)
}

/// Proofs that the term at `position` equals others, each by one step at its root.
fn equations_at(
    prover: &mut Prover,
    equality: Equality,
    position: &Statement,
) -> Result<Vec<Rc<Proof>>, Stop> {
    prover.spend(COST)?;
    let mut proofs = rewrite_by_earlier(prover.applier, prover.given, equality, position)?;
    let theory = prover.applier.theory;
    for candidate in theory.directed_rewrites().chain(&theory.equations) {
        proofs.extend(rewrite(prover, equality, candidate, position)?);
    }
    Ok(proofs)
}
