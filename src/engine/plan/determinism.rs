//! Finds the relations that have at most one solution, and the plans that never backtrack. The
//! solver runs those without the bookkeeping of search.

use super::code::Code;
use super::plans::Plans;
use super::steps::{Op, Pairing, Plan, Recursion, Step};
use crate::calculus::{Definition, Relation, RelationId, RelationKind, Sought, add_slots, may_overlap};
use std::collections::BTreeSet;

impl Plans {
    /// Sets which relations are single, [`Plan::recursion`] and [`Plan::code`].
    pub(super) fn mark_determinism(&mut self, calculus: &Definition) {
        for id in calculus.relation_ids() {
            self.relations[id.0 as usize].is_single = self.has_exclusive_rules(&calculus[id]);
        }
        loop {
            let lapsed = |&id: &RelationId| self[id].is_single && !self.has_single_rules(&calculus[id]);
            let lapsed: Vec<RelationId> = calculus.relation_ids().filter(lapsed).collect();
            if lapsed.is_empty() {
                break;
            }
            lapsed.into_iter().for_each(|id| self.relations[id.0 as usize].is_single = false);
        }
        for (index, rule) in calculus.rules.iter().enumerate() {
            let recursion = self.rules[index].as_ref().and_then(|plan| self.recursion(rule.relation, plan));
            let Some(plan) = &mut self.rules[index] else { continue };
            plan.recursion = recursion;
            // Only search keeps assumptions.
            if calculus[rule.relation].coinduction.is_none() {
                plan.code = Code::of(&self.relations, &rule.metas, plan);
            }
        }
        for (plan, rule) in self.frames.iter_mut().zip(&calculus.rules) {
            if let Some(plan) = plan {
                plan.code = Code::of(&self.relations, &rule.metas, plan);
            }
        }
    }

    fn recursion(&self, own: RelationId, plan: &Plan) -> Option<Recursion> {
        let (step, results) =
            plan.steps.iter().enumerate().rev().find_map(|(index, step)| match &step.op {
                Op::Call(relation, _, results) if *relation == own => Some((index, results)),
                _ => None,
            })?;
        let (before, after) = plan.steps.split_at(step + 1);
        let mut kept: BTreeSet<_> =
            after.iter().flat_map(|step| &step.known).chain(&plan.confined).copied().collect();
        results.iter().chain(&plan.outputs).for_each(|pat| add_slots(pat, &mut kept));
        self.is_single(before).then(|| Recursion { step, kept: kept.into_iter().collect() })
    }

    /// Whether at most one rule counts for any inputs.
    fn has_exclusive_rules(&self, relation: &Relation) -> bool {
        match relation.kind {
            RelationKind::Declarative => false,
            RelationKind::Closure(closure) => closure.sought != Sought::EveryState,
            RelationKind::Primitive(_) if relation.params.iter().any(|param| param.is_output) => {
                relation.helpers.is_empty()
            }
            _ if takes_first(relation) => true,
            _ => {
                let plans: Vec<&Plan> = self.plans(relation).collect();
                let is_apart = |(index, plan): (usize, &&Plan)| {
                    plans[..index].iter().all(|earlier| !may_overlap(&earlier.inputs, &plan.inputs))
                };
                plans.iter().enumerate().all(is_apart)
            }
        }
    }

    fn has_single_rules(&self, relation: &Relation) -> bool {
        takes_first(relation) || self.plans(relation).all(|plan| self.is_single(&plan.steps))
    }

    fn plans<'a>(&'a self, relation: &'a Relation) -> impl Iterator<Item = &'a Plan> {
        relation.rules.iter().filter_map(|&rule| self.rule(rule))
    }

    fn is_single(&self, steps: &[Step]) -> bool {
        steps.iter().all(|step| match &step.op {
            Op::Call(relation, ..) => self[*relation].is_single,
            Op::Either(_, binds) => !binds,
            Op::ForAll(all) => !matches!(all.pairing, Pairing::Build(..)) || self.is_single(&all.body),
            op => !op.branches(),
        })
    }
}

fn takes_first(relation: &Relation) -> bool {
    !matches!(relation.kind, RelationKind::Judgment) || relation.params.iter().all(|param| !param.is_output)
}
