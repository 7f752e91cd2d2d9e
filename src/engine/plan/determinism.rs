//! Finds the relations that have at most one solution. A call of one leaves no choice point, and so that decides
//! which rules have straight code, and where a rule can be suspended.

use super::code::Straight;
use super::compiled::Suspension;
use super::plans::Plans;
use super::steps::{Op, Pairing, Step};
use super::whole::Plan;
use crate::calculus::{Builtin, Definition, Relation, RelationId, RelationKind, Rule, Sought, may_overlap};

impl Plans {
    /// Sets which relations are single, and what follows from that for each rule.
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
            for id in lapsed {
                self.relations[id.0 as usize].is_single = false;
            }
        }
        for (id, rule) in calculus.rule_ids().zip(&calculus.rules) {
            let Some(plan) = self.rule(id) else { continue };
            let suspensions = self.suspensions(calculus, rule, plan);
            let is_single = |id: RelationId| self.relations[id.0 as usize].is_single;
            // Only a call for all solutions keeps the assumptions of coinduction.
            let is_inductive = calculus[rule.relation].coinduction.is_none();
            if let Some(compiled) = self.rules[id.0 as usize].as_mut().filter(|_| is_inductive) {
                compiled.straight = Straight::of(&compiled.plan, &rule.metas, &is_single);
                compiled.suspensions = suspensions;
            }
            if let Some(frame) = &mut self.frames[id.0 as usize] {
                frame.straight = Straight::of(&frame.plan, &rule.metas, &is_single);
            }
        }
    }

    fn suspensions(&self, calculus: &Definition, rule: &Rule, plan: &Plan) -> Vec<Suspension> {
        let component = calculus[rule.relation].component;
        let mut suspensions = Vec::new();
        for (index, step) in plan.steps.iter().enumerate() {
            if !self.is_single(std::slice::from_ref(step)) {
                break;
            }
            if matches!(step.op, Op::Call(callee, ..) if calculus[callee].component == component) {
                suspensions.push(Suspension::at(plan, index));
            }
        }
        suspensions
    }

    /// Whether at most one rule counts for any inputs.
    fn has_exclusive_rules(&self, relation: &Relation) -> bool {
        match relation.kind {
            // Straight code does not tell a quantifier that it stands under `not`.
            _ if relation.quantifies => false,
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
        let has_solutions =
            |plan: &&Plan| !plan.steps.iter().any(|step| matches!(step.op, Op::Apply(Builtin::Fail, _)));
        relation.rules.iter().filter_map(|&rule| self.rule(rule)).filter(has_solutions)
    }

    fn is_single(&self, steps: &[Step]) -> bool {
        steps.iter().all(|step| match &step.op {
            Op::Call(relation, ..) => self[*relation].is_single,
            Op::Either(_, binds) => !binds,
            Op::ForAll(all) => !matches!(all.pairing, Pairing::Build(..)) || self.is_single(&all.body),
            Op::Zip(zip) => {
                (zip.built.is_empty() && zip.learnt.is_empty())
                    || zip.passes().all(|pass| self.is_single(&pass.steps))
            }
            op => !op.branches(),
        })
    }
}

fn takes_first(relation: &Relation) -> bool {
    !matches!(relation.kind, RelationKind::Judgment) || relation.params.iter().all(|param| !param.is_output)
}
