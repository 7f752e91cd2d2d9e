//! Replaces the two terms of an equation or an order with equal ones.

use super::sketch::Sketch;
use crate::calculus::Statement;
use crate::engine::RulePlan;
use crate::prove::equations::with_parts;
use crate::prove::rules::{Applier, Proof, Stop};
use crate::prove::theory::Equality;
use crate::term::Term;
use std::rc::Rc;

/// For one side, a proof that it equals another term; or `None` if it stays.
pub type Change = Option<Rc<Proof>>;

/// The two sides of a goal.
pub struct Sides<'s> {
    goal: &'s Statement,
    /// The equality of its terms.
    pub equality: Equality,
    /// Each term, with its own context and type.
    pub positions: [Statement; 2],
    /// The rule that replaces them, unless the goal is an equation.
    replacement: Option<&'s RulePlan>,
}

impl<'s> Sides<'s> {
    /// Those of `goal`, if they can be replaced.
    pub fn of<'c: 's>(applier: &mut Applier<'c>, goal: &'s Statement) -> Result<Option<Sides<'s>>, Stop> {
        let theory = applier.theory;
        if let Some(equality) = theory.equality_of(goal.relation) {
            let positions = [equality.start(goal), equality.end(goal)];
            return Ok(Some(Sides { goal, equality, positions, replacement: None }));
        }
        for plan in &theory.replacements {
            if applier.allows(plan.rule, goal)
                && let Some(found) = with_parts(applier, plan, goal, &[], &[])?
                && let [left, right] = found.parts[..]
            {
                let positions = [left, right].map(|part| found.application.premises[part].clone());
                let equality = theory.equality_of(positions[0].relation);
                return Ok(equality.map(|equality| Sides {
                    goal,
                    equality,
                    positions,
                    replacement: Some(plan),
                }));
            }
        }
        Ok(None)
    }

    /// The term on one `side` after `change`.
    pub fn term<'t>(&'t self, side: usize, change: &'t Change) -> &'t Term {
        self.equality.right_of(change.as_ref().map_or(&self.positions[side], |proof| &proof.conclusion))
    }

    /// The goal from the same between other terms, which is left open.
    pub fn replaced(&self, applier: &mut Applier, changes: [Change; 2]) -> Result<Option<Sketch>, Stop> {
        let Some(plan) = self.replacement else { return Ok(Some(self.joined(changes))) };
        let proofs = [0, 1]
            .map(|side| changes[side].clone().unwrap_or_else(|| self.equality.refl(&self.positions[side])));
        let answers = proofs.each_ref().map(|proof| proof.conclusion.clone());
        let Some(found) = with_parts(applier, plan, self.goal, &answers, &[])? else { return Ok(None) };
        let premises =
            found.application.premises.into_iter().map(|premise| match Proof::among(&proofs, &premise) {
                Some(proof) => Sketch::Done(proof),
                None => Sketch::Open(premise),
            });
        let (conclusion, names) = (self.goal.clone(), found.application.names);
        Ok(Some(Sketch::Rule { rule: plan.rule, conclusion, premises: premises.collect(), names }))
    }

    /// The same for an equation, by transitivity.
    fn joined(&self, changes: [Change; 2]) -> Sketch {
        let equality = self.equality;
        let join = |conclusion, first, second| Sketch::Rule {
            rule: equality.transitivity,
            conclusion,
            premises: vec![first, second],
            names: Vec::new(),
        };
        let after_left = self.goal.with_arg(equality.left, self.term(0, &changes[0]));
        let middle = after_left.with_arg(equality.right, self.term(1, &changes[1]));
        let [left, right] = changes;
        let rest = match right {
            Some(right) => join(after_left, Sketch::Open(middle), Sketch::Done(equality.sym(right))),
            None => Sketch::Open(after_left),
        };
        match left {
            Some(left) => join(self.goal.clone(), Sketch::Done(left), rest),
            None => rest,
        }
    }
}
