//! The plans of a whole calculus.

use super::clause::Clause;
use super::compiled::Compiled;
use super::index::RuleIndex;
use super::locality::LocalRule;
use super::moded::{plan_frame, plan_rule};
use super::planner::Asking;
use super::steps::Op;
use super::whole::Plan;
use crate::calculus::{Closure, Definition, Frame, RelationId, RelationKind, RuleId};
use crate::load::{Blocks, Calculus, Feature};
use crate::source::Sink;
use std::ops::Index;

/// How each rule, frame and presupposition of a calculus runs.
pub struct Plans {
    /// Indexed by [`RuleId`].
    pub(super) rules: Vec<Option<Compiled>>,
    /// Indexed by [`RelationId`].
    pub(super) relations: Vec<RelationPlan>,
    /// Indexed by the [`RuleId`] of each frame.
    pub(super) frames: Vec<Option<Compiled>>,
}

/// How one relation runs.
pub struct RelationPlan {
    /// Whether it is known to have at most one solution for any inputs.
    pub is_single: bool,
    /// Whether one of its rules divides a term in every way, and so meets the same parts again and again.
    pub divides: bool,
    /// Its rules.
    pub index: RuleIndex,
    /// If it is a step that is repeated, its first rule that acts in one place.
    pub local_rule: Option<LocalRule>,
    /// Checks its presupposition.
    pub presupposes: Option<Clause>,
}

impl Feature for Plans {
    const KEYWORDS: &[&str] = &[];

    fn read(calculus: &mut Calculus, _: &Blocks, sink: &mut Sink) -> Plans {
        Plans::of(calculus, sink)
    }
}

impl Plans {
    /// Reports each fault of modes to `sink`. After one, the plans are not fit to run.
    pub fn of(calculus: &Definition, sink: &mut Sink) -> Plans {
        let rules: Vec<_> =
            calculus.rules.iter().map(|rule| sink.recover(plan_rule(calculus, rule)).flatten()).collect();
        let mut relations = Vec::new();
        for relation in &calculus.relations {
            let plan =
                |premises| sink.recover(Clause::of(calculus, premises, relation.params.len(), Asking::Never));
            let presupposes = relation.presupposes.as_ref().and_then(plan);
            let mut steps =
                relation.rules.iter().flat_map(|rule| &rules[rule.0 as usize]).flat_map(|plan| &plan.steps);
            relations.push(RelationPlan {
                divides: steps.any(|step| matches!(step.op, Op::Divide(..))),
                is_single: false,
                local_rule: None,
                index: RuleIndex::new(calculus, relation, &rules),
                presupposes,
            });
        }
        let mut frames = vec![None; rules.len()];
        for frame in calculus.contexts.iter().flat_map(|context| &context.frames) {
            if rules[frame.rule.0 as usize].is_some() {
                frames[frame.rule.0 as usize] = sink.recover(plan_frame(calculus, frame));
            }
        }
        let compiled =
            |plans: Vec<Option<Plan>>| plans.into_iter().map(|plan| plan.map(Compiled::new)).collect();
        let mut plans = Plans { rules: compiled(rules), relations, frames: compiled(frames) };
        if sink.error_count() == 0 {
            plans.mark_determinism(calculus);
            plans.mark_local_rules(calculus);
        }
        plans
    }

    fn mark_local_rules(&mut self, calculus: &Definition) {
        for relation in &calculus.relations {
            let RelationKind::Closure(Closure { step, .. }) = relation.kind else { continue };
            let Some(term) = calculus[step].state_width().checked_sub(1) else { continue };
            let local =
                calculus[step].rules.iter().find_map(|&id| LocalRule::of(id, self.rule(id)?, step, term));
            self.relations[step.0 as usize].local_rule = local;
        }
    }

    /// The plan of a rule that runs. Declarative rules and lemmas have none.
    #[inline]
    pub fn rule(&self, id: RuleId) -> Option<&Plan> {
        Some(&self.compiled(id)?.plan)
    }

    /// That plan, with what else the machine knows of the rule.
    #[inline]
    pub(in crate::engine) fn compiled(&self, id: RuleId) -> Option<&Compiled> {
        self.rules.get(id.0 as usize)?.as_ref()
    }

    /// The plan that matches `frame`, and tests all but the inner context.
    #[inline]
    pub(in crate::engine) fn frame(&self, frame: &Frame) -> &Compiled {
        self.frames[frame.rule.0 as usize].as_ref().expect("each frame has been planned")
    }
}

impl Index<RelationId> for Plans {
    type Output = RelationPlan;

    #[inline]
    fn index(&self, id: RelationId) -> &RelationPlan {
        &self.relations[id.0 as usize]
    }
}
