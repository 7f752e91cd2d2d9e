//! Tries the rules of a relation on some inputs, and collects the distinct solutions.

use super::fresh::are_alike;
use super::matching::Values;
use super::plan::Plan;
use super::sharing::COSTLY;
use super::unknown::Undecided;
use super::{Derivation, Env, Flow, Halt, Solution, Solutions, Solver, Statement, Usage};
use crate::calculus::{RelationId, RelationKind, RuleId};
use crate::term::{Term, with_stack};
use smallvec::SmallVec;
use std::sync::Arc;

/// What the rules tried so far have shown of one call.
#[derive(Default)]
pub(super) struct Tried {
    pub undecided: Undecided,
    /// How many of them were costly.
    pub costly: u32,
}

/// A call whose rules are being tried.
struct Call<'a> {
    inputs: &'a [Term],
    /// The last fresh name before it.
    last_name: u32,
    solutions: Solutions,
    /// If derivations are recorded, the undefined calls that kept earlier clauses from applying.
    undefined: Vec<Arc<Derivation>>,
}

impl Solver<'_> {
    /// The solutions by `rules`, where those before them have been `tried` and gave none.
    pub(super) fn try_rules(
        &mut self,
        id: RelationId,
        rules: &[RuleId],
        inputs: &[Term],
        mut tried: Tried,
    ) -> Result<Solutions, Halt> {
        let solutions = if self.schema.is_none() { Solutions::new() } else { self.assumed(id, inputs) };
        let mut call = Call { inputs, last_name: self.last_name, solutions, undefined: Vec::new() };
        let result = self.try_each(id, rules, &mut call, &mut tried).map(|()| call.solutions);
        if tried.costly > 1 {
            self.share(id, inputs, call.last_name, &result);
        }
        result
    }

    #[inline(always)]
    fn try_each(
        &mut self,
        id: RelationId,
        rules: &[RuleId],
        call: &mut Call,
        tried: &mut Tried,
    ) -> Result<(), Halt> {
        let (calculus, inputs) = (self.calculus, call.inputs);
        let relation = &calculus[id];
        let is_function = matches!(relation.kind, RelationKind::Function);
        let wants_one = is_function || inputs.len() == relation.params.len();
        let (mut env, mut attempts, doubts) = (Env::new(&[]), Vec::new(), self.doubts());
        let mut newest = self.last_name;
        for &rule_id in rules {
            // A later clause of a function counts only if the earlier ones surely do not apply.
            if (wants_one && !call.solutions.is_empty()) || (is_function && doubts != self.doubts()) {
                break;
            }
            let rule = &calculus[rule_id];
            let Some(plan) = self.plans.rule(rule_id) else { continue };
            env.metas = &rule.metas;
            if env.slots.len() < rule.metas.len() {
                env.slots.resize(rule.metas.len(), Term::Empty);
            }
            if tried.costly > 0 {
                // Rules that open a binder with the same name can share what they ask about its body.
                (newest, self.last_name) = (newest.max(self.last_name), call.last_name);
            }
            if !self.matches_all(&plan.inputs, inputs, &mut env) {
                continue;
            }
            Usage::note(rule_id, 1);
            self.depth += 1;
            if self.depth > self.limits.depth {
                return Err(Halt::Depth(rule_id));
            }
            let calls = self.calls;
            let caller = self.origins.is_some().then(|| self.enter(rule_id, plan, inputs, &mut env));
            let mut conclude = |this: &mut Self, env: &mut Env| {
                let is_new = this.conclude(rule_id, plan, env, call);
                Ok(if is_new && wants_one { Flow::Stop } else { Flow::Continue })
            };
            let flow = if plan.steps.is_empty() {
                conclude(self, &mut env)
            } else {
                with_stack(|| self.run(&plan.steps, &mut env, &mut conclude))
            };
            self.depth -= 1;
            if let Some(caller) = caller {
                self.leave(caller);
            }
            tried.costly += u32::from(self.calls >= calls + COSTLY);
            if wants_one && !is_function {
                tried.undecided.pass_over(flow)?;
            } else {
                flow?;
            }
            env.trail.clear();
            if let Some(blame) = env.blame.take() {
                if is_function && self.derives {
                    call.undefined.extend(self.undefined_result(rule_id, &blame));
                }
                attempts.push((rule_id, *blame));
            }
        }
        self.last_name = self.last_name.max(newest);
        if call.solutions.is_empty() {
            std::mem::take(&mut tried.undecided).or(())?;
            if self.explains {
                self.record_failure(id, inputs, attempts);
            }
        }
        Ok(())
    }

    /// Adds the solution that `env` gives, unless it is known or lets a bound name escape.
    #[inline]
    fn conclude(&mut self, id: RuleId, plan: &Plan, env: &mut Env, call: &mut Call) -> bool {
        let outputs: SmallVec<[Term; 2]> = plan.outputs.iter().map(|pat| env.build(pat)).collect();
        let statement = |this: &Self| {
            let relation = this.calculus[id].relation;
            Statement::new(relation, this.calculus[relation].interleave(call.inputs, &outputs))
        };
        if env.lets_escape(&plan.confined, &outputs) {
            if self.explains {
                let escapes = |&&slot: &&_| env.lets_escape(&[slot], &outputs);
                let slot = *plan.confined.iter().find(escapes).expect("one of them escapes");
                env.blame_escape(&self.calculus[id], slot, statement(self));
            }
            return false;
        }
        self.fired[id.0 as usize] += 1;
        if self.origins.is_some() {
            self.note_fault(id, plan, call.inputs, env);
        }
        // Comparing with every earlier solution is work too.
        self.calls += call.solutions.len() as u64 / 16;
        let has_new_names = !call.solutions.is_empty() && Term::newest_name_in(&outputs) > call.last_name;
        let is_same = |known: &Solution| {
            known.outputs == outputs || has_new_names && are_alike(&outputs, &known.outputs, call.last_name)
        };
        if call.solutions.iter().any(is_same) {
            return false;
        }
        let derivation = self.derives.then(|| {
            let premises = [&call.undefined[..], &env.trail[..]].concat();
            Arc::new(Derivation { conclusion: statement(self), rule: Some(id), premises })
        });
        call.solutions.push(Solution { outputs, rule: Some(id), derivation });
        true
    }
}
