//! All the solutions of a call: tries the rules of a relation on some inputs, and collects the distinct results.

use super::answer::{Evidence, Flow, Solution, Solutions};
use super::backtrack::Rest;
use super::env::Env;
use super::fresh::are_alike;
use super::limits::{Halt, Undecided};
use super::observer::RuleUse;
use super::plan::Plan;
use super::sharing::COSTLY;
use super::solver::Solver;
use super::values::Values;
use crate::calculus::{RelationId, RelationKind, RuleId, Statement};
use crate::term::{Term, with_stack};
use smallvec::SmallVec;

/// What the rules tried so far have shown of one call.
#[derive(Default)]
pub(super) struct Tried {
    pub undecided: Undecided,
    /// How many of them were costly.
    pub costly: u32,
}

/// A call whose rules are being tried.
struct Pending<'a> {
    relation: RelationId,
    inputs: &'a [Term],
    /// Whether the first solution will do.
    wants_one: bool,
    /// The last fresh name before it.
    last_name: u32,
    solutions: Solutions,
    /// What observers have said of the clauses that did not apply.
    passed_over: Vec<Evidence>,
}

impl<'c> Solver<'c> {
    /// The solutions by `rules`, where those before them have been `tried` and gave none.
    pub(super) fn try_rules(
        &mut self,
        id: RelationId,
        rules: &[RuleId],
        inputs: &[Term],
        mut tried: Tried,
    ) -> Result<Solutions, Halt> {
        let mut call = self.pending(id, inputs);
        if self.schema.is_some() {
            call.solutions = self.assumed(id, inputs)?;
        }
        let result = self.try_each(rules, &mut call, &mut tried).map(|()| call.solutions);
        if tried.costly > 1 || (tried.costly == 1 && self.plans[id].divides) {
            self.share(id, inputs, call.last_name, &result);
        }
        result
    }

    /// The first solution of `rule`, run by another `plan` than its own.
    pub(super) fn try_plan(
        &mut self,
        rule: RuleId,
        plan: &Plan,
        inputs: &[Term],
    ) -> Result<Option<Solution>, Halt> {
        let written = &self.calculus[rule];
        let mut call = Pending { wants_one: true, ..self.pending(written.relation, inputs) };
        self.try_rule(rule, plan, &mut call, &mut Env::new(&written.metas))?;
        Ok(call.solutions.pop())
    }

    #[inline]
    fn pending<'a>(&self, id: RelationId, inputs: &'a [Term]) -> Pending<'a> {
        let relation = &self.calculus[id];
        Pending {
            relation: id,
            inputs,
            wants_one: matches!(relation.kind, RelationKind::Function)
                || inputs.len() == relation.params.len(),
            last_name: self.last_name,
            solutions: Solutions::new(),
            passed_over: Vec::new(),
        }
    }

    #[inline(always)]
    fn try_each(&mut self, rules: &[RuleId], call: &mut Pending, tried: &mut Tried) -> Result<(), Halt> {
        let calculus = self.calculus;
        let is_function = matches!(calculus[call.relation].kind, RelationKind::Function);
        let (mut env, mut attempts, doubts) = (Env::new(&[]), Vec::new(), self.doubts());
        let mut newest = self.last_name;
        for &rule in rules {
            // A later clause of a function counts only if the earlier ones surely do not apply.
            if (call.wants_one && !call.solutions.is_empty()) || (is_function && doubts != self.doubts()) {
                break;
            }
            let Some(plan) = self.plans.rule(rule) else { continue };
            if tried.costly > 0 {
                // Rules that open a binder with the same name can share what they ask about its body.
                (newest, self.last_name) = (newest.max(self.last_name), call.last_name);
            }
            env.metas = &calculus[rule].metas;
            let calls = self.work.calls;
            let ran = self.try_rule(rule, plan, call, &mut env);
            tried.costly += u32::from(self.work.calls >= calls + COSTLY);
            if call.wants_one && !is_function {
                tried.undecided.pass_over(ran)?;
            } else {
                ran?;
            }
            env.trail.clear();
            if let Some(against) = env.failure.take() {
                if is_function && self.observers.wanted.solutions {
                    let said = self.observers.ask(|observer| observer.passed_over(calculus, rule, &against));
                    call.passed_over.extend(said);
                }
                attempts.push((rule, against));
            }
        }
        self.last_name = self.last_name.max(newest);
        if call.solutions.is_empty() {
            std::mem::take(&mut tried.undecided).or(())?;
            if self.observers.wanted.failures {
                self.observers.last_failure = self
                    .observers
                    .ask(|observer| observer.call_failed(call.relation, call.inputs, &attempts));
            }
        }
        Ok(())
    }

    /// Adds to `call` the solutions of `rule`, whose metavariables are those of `env`.
    #[inline(always)]
    fn try_rule(&mut self, rule: RuleId, plan: &Plan, call: &mut Pending, env: &mut Env) -> Result<(), Halt> {
        let code = plan.code(env.metas);
        env.reserve(code.registers);
        if !self.fits(&code.head, call.inputs, env) {
            return Ok(());
        }
        self.descend(rule)?;
        let used = RuleUse { calculus: self.calculus, rule, patterns: &plan.inputs, inputs: call.inputs };
        if self.observers.wanted.uses {
            env.origin = self.observers.ask(|observer| observer.entered(&used)).unwrap_or_default();
        }
        let mut conclude = |this: &mut Self, env: &mut Env| {
            let is_new = this.conclude(&used, plan, env, call);
            Ok(if is_new && call.wants_one { Flow::Stop } else { Flow::Continue })
        };
        let flow = if code.body.instructions.is_empty() {
            conclude(self, env)
        } else {
            with_stack(|| self.resume(Rest::of(&code.body), env, &mut conclude))
        };
        self.work.depth -= 1;
        if self.observers.wanted.uses {
            self.observers.tell(|observer| observer.left());
        }
        flow.map(drop)
    }

    /// Whether `call` has a solution with these `outputs` already.
    fn is_repeated(&mut self, outputs: &[Term], call: &Pending) -> bool {
        // Each place of a hole is found once, unless laws give several ways to it.
        if self.calculus[call.relation].is_helper() && !self.plans[call.relation].divides {
            return false;
        }
        // Comparing with every earlier solution is work too.
        self.work.calls += call.solutions.len() as u64 / 16;
        let has_new_names = Term::newest_name_in(outputs) > call.last_name;
        call.solutions.iter().any(|known| {
            known.outputs[..] == *outputs
                || has_new_names && are_alike(outputs, &known.outputs, call.last_name)
        })
    }

    /// Adds the solution that `env` gives, unless it is known or lets a bound name escape.
    #[inline]
    fn conclude(&mut self, used: &RuleUse, plan: &Plan, env: &mut Env, call: &mut Pending) -> bool {
        let outputs: SmallVec<[Term; 2]> = plan.outputs.iter().map(|pat| env.build(pat)).collect();
        let statement = || Statement::of_call(used.calculus, call.relation, call.inputs, &outputs);
        if let Some(slot) = env.escaping(&plan.confined, &outputs) {
            if self.observers.wanted.failures {
                let (conclusion, held) = (statement(), &env.slots[slot as usize]);
                let escapes = |name: &&Term| {
                    name.as_name().is_some_and(|name| outputs.iter().any(|it| it.mentions(name)))
                };
                let name = held.entries().map(Term::key).find(escapes).unwrap_or(held);
                env.failure = self.observers.ask(|observer| observer.escaped(used, &conclusion, slot, name));
            }
            return false;
        }
        self.observers.fired(used.rule);
        if self.observers.wanted.uses {
            self.observers.tell(|observer| observer.concluded(used, &env.slots));
        }
        if !call.solutions.is_empty() && self.is_repeated(&outputs, call) {
            return false;
        }
        let (rule, mut evidence) = (Some(used.rule), None);
        if self.observers.wanted.solutions {
            let premises: Vec<&Evidence> = call.passed_over.iter().chain(env.evidence()).collect();
            let conclusion = statement();
            evidence =
                self.observers.ask(|observer| observer.solved(used.calculus, &conclusion, rule, &premises));
        }
        call.solutions.push(Solution { outputs, rule, evidence });
        true
    }
}
