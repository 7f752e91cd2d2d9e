//! The first solution of a call, where only its outputs matter. The inputs are borrowed and the outputs go to
//! the caller's cells, so a rule that has straight code allocates only what it builds. At a rule that has none,
//! or after a costly failure, the call goes on as one for all solutions.

use super::answer::{Solutions, Terms};
use super::execute::Reached;
use super::limits::Halt;
use super::plan::{Compiled, MAX_STRAIGHT_REGISTERS, Straight};
use super::primitive::{Computed, compute};
use super::recent::is_worth_noting;
use super::registers::{Borrowed, Outputs, Registers, fill, put};
use super::rules::Tried;
use super::sharing::COSTLY;
use super::solver::Solver;
use super::values::Values;
use crate::calculus::{RelationId, RelationKind, RuleId, may_match};
use crate::term::{Term, with_stack};
use std::cell::OnceCell;
use std::slice::from_ref;

/// The stack is checked at every so many nested calls.
const STACK_PERIOD: u32 = 16;
/// The registers that the rules of one call share, a power of two. Code that needs more gets its own.
const FEW_REGISTERS: usize = 16;
/// The same for cells.
const FEW_CELLS: usize = 4;
/// Code that needs more cells than this has them on the heap.
const CELLS_ON_STACK: usize = 12;

/// Whether a call has a solution.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Answer {
    Fails,
    /// By this rule, if by any.
    Holds(Option<RuleId>),
}

impl Answer {
    #[inline(always)]
    pub fn holds(self) -> bool {
        self != Answer::Fails
    }
}

impl<'c> Solver<'c> {
    /// Calls a relation that has at most one solution.
    #[inline(always)]
    pub(super) fn call_single(
        &mut self,
        id: RelationId,
        inputs: &[&Term],
        outputs: Outputs,
    ) -> Result<Answer, Halt> {
        if self.work.depth % STACK_PERIOD == STACK_PERIOD - 1 {
            self.call_deep(id, inputs, outputs)
        } else {
            self.call_first(id, inputs, outputs)
        }
    }

    #[cold]
    fn call_deep(&mut self, id: RelationId, inputs: &[&Term], outputs: Outputs) -> Result<Answer, Halt> {
        with_stack(|| {
            let Some(rule) = self.suspending_rule(id, inputs) else {
                return self.call_first(id, inputs, outputs);
            };
            let Some(found) = self.run_suspending(rule, owned(inputs))? else { return Ok(Answer::Fails) };
            fill(outputs, found);
            Ok(Answer::Holds(Some(rule)))
        })
    }

    /// Finds the first solution of a call, and no other.
    #[inline(always)]
    pub(super) fn call_first(
        &mut self,
        id: RelationId,
        inputs: &[&Term],
        outputs: Outputs,
    ) -> Result<Answer, Halt> {
        match self.calculus[id].kind {
            RelationKind::Judgment | RelationKind::Function => self.first_rule(id, inputs, outputs),
            RelationKind::Test(_) if self.tables.tested.is_some() && is_worth_noting(inputs[0]) => {
                self.test_once(id, inputs[0])
            }
            RelationKind::Test(_) => self.first_rule(id, inputs, outputs),
            _ => self.first_of_all(id, inputs, outputs),
        }
    }

    #[inline(never)]
    fn test_once(&mut self, id: RelationId, term: &Term) -> Result<Answer, Halt> {
        let holds = self.recently_tested(id, term, |this| Ok(this.first_rule(id, &[term], &[])?.holds()))?;
        Ok(if holds { Answer::Holds(None) } else { Answer::Fails })
    }

    #[inline(never)]
    fn first_rule(&mut self, id: RelationId, inputs: &[&Term], outputs: Outputs) -> Result<Answer, Halt> {
        self.spend(id)?;
        if self.tables.shared.may_have(id)
            && let Some(answer) = self.shared_answer(id, inputs)
        {
            return Ok(deliver(answer?, outputs));
        }
        let cells = [const { OnceCell::new() }; FEW_CELLS];
        let mut registers = Borrowed::new(inputs, &cells);
        let answer = self.first_rule_in(id, inputs, outputs, &mut registers);
        if registers.cells.len() == FEW_CELLS {
            // They are all empty, and looking at each is much of the cost of a small call.
            std::mem::forget(cells);
        }
        answer
    }

    #[inline(always)]
    fn first_rule_in<'t>(
        &mut self,
        id: RelationId,
        inputs: &[&'t Term],
        outputs: Outputs,
        registers: &mut Borrowed<'t, FEW_REGISTERS>,
    ) -> Result<Answer, Halt>
    where
        'c: 't,
    {
        let plans = self.plans;
        let mut rules = plans[id].index.candidates(inputs);
        while let all @ &[rule, ref others @ ..] = rules {
            rules = others;
            let Some(Compiled { plan, straight, .. }) = plans.compiled(rule) else { continue };
            let Some(code) = straight else {
                if may_match(&plan.inputs, inputs) {
                    return self.first_of_these(id, all, inputs, outputs);
                }
                continue;
            };
            let is_small = code.registers <= FEW_REGISTERS;
            let may_apply =
                if is_small { registers.pass_all(&code.probes) } else { may_match(&plan.inputs, inputs) };
            if !may_apply {
                continue;
            }
            self.descend(rule)?;
            let (calls, last_name) = (self.work.calls, self.last_name);
            let holds = if is_small && code.made <= registers.cells.len() {
                self.finish(code, registers, outputs)
            } else {
                self.run_straight(code, inputs, outputs)
            };
            self.work.depth -= 1;
            match holds {
                Ok(false) if self.work.calls < calls + COSTLY || others.is_empty() => {}
                Ok(true) => {
                    self.observers.fired(rule);
                    return Ok(Answer::Holds(Some(rule)));
                }
                setback => return self.after(setback.err(), (id, others), inputs, outputs, last_name),
            }
        }
        Ok(Answer::Fails)
    }

    #[inline(never)]
    fn first_of_all(&mut self, id: RelationId, inputs: &[&Term], outputs: Outputs) -> Result<Answer, Halt> {
        if let [&Term::Int(left), &Term::Int(right)] = *inputs
            && let Some(computed) = compute(self.calculus, id, left, right)
        {
            self.spend(id)?;
            match computed {
                Computed::Verdict(false) => return Ok(Answer::Fails),
                Computed::Verdict(true) => {}
                Computed::Result(result) => fill(outputs, [Term::Int(result)]),
            }
            return Ok(Answer::Holds(None));
        }
        Ok(deliver(self.all_solutions(id, &owned(inputs))?, outputs))
    }

    #[inline(never)]
    fn first_of_these(
        &mut self,
        id: RelationId,
        rules: &[RuleId],
        inputs: &[&Term],
        outputs: Outputs,
    ) -> Result<Answer, Halt> {
        Ok(deliver(self.by_these_rules(id, rules, &owned(inputs))?, outputs))
    }

    /// Goes on with the `others`, after a rule that began at `last_name` has halted or failed at some cost. A
    /// judgment without outputs may hold by another rule even if this one is unknown.
    #[cold]
    fn after(
        &mut self,
        halt: Option<Halt>,
        (id, others): (RelationId, &[RuleId]),
        inputs: &[&Term],
        outputs: Outputs,
        last_name: u32,
    ) -> Result<Answer, Halt> {
        let mut tried = Tried { costly: 1, ..Tried::default() };
        if let Some(halt) = halt {
            if !outputs.is_empty() {
                return Err(halt);
            }
            tried.undecided.pass_over::<()>(Err(halt))?;
        }
        self.last_name = last_name;
        Ok(deliver(self.try_rules(id, others, &owned(inputs), tried)?, outputs))
    }

    /// Whether `code` holds of `inputs`; if so, `outputs` are filled.
    #[inline(never)]
    pub(super) fn run_straight(
        &mut self,
        code: &Straight,
        inputs: &[&Term],
        outputs: Outputs,
    ) -> Result<bool, Halt> {
        let run = |this: &mut Self, cells: &[OnceCell<Term>]| match code.registers {
            ..=FEW_REGISTERS => this.run_in::<FEW_REGISTERS>(code, cells, inputs, outputs),
            _ => this.run_in::<MAX_STRAIGHT_REGISTERS>(code, cells, inputs, outputs),
        };
        match code.made {
            0 => run(self, &[]),
            1..=CELLS_ON_STACK => run(self, &[const { OnceCell::new() }; CELLS_ON_STACK]),
            made => run(self, &vec![OnceCell::new(); made]),
        }
    }

    #[inline(never)]
    fn run_in<const N: usize>(
        &mut self,
        code: &Straight,
        cells: &[OnceCell<Term>],
        inputs: &[&Term],
        outputs: Outputs,
    ) -> Result<bool, Halt> {
        let registers = &mut Borrowed::<N>::new(inputs, cells);
        Ok(registers.pass_all(&code.probes) && self.finish(code, registers, outputs)?)
    }

    /// Runs what follows the probes of `code`.
    #[inline(always)]
    fn finish<'t, const N: usize>(
        &mut self,
        code: &'t Straight,
        registers: &mut Borrowed<'t, N>,
        outputs: Outputs,
    ) -> Result<bool, Halt> {
        if self.execute(&code.instructions, registers, outputs)? != Reached::End {
            return Ok(false);
        }
        match (&code.outputs[..], outputs) {
            ([], _) => {}
            ([pat], [cell]) => {
                let output = registers.term(pat);
                if !code.confined.is_empty()
                    && registers.escaping(&code.confined, from_ref(&output)).is_some()
                {
                    return Ok(false);
                }
                put(cell, output);
            }
            _ => return Ok(conclude(code, registers, outputs)),
        }
        Ok(true)
    }
}

/// Fills `outputs`, unless they would let a bound name escape.
#[inline(never)]
fn conclude(code: &Straight, registers: &impl Values, outputs: Outputs) -> bool {
    let mut built = Terms::new();
    for pat in &code.outputs {
        built.push(registers.term(pat));
    }
    if registers.escaping(&code.confined, &built).is_some() {
        return false;
    }
    fill(outputs, built);
    true
}

#[inline]
fn owned(inputs: &[&Term]) -> Terms {
    inputs.iter().copied().cloned().collect()
}

fn deliver(solutions: Solutions, outputs: Outputs) -> Answer {
    let Some(solution) = solutions.into_iter().next() else { return Answer::Fails };
    fill(outputs, solution.outputs);
    Answer::Holds(solution.rule)
}
