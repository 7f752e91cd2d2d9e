//! Runs the code of plans that never backtrack. Its registers borrow the parts of the inputs, so that
//! matching copies nothing.

use super::matching::{Values, respelled};
use super::plan::{Arguments, Code, Instruction, MAX_DIRECT_INPUTS, MAX_REGISTERS, Probe, Register};
use super::recent::is_worth_noting;
use super::rules::Tried;
use super::sharing::COSTLY;
use super::{Halt, Solver, Terms, Usage};
use crate::calculus::{Meta, RelationId, RelationKind, RuleId, Slot, may_match};
use crate::term::{FormId, Shape, Term, with_stack};
use smallvec::SmallVec;
use std::cell::OnceCell;
use std::slice::from_ref;

/// The stack is checked at every so many nested calls.
pub(super) const STACK_PERIOD: u32 = 16;
/// The registers that the rules of one call share, a power of two. Code that needs more gets its own.
const FEW_REGISTERS: usize = 16;
/// The same for cells.
const FEW_CELLS: usize = 4;
/// Code that needs more cells than this has them on the heap.
const CELLS_ON_STACK: usize = 12;

static UNKNOWN: Term = Term::Empty;

/// Where a call puts its outputs.
pub(super) type Outputs<'o> = &'o [OnceCell<Term>];

/// Whether a call has a solution.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Answer {
    Fails,
    /// By this rule, if by any.
    Holds(Option<RuleId>),
}

/// The terms of one running rule.
struct Locals<'t, const N: usize> {
    /// Indexed modulo `N`, which spares a check of bounds.
    registers: [&'t Term; N],
    /// Unused cells for the terms that the rule makes.
    cells: &'t [OnceCell<Term>],
}

/// Registers, read by the numbers of the slots that they hold.
struct BySlot<'a>(&'a [&'a Term], &'a [Register]);

impl<const N: usize> Values for Locals<'_, N> {
    #[inline(always)]
    fn value(&self, register: Register) -> &Term {
        self.get(register)
    }
}

impl Values for BySlot<'_> {
    #[inline]
    fn value(&self, slot: Slot) -> &Term {
        self.0[self.1[slot as usize] as usize]
    }
}

impl<'t, const N: usize> Locals<'t, N> {
    #[inline(always)]
    fn new(cells: &'t [OnceCell<Term>]) -> Self {
        Locals { registers: [&UNKNOWN; N], cells }
    }

    #[inline(always)]
    fn get(&self, register: Register) -> &'t Term {
        self.registers[register as usize % N]
    }

    #[inline(always)]
    fn load(&mut self, first: Register, terms: impl IntoIterator<Item = &'t Term>) {
        for (term, register) in terms.into_iter().zip(first as usize..) {
            self.registers[register % N] = term;
        }
    }

    #[inline(always)]
    fn take_cells(&mut self, count: usize) -> &'t [OnceCell<Term>] {
        let taken;
        (taken, self.cells) = self.cells.split_at(count);
        taken
    }

    #[inline(always)]
    fn keep(&mut self, to: Register, term: Term) {
        let cell = &self.take_cells(1)[0];
        put(cell, term);
        self.load(to, cell.get());
    }

    #[inline(always)]
    fn passes(&mut self, probe: &Probe) -> bool {
        match *probe {
            Probe::Unpack(from, code, to) => {
                match self.get(from).kids_under(code) {
                    None => return false,
                    Some([only]) => self.load(to, [only]),
                    Some([first, second]) => self.load(to, [first, second]),
                    Some(kids) => self.load(to, kids),
                }
                true
            }
            Probe::Is(register, ref term) => self.get(register) == term,
            Probe::Same(first, second) => self.get(first) == self.get(second),
        }
    }

    #[inline(always)]
    fn pass_all(&mut self, probes: &[Probe]) -> bool {
        for probe in probes {
            if !self.passes(probe) {
                return false;
            }
        }
        true
    }
}

impl<'c> Solver<'c> {
    /// Whether nothing is being recorded or assumed, which only search can do.
    #[inline]
    pub(super) fn may_run_directly(&self) -> bool {
        !self.derives
            && !self.explains
            && self.schema.is_none()
            && self.memo.is_none()
            && self.origins.is_none()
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
            RelationKind::Test(_) if self.tested.is_some() && is_worth_noting(inputs[0]) => {
                self.test_once(id, inputs[0])
            }
            RelationKind::Test(_) => self.first_rule(id, inputs, outputs),
            _ => self.first_by_search(id, inputs, outputs),
        }
    }

    #[inline(never)]
    fn test_once(&mut self, id: RelationId, term: &Term) -> Result<Answer, Halt> {
        if let Some(&holds) = self.tested.as_ref().and_then(|tested| tested.get(id.0, term)) {
            return Ok(if holds { Answer::Holds(None) } else { Answer::Fails });
        }
        let calls = self.calls;
        let answer = self.first_rule(id, &[term], &[])?;
        self.note_test(id, term, answer != Answer::Fails, calls);
        Ok(answer)
    }

    #[inline(never)]
    fn first_rule(&mut self, id: RelationId, inputs: &[&Term], outputs: Outputs) -> Result<Answer, Halt> {
        self.spend(id)?;
        if self.shared.may_have(id)
            && let Some(answer) = self.shared_answer(id, inputs)
        {
            return Ok(deliver(answer?, outputs));
        }
        let cells = [const { OnceCell::new() }; FEW_CELLS];
        let mut locals = Locals::new(&cells);
        let answer = self.first_rule_in(id, inputs, outputs, &mut locals);
        if locals.cells.len() == FEW_CELLS {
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
        locals: &mut Locals<'t, FEW_REGISTERS>,
    ) -> Result<Answer, Halt>
    where
        'c: 't,
    {
        match *inputs {
            [only] => locals.load(0, [only]),
            [first, second] => locals.load(0, [first, second]),
            _ => locals.load(0, inputs.iter().copied()),
        }
        let mut rules = self.plans[id].index.candidates(inputs);
        while let all @ &[rule_id, ref others @ ..] = rules {
            rules = others;
            let Some(plan) = self.plans.rule(rule_id) else { continue };
            let Some(code) = &plan.code else {
                if may_match(&plan.inputs, inputs) {
                    return self.first_of_these(id, all, inputs, outputs);
                }
                continue;
            };
            let is_small = code.registers <= FEW_REGISTERS;
            if if is_small { !locals.pass_all(&code.probes) } else { !may_match(&plan.inputs, inputs) } {
                continue;
            }
            Usage::note(rule_id, 1);
            if self.depth >= self.limits.depth {
                return Err(Halt::Depth(rule_id));
            }
            self.depth += 1;
            let (calls, last_name) = (self.calls, self.last_name);
            let holds = match is_small && code.made <= locals.cells.len() {
                true => self.finish(code, locals, outputs),
                false => self.run_alone(code, inputs, outputs),
            };
            self.depth -= 1;
            match holds {
                Ok(false) if self.calls < calls + COSTLY || others.is_empty() => {}
                Ok(true) => {
                    self.fired[rule_id.0 as usize] += 1;
                    return Ok(Answer::Holds(Some(rule_id)));
                }
                setback => return self.after(setback.err(), (id, others), inputs, outputs, last_name),
            }
        }
        Ok(Answer::Fails)
    }

    #[inline(never)]
    fn first_of_these(
        &mut self,
        id: RelationId,
        rules: &[RuleId],
        inputs: &[&Term],
        outputs: Outputs,
    ) -> Result<Answer, Halt> {
        let inputs: Terms = inputs.iter().copied().cloned().collect();
        Ok(deliver(self.by_these_rules(id, rules, &inputs)?, outputs))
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
        match halt {
            Some(halt) if outputs.is_empty() => drop(tried.undecided.pass_over::<()>(Err(halt))?),
            Some(halt) => return Err(halt),
            None => {}
        }
        self.last_name = last_name;
        let inputs: Terms = inputs.iter().copied().cloned().collect();
        Ok(deliver(self.try_rules(id, others, &inputs, tried)?, outputs))
    }

    #[inline(never)]
    fn first_by_search(
        &mut self,
        id: RelationId,
        inputs: &[&Term],
        outputs: Outputs,
    ) -> Result<Answer, Halt> {
        let inputs: Terms = inputs.iter().copied().cloned().collect();
        Ok(deliver(self.search(id, &inputs)?, outputs))
    }

    /// Whether `code` holds of `inputs`; if so, `outputs` are filled.
    #[inline(never)]
    pub(super) fn run_alone(
        &mut self,
        code: &Code,
        inputs: &[&Term],
        outputs: Outputs,
    ) -> Result<bool, Halt> {
        let run = |this: &mut Self, cells: &[OnceCell<Term>]| match code.registers {
            ..=FEW_REGISTERS => this.run_in::<FEW_REGISTERS>(code, cells, inputs, outputs),
            _ => this.run_in::<MAX_REGISTERS>(code, cells, inputs, outputs),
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
        code: &Code,
        cells: &[OnceCell<Term>],
        inputs: &[&Term],
        outputs: Outputs,
    ) -> Result<bool, Halt> {
        let locals = &mut Locals::<N>::new(cells);
        locals.load(0, inputs.iter().copied());
        Ok(locals.pass_all(&code.probes) && self.finish(code, locals, outputs)?)
    }

    /// Runs what follows the probes of `code`.
    #[inline(always)]
    fn finish<'t, const N: usize>(
        &mut self,
        code: &'t Code,
        locals: &mut Locals<'t, N>,
        outputs: Outputs,
    ) -> Result<bool, Halt> {
        if !self.all_hold(&code.instructions, locals, outputs)? {
            return Ok(false);
        }
        match (&code.outputs[..], outputs) {
            ([], _) => {}
            ([pat], [cell]) => {
                let output = locals.term(pat);
                if !code.confined.is_empty() && locals.lets_escape(&code.confined, from_ref(&output)) {
                    return Ok(false);
                }
                put(cell, output);
            }
            _ => return Ok(conclude(code, locals, outputs)),
        }
        Ok(true)
    }

    #[inline(always)]
    fn all_hold<'t, const N: usize>(
        &mut self,
        instructions: &'t [Instruction],
        locals: &mut Locals<'t, N>,
        outputs: Outputs,
    ) -> Result<bool, Halt> {
        for instruction in instructions {
            let holds = match *instruction {
                Instruction::Probe(ref probe) => locals.passes(probe),
                Instruction::Call { relation, ref arguments, outputs, to } => {
                    let cells = locals.take_cells(outputs.into());
                    if !self.call_on(relation, arguments, locals, cells)? {
                        return Ok(false);
                    }
                    match cells {
                        [only] => locals.load(to, only.get()),
                        _ => locals.load(to, cells.iter().filter_map(OnceCell::get)),
                    }
                    true
                }
                Instruction::Delegate { relation, ref arguments } => {
                    self.call_on(relation, arguments, locals, outputs)?
                }
                Instruction::Build { ref pat, to } => {
                    locals.keep(to, locals.node(pat));
                    true
                }
                _ => self.built_in_holds(instruction, locals)?,
            };
            if !holds {
                return Ok(false);
            }
        }
        Ok(true)
    }

    #[inline(always)]
    fn call_on<const N: usize>(
        &mut self,
        relation: RelationId,
        arguments: &Arguments,
        locals: &Locals<N>,
        outputs: Outputs,
    ) -> Result<bool, Halt> {
        let (mut inputs, count) = ([&UNKNOWN; MAX_DIRECT_INPUTS], usize::from(arguments.count));
        // Spare registers are zero, so the common case needs no loop.
        [inputs[0], inputs[1]] = [locals.get(arguments.registers[0]), locals.get(arguments.registers[1])];
        (2..count).for_each(|index| inputs[index] = locals.get(arguments.registers[index]));
        let answer = match self.depth % STACK_PERIOD {
            0 => self.call_with_stack(relation, &inputs[..count], outputs),
            _ => self.call_first(relation, &inputs[..count], outputs),
        };
        Ok(answer? != Answer::Fails)
    }

    #[cold]
    fn call_with_stack(
        &mut self,
        id: RelationId,
        inputs: &[&Term],
        outputs: Outputs,
    ) -> Result<Answer, Halt> {
        with_stack(|| self.call_deep(id, inputs, outputs))
    }

    #[inline(never)]
    fn built_in_holds<'t, const N: usize>(
        &mut self,
        instruction: &'t Instruction,
        locals: &mut Locals<'t, N>,
    ) -> Result<bool, Halt> {
        match *instruction {
            Instruction::Constant { ref term, to } => locals.load(to, [term]),
            Instruction::Lookup { map, key, to } => {
                let Some(entry) = locals.get(map).lookup(locals.get(key)) else { return Ok(false) };
                locals.load(to, [entry]);
            }
            Instruction::Open { binder, known, ref meta, to } => {
                let binder = locals.get(binder);
                let Some(Shape::Bind(hint)) = binder.shape() else { return Ok(false) };
                let name = match known.map(|known| locals.get(known)) {
                    None => self.fresh_name(meta.sort, hint),
                    Some(Term::Name(name)) if !binder.mentions(name) => respelled(name, meta, hint),
                    _ => return Ok(false),
                };
                let body = binder.open(&name);
                locals.keep(to, Term::Name(name));
                locals.keep(to + 1, body);
            }
            Instruction::Instantiate { binder, variable, value, ref meta, to } => {
                let Some(body) = self.instantiate(locals.get(binder), variable, locals.get(value), meta)
                else {
                    return Ok(false);
                };
                locals.keep(to, body);
            }
            Instruction::Fresh { ref meta, to } => locals.keep(to, self.fresh_for(meta)),
            Instruction::Differ(left, right) => return Ok(locals.get(left) != locals.get(right)),
            Instruction::Not(ref inner) => return Ok(!self.inner_hold(inner, locals)?),
            Instruction::Compute { ref op, ref registers, to } => {
                let Some(value) = BySlot(&locals.registers, registers).compute(op)? else { return Ok(false) };
                to.into_iter().zip([value]).for_each(|(to, value)| locals.keep(to, value));
            }
            _ => unreachable!("the common instructions are run in place"),
        }
        Ok(true)
    }

    #[inline(never)]
    fn inner_hold<'t, const N: usize>(
        &mut self,
        inner: &'t [Instruction],
        locals: &mut Locals<'t, N>,
    ) -> Result<bool, Halt> {
        self.all_hold(inner, locals, &[])
    }

    fn instantiate(&mut self, binder: &Term, variable: FormId, value: &Term, meta: &Meta) -> Option<Term> {
        let Some(Shape::Bind(hint)) = binder.shape() else { return None };
        binder.instantiate(variable, value).or_else(|| {
            let name = self.fresh_name(meta.sort, hint);
            Some(binder.open(&name).eliminate(variable, &name, value))
        })
    }
}

/// Fills `outputs`, unless they would let a bound name escape.
#[inline(never)]
fn conclude(code: &Code, locals: &impl Values, outputs: Outputs) -> bool {
    let mut built = SmallVec::<[Term; 4]>::new();
    code.outputs.iter().for_each(|pat| built.push(locals.term(pat)));
    if locals.lets_escape(&code.confined, &built) {
        return false;
    }
    fill(outputs, built);
    true
}

/// Unlike `get_or_init`, this is not compiled as a rare path.
#[inline(always)]
fn put(cell: &OnceCell<Term>, term: Term) {
    cell.set(term).expect("no step runs twice");
}

pub(super) fn fill(outputs: Outputs, terms: impl IntoIterator<Item = Term>) {
    for (cell, term) in outputs.iter().zip(terms) {
        put(cell, term);
    }
}

fn deliver(solutions: super::Solutions, outputs: Outputs) -> Answer {
    solutions.into_iter().next().map_or(Answer::Fails, |solution| {
        fill(outputs, solution.outputs);
        Answer::Holds(solution.rule)
    })
}
