//! Suspends a rule while its recursive call runs. On the stack, the rule would keep all that it has made: a version
//! of the context for each declaration of a long program, say. Suspended, it keeps only its live registers.
//!
//! That is sound where the machine could not come back to it: no other rule fits its call, and it has left no
//! choice point. Then any failure is a failure of all the rules that are suspended.

use super::answer::{Flow, Terms};
use super::backtrack::Rest;
use super::env::Env;
use super::limits::Halt;
use super::plan::{Code, Compiled};
use super::solver::Solver;
use super::values::Values;
use crate::calculus::{Pat, RelationId, RelationKind, RuleId, may_match};
use crate::term::Term;
use smallvec::SmallVec;
use std::mem::take;

/// A recursion on a smaller term ends soon, and is quicker on the stack.
const SMALLEST: usize = 256;

/// A rule in progress.
#[derive(Clone, Copy)]
struct Continuation {
    rule: RuleId,
    /// How many of its suspensions it has passed. If it is suspended, it is so at the last of those.
    passed: u32,
}

/// The suspended rules, outermost first.
#[derive(Default)]
struct Suspended {
    rules: Vec<Continuation>,
    /// Their live registers, end to end.
    live: Vec<Term>,
}

/// Why a rule has stopped running.
enum Pause {
    /// It is suspended, and its call is one of this rule on these inputs.
    Calls(RuleId, Terms),
    /// It has concluded with these outputs.
    Returns(Terms),
    Fails,
}

impl<'c> Solver<'c> {
    /// The only rule that may fit a call, if it takes a large input apart and can be suspended.
    pub(super) fn suspending_rule(&self, id: RelationId, inputs: &[&Term]) -> Option<RuleId> {
        let relation = &self.calculus[id];
        if !relation.is_recursive || !matches!(relation.kind, RelationKind::Judgment | RelationKind::Function)
        {
            return None;
        }
        let candidates = self.plans[id].index.candidates(inputs).iter();
        let compiled = candidates.filter_map(|&rule| Some((rule, self.plans.compiled(rule)?)));
        let mut fitting = compiled.filter(|(_, compiled)| may_match(&compiled.plan.inputs, inputs));
        let (rule, Compiled { plan, suspensions, .. }) = fitting.next()?;
        let mut taken_apart = plan.inputs.iter().zip(inputs).filter(|(pat, _)| !matches!(pat, Pat::Var(_)));
        let is_large = taken_apart.any(|(_, input)| input.size() >= SMALLEST);
        (is_large && !suspensions.is_empty() && fitting.next().is_none()).then_some(rule)
    }

    /// The outputs of a call whose [`Solver::suspending_rule`] is `rule`.
    #[inline(never)]
    pub(super) fn run_suspending(&mut self, rule: RuleId, inputs: Terms) -> Result<Option<Terms>, Halt> {
        let depth = self.work.depth;
        let outputs = self.run_in_turn(Pause::Calls(rule, inputs));
        self.work.depth = depth;
        outputs
    }

    fn run_in_turn(&mut self, mut pause: Pause) -> Result<Option<Terms>, Halt> {
        let (mut suspended, mut env) = (Suspended::default(), Env::new(&[]));
        loop {
            pause = match pause {
                Pause::Calls(rule, inputs) => self.start(rule, inputs, &mut suspended, &mut env)?,
                Pause::Returns(outputs) => match suspended.rules.pop() {
                    Some(caller) => self.wake(caller, outputs, &mut suspended, &mut env)?,
                    None => return Ok(Some(outputs)),
                },
                Pause::Fails => return Ok(None),
            };
            env.slots.clear();
        }
    }

    /// `rule` and its code, with `env` made ready for that.
    fn load(&self, rule: RuleId, env: &mut Env<'c>) -> (&'c Compiled, &'c Code) {
        let compiled = self.plans.compiled(rule).expect("a rule that runs has a plan");
        env.metas = &self.calculus[rule].metas;
        let code = compiled.plan.code(env.metas);
        env.reserve(code.registers);
        (compiled, code)
    }

    fn start(
        &mut self,
        rule: RuleId,
        inputs: Terms,
        suspended: &mut Suspended,
        env: &mut Env<'c>,
    ) -> Result<Pause, Halt> {
        self.spend(self.calculus[rule].relation)?;
        let (compiled, code) = self.load(rule, env);
        if !self.fits(&code.head, &inputs, env) {
            return Ok(Pause::Fails);
        }
        drop(inputs);
        self.descend(rule)?;
        self.proceed(Continuation { rule, passed: 0 }, compiled, Rest::of(&code.body), suspended, env)
    }

    /// Goes on with `caller`, whose call has given `results`.
    fn wake(
        &mut self,
        caller: Continuation,
        results: Terms,
        suspended: &mut Suspended,
        env: &mut Env<'c>,
    ) -> Result<Pause, Halt> {
        let (compiled, code) = self.load(caller.rule, env);
        let (body, suspension) = (&code.body, &compiled.suspensions[caller.passed as usize - 1]);
        let live = suspended.live.drain(suspended.live.len() - suspension.live.len()..);
        for (&slot, value) in suspension.live.iter().zip(live) {
            env.slots[slot as usize] = value;
        }
        let (call, at) = body.call_of(suspension.step);
        for (&register, result) in call.results.iter().zip(results) {
            env.slots[register as usize] = result;
        }
        self.proceed(caller, compiled, Rest::of(body).skip(at + 1), suspended, env)
    }

    /// Runs the `rest` of a rule, up to the next call that is worth suspending it for.
    fn proceed(
        &mut self,
        mut running: Continuation,
        Compiled { plan, suspensions, .. }: &Compiled,
        mut rest: Rest,
        suspended: &mut Suspended,
        env: &mut Env,
    ) -> Result<Pause, Halt> {
        for suspension in &suspensions[running.passed as usize..] {
            let (call, at) = rest.block.call_of(suspension.step);
            if !self.rest_holds(Rest { end: at, ..rest }, env)? {
                return Ok(Pause::Fails);
            }
            (rest.at, running.passed) = (at, running.passed + 1);
            let inputs: SmallVec<[&Term; 4]> =
                call.arguments.iter().map(|&argument| env.value(argument)).collect();
            if let Some(callee) = self.suspending_rule(call.relation, &inputs) {
                let inputs = inputs.into_iter().cloned().collect();
                suspended
                    .live
                    .extend(suspension.live.iter().map(|&slot| take(&mut env.slots[slot as usize])));
                suspended.rules.push(running);
                return Ok(Pause::Calls(callee, inputs));
            }
        }
        let mut found = None;
        self.resume(rest, env, &mut |_, env| {
            let outputs: Terms = plan.outputs.iter().map(|pat| env.build(pat)).collect();
            if env.escaping(&plan.confined, &outputs).is_some() {
                return Ok(Flow::Continue);
            }
            found = Some(outputs);
            Ok(Flow::Stop)
        })?;
        let Some(outputs) = found else { return Ok(Pause::Fails) };
        self.observers.fired(running.rule);
        self.work.depth -= 1;
        Ok(Pause::Returns(outputs))
    }
}
