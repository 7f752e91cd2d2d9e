//! What each kind of tactic makes of a goal.

use super::align::{align, cases, expand, over_classes};
use super::generalise::generalise;
use super::interpose::interpose;
use super::refold::refold;
use super::sides::Sides;
use super::sketch::Sketch;
use crate::calculus::Statement;
use crate::engine::RulePlan;
use crate::prove::equations::{Memory, Normaliser, Rebuilt, saturate};
use crate::prove::rules::{Prover, Stop, reuse};
use crate::prove::theory::{Action, Commitment, Tactic};
use std::sync::Arc;

/// The ways in which `action` reduces `goal` to subgoals; `None` if it used up its share of the work.
pub fn sketches(
    prover: &mut Prover,
    memory: &mut Memory,
    action: &Action,
    goal: &Statement,
) -> Result<Option<Vec<Sketch>>, Stop> {
    let is_equation = prover.applier.theory.equality_of(goal.relation).is_some();
    let found = match action {
        Action::Rules(plans) => return by_rules(prover, plans, goal).map(Some),
        Action::Align(guessing) => return align(prover, goal, *guessing).map(Some),
        Action::Expand => return expand(prover, goal).map(Some),
        Action::Cases => return cases(prover, goal).map(Some),
        Action::Refold => return refold(prover, goal).map(Some),
        Action::Generalise => return generalise(prover, goal).map(Some),
        Action::Interpose(guessing) => return interpose(prover, goal, *guessing).map(Some),
        Action::Then(first, later) => return in_turn(prover, memory, first, later, goal),
        Action::Reuse => {
            let proof = reuse(prover.applier, prover.given, goal)?.or_else(|| prover.given.fact(goal));
            Ok(Vec::from_iter(proof.map(Sketch::Done)))
        }
        Action::Normalise => prover.with_half(|prover| {
            let mut normaliser = Normaliser { prover, known: &mut memory.normal_forms };
            let by = if is_equation { by_normal_sides } else { by_replacement };
            by(&mut normaliser, goal).map(Vec::from_iter)
        }),
        Action::Saturate if is_equation => {
            prover.with_half(|prover| Ok(Vec::from_iter(saturate(prover, memory, goal)?.map(Sketch::Done))))
        }
        Action::Saturate => prover.with_half(|prover| over_classes(prover, memory, goal)),
    };
    match found {
        Ok(sketches) => Ok(Some(sketches)),
        Err(Stop::Budget) => Ok(None),
        Err(stop) => Err(stop),
    }
}

/// Does `first`, and then each of `later` at the subgoal that this leaves last.
fn in_turn(
    prover: &mut Prover,
    memory: &mut Memory,
    first: &Action,
    later: &[Tactic],
    goal: &Statement,
) -> Result<Option<Vec<Sketch>>, Stop> {
    let (Some(outers), mut all) = (sketches(prover, memory, first, goal)?, Vec::new()) else {
        return Ok(None);
    };
    for mut outer in outers {
        let Some(Sketch::Open(subgoal)) = outer.last_open().cloned() else {
            all.push(outer);
            continue;
        };
        prover.spend(1)?;
        for tactic in later {
            let Some(inners) = sketches(prover, memory, &tactic.action, &subgoal)? else { return Ok(None) };
            let is_final = tactic.commitment == Commitment::Always && !inners.is_empty();
            for inner in inners {
                let mut whole = outer.clone();
                *whole.last_open().expect("the copy has that subgoal") = inner;
                all.push(whole);
            }
            if is_final {
                break;
            }
        }
    }
    Ok(Some(all))
}

/// Applies the first rule, and each further rule to the last premise of the one before.
fn by_rules(prover: &mut Prover, plans: &[Arc<RulePlan>], goal: &Statement) -> Result<Vec<Sketch>, Stop> {
    let [plan, later @ ..] = plans else { return Ok(vec![Sketch::Open(goal.clone())]) };
    let (given, mut sketches) = (prover.given, Vec::new());
    let is_hypothetical = prover.applier.theory.hypothetical.contains(&plan.rule);
    if is_hypothetical && given.facts().is_empty() {
        return Ok(sketches);
    }
    for application in prover.applier.backwards(plan, goal, given.facts(), &[])? {
        let mut fact = None;
        if is_hypothetical {
            fact = application.premises.first().and_then(|first| given.fact(first));
            if fact.is_none() {
                continue;
            }
        }
        if !prover.applier.are_formed(&application.premises)? {
            continue;
        }
        let around = |mut premises: Vec<Sketch>| {
            if let Some(fact) = &fact {
                premises[0] = Sketch::Done(fact.clone());
            }
            let (conclusion, names) = (goal.clone(), application.names.clone());
            Sketch::Rule { rule: plan.rule, conclusion, premises, names }
        };
        match application.premises.split_last() {
            None => sketches.push(around(Vec::new())),
            // A rule that leaves the goal as it is adds nothing to the proof.
            Some((only, [])) if only == goal => {
                if !later.is_empty() {
                    sketches.extend(by_rules(prover, later, only)?);
                }
            }
            Some((last, others)) => {
                for inner in by_rules(prover, later, last)? {
                    sketches.push(around(others.iter().cloned().map(Sketch::Open).chain([inner]).collect()));
                }
            }
        }
    }
    Ok(sketches)
}

/// Puts normal forms for the terms of a goal that is no equation, by the first `replace` rule that changes it.
fn by_replacement(normaliser: &mut Normaliser, goal: &Statement) -> Result<Option<Sketch>, Stop> {
    for plan in &normaliser.prover.applier.theory.replacements {
        let Some(Rebuilt { application, proofs }) = normaliser.normal_parts(plan, goal)? else { continue };
        let premises = application.premises.into_iter().zip(proofs).map(|(premise, proof)| match proof {
            Some(proof) => Sketch::Done(proof),
            None => Sketch::Open(premise),
        });
        let (conclusion, names) = (goal.clone(), application.names);
        return Ok(Some(Sketch::Rule { rule: plan.rule, conclusion, premises: premises.collect(), names }));
    }
    Ok(None)
}

/// Reduces an equation to that between the normal forms of its sides.
fn by_normal_sides(normaliser: &mut Normaliser, goal: &Statement) -> Result<Option<Sketch>, Stop> {
    let Some(sides) = Sides::of(normaliser.prover.applier, goal)? else { return Ok(None) };
    let [left, right] = &sides.positions;
    let changes = [normaliser.normal_form(left)?, normaliser.normal_form(right)?];
    if changes.iter().all(Option::is_none) {
        let is_trivial = left == right && normaliser.prover.applier.allows(sides.equality.reflexivity, goal);
        return Ok(is_trivial.then(|| Sketch::Done(sides.equality.refl(goal))));
    }
    sides.replaced(normaliser.prover.applier, changes)
}
