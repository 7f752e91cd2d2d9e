//! Rewrites the sides of a goal so that they start alike, and a congruence can take them apart. This is where η and
//! other expansions are used: only on demand, since they apply almost anywhere.

use super::sides::{Change, Sides};
use super::sketch::Sketch;
use crate::calculus::Statement;
use crate::prove::equations::{Memory, expand_at, members, rewrites};
use crate::prove::rules::{Proof, Prover, Stop};
use crate::prove::statement::{sort_of, subterms};
use crate::prove::theory::{Guessing, Rewrite};
use crate::term::{FormId, Term};
use std::collections::VecDeque;
use std::rc::Rc;

/// A term is analysed by cases on at most this many of its parts.
const MAX_PARTS: usize = 12;

/// Proofs that the term on `side` equals one that starts with `root`, by the rewrites that are `wanted`.
fn starting_with(
    prover: &mut Prover,
    sides: &Sides,
    side: usize,
    root: FormId,
    wanted: impl Fn(&Rewrite) -> bool,
) -> Result<Vec<Rc<Proof>>, Stop> {
    let (theory, position, mut found) =
        (prover.applier.theory, &sides.positions[side], Vec::<Rc<Proof>>::new());
    for rewrite in theory.rewrites().filter(|rewrite| rewrite.root == Some(root) && wanted(rewrite)) {
        prover.spend(1)?;
        let mut proofs = rewrites(prover, rewrite, position)?;
        if rewrite.scrutinee.is_some() && !theory.substitutions.is_empty() {
            let is_part =
                |part: &&Term| part.form().is_some() && !theory.is_variable(prover.applier.calculus, part);
            let sort = Some(sides.equality.sort(prover.applier.calculus));
            let of_sort = |part: &&Term| sort_of(&prover.applier.calculus.syntax, part) == sort;
            let parts: Vec<&Term> = subterms([sides.term(side, &None)])
                .into_iter()
                .filter(is_part)
                .filter(of_sort)
                .take(MAX_PARTS)
                .collect();
            for part in parts {
                proofs.extend(expand_at(prover, rewrite, position, part)?);
            }
        }
        for proof in proofs {
            if Proof::among(&found, &proof.conclusion).is_none() {
                found.push(proof);
            }
        }
    }
    Ok(found)
}

fn sketches(prover: &mut Prover, sides: &Sides, pairs: Vec<[Change; 2]>) -> Result<Vec<Sketch>, Stop> {
    pairs
        .into_iter()
        .map(|changes| sides.replaced(prover.applier, changes))
        .filter_map(Result::transpose)
        .collect()
}

/// `change` on one `side`, and `other` on the other.
fn pair(side: usize, change: Change, other: Change) -> [Change; 2] {
    if side == 0 { [change, other] } else { [other, change] }
}

/// The ways to rewrite one side so that it starts as the other does.
pub fn align(prover: &mut Prover, goal: &Statement, guessing: Guessing) -> Result<Vec<Sketch>, Stop> {
    let Some(sides) = Sides::of(prover.applier, goal)? else { return Ok(Vec::new()) };
    let (roots, mut pairs) = ([0, 1].map(|side| sides.term(side, &None).form()), Vec::new());
    for side in (0..2).filter(|_| roots[0] != roots[1]) {
        let Some(root) = roots[1 - side] else { continue };
        let wanted = |rewrite: &Rewrite| rewrite.plan.witnesses.is_empty() == (guessing == Guessing::No);
        let proofs = starting_with(prover, &sides, side, root, wanted)?;
        pairs.extend(proofs.into_iter().map(|proof| pair(side, Some(proof), None)));
    }
    sketches(prover, &sides, pairs)
}

/// The ways to expand one side, and to rewrite the other so that it starts alike, unless both did before.
pub fn expand(prover: &mut Prover, goal: &Statement) -> Result<Vec<Sketch>, Stop> {
    let Some(sides) = Sides::of(prover.applier, goal)? else { return Ok(Vec::new()) };
    let (theory, mut pairs) = (prover.applier.theory, Vec::<[Change; 2]>::new());
    let is_expansion = |rewrite: &Rewrite| {
        rewrite.plan.witnesses.is_empty() && theory.expansions.iter().any(|own| std::ptr::eq(own, rewrite))
    };
    let mut roots: Vec<FormId> =
        theory.expansions.iter().filter(|it| is_expansion(it)).filter_map(|it| it.root).collect();
    roots.sort();
    roots.dedup();
    for (root, side) in roots.into_iter().flat_map(|root| [(root, 0), (root, 1)]) {
        let expanded = starting_with(prover, &sides, side, root, is_expansion)?;
        if expanded.is_empty() {
            continue;
        }
        // Two expansions were paired from the left side.
        let others = starting_with(prover, &sides, 1 - side, root, |it| side == 0 || !is_expansion(it))?;
        let are_alike = [0, 1].iter().all(|&side| sides.term(side, &None).form() == Some(root));
        for other in are_alike.then_some(None).into_iter().chain(others.into_iter().map(Some)) {
            pairs.extend(expanded.iter().map(|proof| pair(side, Some(proof.clone()), other.clone())));
        }
    }
    sketches(prover, &sides, pairs)
}

/// Both sides by cases on the first variable that one of them examines.
pub fn cases(prover: &mut Prover, goal: &Statement) -> Result<Vec<Sketch>, Stop> {
    let Some(sides) = Sides::of(prover.applier, goal)? else { return Ok(Vec::new()) };
    let (calculus, theory) = (prover.applier.calculus, prover.applier.theory);
    let mut waiting = VecDeque::from([sides.term(0, &None), sides.term(1, &None)]);
    while let Some(part) = waiting.pop_front() {
        waiting.extend(part.kids());
        for expansion in theory.expansions.iter().filter(|it| it.root.is_some() && it.root == part.form()) {
            if let Some(examined) = expansion.scrutinee.map(|at| &part.kids()[at])
                && examined.is_locally_closed()
                && theory.is_variable(calculus, examined)
                && let Some(left) = expand_at(prover, expansion, &sides.positions[0], examined)?
                && let Some(right) = expand_at(prover, expansion, &sides.positions[1], examined)?
            {
                return sketches(prover, &sides, vec![[Some(left), Some(right)]]);
            }
        }
    }
    Ok(Vec::new())
}

/// The goal between other terms of the classes of its sides, the smallest first.
pub fn over_classes(prover: &mut Prover, memory: &mut Memory, goal: &Statement) -> Result<Vec<Sketch>, Stop> {
    let Some(sides) = Sides::of(prover.applier, goal)? else { return Ok(Vec::new()) };
    let mut choices = |side: usize| {
        let others = members(prover, memory, &sides.positions[side])?;
        Ok::<Vec<Change>, Stop>([None].into_iter().chain(others.into_iter().map(Some)).collect())
    };
    let (lefts, rights) = (choices(0)?, choices(1)?);
    let all = lefts.iter().flat_map(|left| rights.iter().map(|right| [left.clone(), right.clone()]));
    let mut pairs: Vec<[Change; 2]> = all.skip(1).collect();
    pairs.sort_by_key(|[left, right]| sides.term(0, left).size() + sides.term(1, right).size());
    sketches(prover, &sides, pairs)
}
