//! What each kind of tactic makes of a goal.

use super::sketch::Sketch;
use crate::engine::{RulePlan, Statement};
use crate::prove::equations::{NormalForms, Normaliser, Rebuilt, saturate};
use crate::prove::rules::{Prover, Stop, reuse};
use crate::prove::theory::Action;
use std::sync::Arc;

/// The ways in which `action` reduces `goal` to subgoals; `None` if it used up its share of the work.
pub fn sketches(
    prover: &mut Prover,
    normal_forms: &mut NormalForms,
    action: &Action,
    goal: &Statement,
) -> Result<Option<Vec<Sketch>>, Stop> {
    let found = match (action, prover.applier.theory.equality) {
        (Action::Rules(plans), _) => return by_rules(prover, plans, goal).map(Some),
        (Action::Reuse, _) => {
            let proof = reuse(prover.applier, prover.given, goal)?.or_else(|| prover.given.fact(goal));
            Ok(proof.map(Sketch::Done))
        }
        (Action::Normalise, Some(equality)) => prover.with_half(|prover| {
            let mut normaliser = Normaliser { prover, equality, known: normal_forms };
            if goal.relation == equality.relation {
                by_normal_sides(&mut normaliser, goal)
            } else {
                by_replacement(&mut normaliser, goal)
            }
        }),
        (Action::Saturate, Some(equality)) if goal.relation == equality.relation => {
            prover.with_half(|prover| Ok(saturate(prover, equality, goal)?.map(Sketch::Done)))
        }
        (Action::Normalise | Action::Saturate, _) => Ok(None),
    };
    match found {
        Ok(sketch) => Ok(Some(Vec::from_iter(sketch))),
        Err(Stop::Budget) => Ok(None),
        Err(stop) => Err(stop),
    }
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
    let equality = normaliser.equality;
    let left = normaliser.normal_form(&equality.start(goal))?;
    let right = normaliser.normal_form(&equality.end(goal))?;
    if left.is_none() && right.is_none() {
        let is_trivial = equality.left_of(goal) == equality.right_of(goal)
            && normaliser.prover.applier.allows(equality.reflexivity, goal);
        return Ok(is_trivial.then(|| Sketch::Done(equality.refl(goal))));
    }
    let join = |conclusion, first, second| Sketch::Rule {
        rule: equality.transitivity,
        conclusion,
        premises: vec![first, second],
        names: Vec::new(),
    };
    let after_left = match &left {
        Some(left) => goal.with_arg(equality.left, equality.right_of(&left.conclusion)),
        None => goal.clone(),
    };
    let rest = match right {
        Some(right) => {
            let middle = after_left.with_arg(equality.right, equality.right_of(&right.conclusion));
            join(after_left, Sketch::Open(middle), Sketch::Done(equality.sym(right)))
        }
        None => Sketch::Open(after_left),
    };
    Ok(Some(match left {
        Some(left) => join(goal.clone(), Sketch::Done(left), rest),
        None => rest,
    }))
}
