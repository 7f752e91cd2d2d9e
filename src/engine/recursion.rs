//! Runs a deep recursion as a loop. Each level then keeps only what its later premises need, where on the
//! stack it would keep all that it has made: a version of the context for each declaration, say.

use super::direct::{Answer, Outputs, fill};
use super::matching::Values;
use super::plan::{Op, Plan, Recursion};
use super::{Env, Flow, Halt, Solver, Terms, Usage};
use crate::calculus::may_match;
use crate::calculus::{Pat, RelationId, RelationKind, RuleId};
use crate::term::{Term, with_stack};
use std::borrow::Borrow;
use std::mem::take;

/// A recursion on a smaller term ends soon, and is quicker on the stack.
const SMALLEST: usize = 256;

/// A rule that calls its own relation.
#[derive(Clone, Copy)]
struct Turn<'c> {
    rule: RuleId,
    plan: &'c Plan,
    recursion: &'c Recursion,
}

impl<'c> Turn<'c> {
    /// The inputs and the outputs of that call.
    fn call(self) -> (&'c [Pat], &'c [Pat]) {
        match &self.plan.steps[self.recursion.step].op {
            Op::Call(_, inputs, outputs) => (inputs, outputs),
            _ => unreachable!("a recursion is a call"),
        }
    }
}

impl<'c> Solver<'c> {
    /// Like [`Solver::call_first`], for a call that lies within many others.
    pub(super) fn call_deep(
        &mut self,
        id: RelationId,
        inputs: &[&Term],
        outputs: Outputs,
    ) -> Result<Answer, Halt> {
        let Some(turn) = self.only_turn(id, inputs) else { return self.call_first(id, inputs, outputs) };
        let depth = self.depth;
        let found = with_stack(|| self.in_a_loop(id, turn, inputs.iter().copied().cloned().collect()));
        self.depth = depth;
        let Some(found) = found? else { return Ok(Answer::Fails) };
        fill(outputs, found);
        Ok(Answer::Holds(Some(turn.rule)))
    }

    /// The rule that takes apart a large one of `inputs`, if no other could be tried after it has failed.
    fn only_turn(&self, id: RelationId, inputs: &[impl Borrow<Term>]) -> Option<Turn<'c>> {
        let relation = &self.calculus[id];
        let is_plain = matches!(relation.kind, RelationKind::Judgment | RelationKind::Function);
        if !relation.is_recursive || !is_plain || relation.coinduction.is_some() {
            return None;
        }
        let plans =
            self.plans[id].index.candidates(inputs).iter().filter_map(|&id| Some((id, self.plans.rule(id)?)));
        let mut fitting = plans.filter(|(_, plan)| may_match(&plan.inputs, inputs));
        let (rule, plan) = fitting.next()?;
        let turn = Turn { rule, plan, recursion: plan.recursion.as_ref()? };
        let mut taken_apart = plan.inputs.iter().zip(inputs).filter(|(pat, _)| !matches!(pat, Pat::Set(_)));
        (taken_apart.any(|(_, input)| input.borrow().size() >= SMALLEST) && fitting.next().is_none())
            .then_some(turn)
    }

    /// The outputs of a call whose rule is that of `first`.
    #[inline(never)]
    fn in_a_loop(
        &mut self,
        id: RelationId,
        first: Turn<'c>,
        mut inputs: Terms,
    ) -> Result<Option<Terms>, Halt> {
        let (mut next, mut turns, mut kept) = (Some(first), Vec::new(), Vec::new());
        while let Some(turn) = next {
            self.spend(id)?;
            let mut env = Env::new(&self.calculus[turn.rule].metas);
            if !self.matches_all(&turn.plan.inputs, &inputs, &mut env) {
                return Ok(None);
            }
            Usage::note(turn.rule, 1);
            if self.depth >= self.limits.depth {
                return Err(Halt::Depth(turn.rule));
            }
            self.depth += 1;
            if !self.holds(&turn.plan.steps[..turn.recursion.step], &mut env)? {
                return Ok(None);
            }
            inputs = turn.call().0.iter().map(|pat| env.build(pat)).collect();
            kept.extend(turn.recursion.kept.iter().map(|&slot| take(&mut env.slots[slot as usize])));
            turns.push(turn);
            next = self.only_turn(id, &inputs);
        }
        let Some(innermost) = self.call(id, &inputs)?.pop() else { return Ok(None) };
        let mut outputs = innermost.outputs.into_iter().collect();
        while let Some(turn) = turns.pop() {
            let values = kept.drain(kept.len() - turn.recursion.kept.len()..);
            let Some(concluded) = self.resume(turn, values, outputs)? else { return Ok(None) };
            self.fired[turn.rule.0 as usize] += 1;
            (outputs, self.depth) = (concluded, self.depth - 1);
        }
        Ok(Some(outputs))
    }

    /// The outputs of a rule that has `kept` these values, and whose call has given `results`.
    fn resume(
        &mut self,
        turn: Turn<'c>,
        kept: impl Iterator<Item = Term>,
        results: Terms,
    ) -> Result<Option<Terms>, Halt> {
        let (plan, mut env, mut found) = (turn.plan, Env::new(&self.calculus[turn.rule].metas), None);
        turn.recursion.kept.iter().zip(kept).for_each(|(&slot, value)| env.slots[slot as usize] = value);
        if self.matches_all(turn.call().1, &results, &mut env) {
            self.run(&plan.steps[turn.recursion.step + 1..], &mut env, &mut |_, env| {
                let outputs: Terms = plan.outputs.iter().map(|pat| env.build(pat)).collect();
                found = (!env.lets_escape(&plan.confined, &outputs)).then_some(outputs);
                Ok(if found.is_some() { Flow::Stop } else { Flow::Continue })
            })?;
        }
        Ok(found)
    }
}
