//! Runs instructions, up to the first that fails or is a choice point. All code runs here.

use super::limits::Halt;
use super::plan::{Block, Call, Function, Instruction, MAX_BORROWED_INPUTS, Operation, Register};
use super::registers::{Outputs, Registers, UNSET};
use super::solver::Solver;
use crate::calculus::Meta;
use crate::term::{FormId, Name, Shape, Term};

/// How far some instructions got.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reached {
    /// They all hold.
    End,
    /// The one at this position does not hold.
    Failure(usize),
    /// The one at this position is a choice point.
    Choice(usize),
}

impl Solver<'_> {
    /// Runs `instructions`. One that delegates fills `outputs`.
    #[inline(always)]
    pub(super) fn execute<'t, R: Registers<'t>>(
        &mut self,
        instructions: &'t [Instruction],
        registers: &mut R,
        outputs: Outputs,
    ) -> Result<Reached, Halt> {
        for (at, instruction) in instructions.iter().enumerate() {
            let holds = match instruction {
                Instruction::Probe(probe) => registers.passes(probe),
                Instruction::Call(call) if !R::BACKTRACKS || self.needs_no_choice(call) => registers
                    .receive(
                        &call.results,
                        #[inline(always)]
                        |registers, outputs| self.call_on(call, registers, outputs),
                    )?,
                Instruction::Delegate(call) => self.call_on(call, registers, outputs)?,
                Instruction::Build(pat, to) => {
                    registers.keep(*to, registers.node(pat));
                    true
                }
                Instruction::Operate(operation) => self.operate(operation, registers)?,
                Instruction::Not(inner) if !R::BACKTRACKS => !self.straight_holds(inner, registers)?,
                Instruction::Call(_) | Instruction::Not(_) | Instruction::Choose(_) => {
                    return Ok(Reached::Choice(at));
                }
            };
            if !holds {
                return Ok(Reached::Failure(at));
            }
        }
        Ok(Reached::End)
    }

    /// Whether `call` has at most one solution, of which only the outputs matter.
    #[inline]
    fn needs_no_choice(&self, call: &Call) -> bool {
        self.wants_only_answers()
            && self.plans[call.relation].is_single
            && call.arguments.len() <= MAX_BORROWED_INPUTS
            && !self.is_in_claim()
    }

    #[inline(always)]
    fn call_on<'t>(
        &mut self,
        call: &Call,
        registers: &impl Registers<'t>,
        outputs: Outputs,
    ) -> Result<bool, Halt> {
        let mut inputs = [&UNSET; MAX_BORROWED_INPUTS];
        match *call.arguments {
            [only] => inputs[0] = registers.value(only),
            [first, second] => (inputs[0], inputs[1]) = (registers.value(first), registers.value(second)),
            _ => {
                for (input, &argument) in inputs.iter_mut().zip(&call.arguments) {
                    *input = registers.value(argument);
                }
            }
        }
        Ok(self.call_single(call.relation, &inputs[..call.arguments.len()], outputs)?.holds())
    }

    #[inline(never)]
    fn straight_holds<'t>(
        &mut self,
        block: &'t Block,
        registers: &mut impl Registers<'t>,
    ) -> Result<bool, Halt> {
        Ok(self.execute(&block.instructions, registers, &[])? == Reached::End)
    }

    #[inline(never)]
    fn operate<'t>(
        &mut self,
        operation: &'t Operation,
        registers: &mut impl Registers<'t>,
    ) -> Result<bool, Halt> {
        match operation {
            Operation::Copy { from, to } => registers.keep(*to, registers.value(*from).clone()),
            Operation::Constant { term, to } => registers.refer(*to, term),
            Operation::Lookup { map, key, to } => return Ok(registers.look_up(*map, *key, *to)),
            Operation::Open { binder, known, meta, name: to, body } => {
                let Some(name) = self.name_for(*binder, *known, meta, registers) else { return Ok(false) };
                let binder = registers.value(*binder);
                let would_capture = known.is_some() && binder.mentions(&name);
                let opened = (!would_capture).then(|| binder.open(&name));
                registers.keep(*to, Term::Name(name));
                let Some(opened) = opened else { return Ok(false) };
                registers.keep(*body, opened);
            }
            Operation::Instantiate { binder, variable, value, meta, to } => {
                let (binder, value) = (registers.value(*binder), registers.value(*value));
                let Some(body) = self.instantiate(binder, *variable, value, meta) else { return Ok(false) };
                registers.keep(*to, body);
            }
            Operation::Fresh { meta, to } => registers.keep(*to, self.fresh_for(meta)),
            Operation::FreshNames { group, sort, to } => {
                let Some((hints, _)) = registers.value(*group).as_group() else { return Ok(false) };
                let names: Vec<Term> =
                    hints.into_iter().map(|hint| Term::Name(self.fresh_name(*sort, hint))).collect();
                registers.keep(*to, self.calculus.syntax.column_of(*sort, names));
            }
            Operation::Differ(left, right) => {
                return Ok(self.surely_differ(registers.value(*left), registers.value(*right)));
            }
            Operation::HasKey(expected, [key, map]) => {
                return Ok(registers.operand(map).lookup(&registers.operand(key)).is_some() == *expected);
            }
            Operation::Free(expected, [name, term]) => {
                let (name, term) = (registers.operand(name), registers.operand(term));
                if name.as_name().is_some_and(|name| self.may_ignore(name, &term)) {
                    self.doubt();
                    return Ok(false);
                }
                return Ok(name.as_name().is_some_and(|name| term.mentions(name)) == *expected);
            }
            Operation::Compute { function, operands, to } => {
                if matches!(function, Function::Builtin(builtin) if !builtin.admits_opaque())
                    && operands.iter().any(|pat| self.has_opaque(&registers.operand(pat)))
                {
                    self.doubt();
                    return Ok(false);
                }
                let Some(result) = registers.apply(self.calculus, function, operands)? else {
                    return Ok(false);
                };
                registers.keep(*to, result);
            }
            Operation::Surround { whole, context } => {
                let around = registers.operand(whole).replace_at(self.splits.path_of(*context), Term::Hole);
                registers.keep((*context).into(), around);
            }
        }
        Ok(true)
    }

    /// The name with which to open `binder`, if it is one.
    #[inline]
    fn name_for<'t>(
        &mut self,
        binder: Register,
        known: Option<Register>,
        meta: &Meta,
        registers: &impl Registers<'t>,
    ) -> Option<Name> {
        let Some(Shape::Bind(hint)) = registers.value(binder).shape() else { return None };
        let Some(known) = known else { return Some(self.fresh_name(meta.sort, hint)) };
        let name = registers.value(known).as_name()?;
        // A made-up name takes the spelling of the first binder that it opens.
        let is_made_up = name.id != 0 && Some(&name.text) == meta.name.as_ref();
        Some(if is_made_up { Name::new(name.sort, hint.clone(), name.id) } else { name.clone() })
    }

    fn instantiate(&mut self, binder: &Term, variable: FormId, value: &Term, meta: &Meta) -> Option<Term> {
        let Some(Shape::Bind(hint)) = binder.shape() else { return None };
        binder.instantiate(variable, value).or_else(|| {
            let name = self.fresh_name(meta.sort, hint);
            Some(binder.open(&name).eliminate(variable, &name, value))
        })
    }
}
