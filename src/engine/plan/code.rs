//! A plan that never backtracks, as straight-line code over registers that borrow their terms. A
//! metavariable is only a name for the register in which its value first turns up.

use super::plans::RelationPlan;
use super::steps::{Op, Plan, Step};
use crate::calculus::{Meta, Pat, RelationId, Slot};
use crate::term::{FormId, Shape, Term};

/// The most inputs that a call may have in code.
pub const MAX_DIRECT_INPUTS: usize = 6;
/// The most registers that code may use: a power of two.
pub const MAX_REGISTERS: usize = 64;

/// The position of a term among those of a running rule. The inputs come first.
pub type Register = Slot;

/// How to run one plan directly. In its patterns, slots are registers.
#[derive(Clone, Debug, Default)]
pub struct Code {
    /// What comes first, and tells most rules that do not apply at little cost.
    pub probes: Vec<Probe>,
    /// The rest.
    pub instructions: Vec<Instruction>,
    /// Built at the end, unless the last instruction is an [`Instruction::Delegate`].
    pub outputs: Vec<Pat>,
    /// Names that may not be free in the outputs.
    pub confined: Vec<Register>,
    /// How many registers it uses.
    pub registers: usize,
    /// How many terms it makes on the way, and must keep until it ends.
    pub made: usize,
}

/// A look at a term, which makes nothing.
#[derive(Clone, Debug)]
pub enum Probe {
    /// The first register holds a node with this [`Shape::code`]; its parts go to those from the second on.
    Unpack(Register, u16, Register),
    /// The register holds this term.
    Is(Register, Term),
    /// The two hold equal terms.
    Same(Register, Register),
}

/// The inputs of a call.
#[derive(Clone, Copy, Debug)]
pub struct Arguments {
    /// The first `count` are used.
    pub registers: [Register; MAX_DIRECT_INPUTS],
    /// How many there are.
    pub count: u8,
}

/// One step of code. What it gives goes to the register `to`, and those after it.
#[derive(Clone, Debug)]
#[repr(u8)]
#[allow(missing_docs)]
pub enum Instruction {
    Probe(Probe),
    Call {
        relation: RelationId,
        arguments: Arguments,
        outputs: u16,
        to: Register,
    },
    /// A last call, whose outputs are those of the rule.
    Delegate {
        relation: RelationId,
        arguments: Arguments,
    },
    Constant {
        term: Term,
        to: Register,
    },
    Build {
        pat: Pat,
        to: Register,
    },
    Lookup {
        map: Register,
        key: Register,
        to: Register,
    },
    /// Gives the name and the body of a binder. The name is fresh unless it is `known`.
    Open {
        binder: Register,
        known: Option<Register>,
        meta: Meta,
        to: Register,
    },
    /// Gives the body of a binder, with `value` for the uses of its name in the production `variable`.
    Instantiate {
        binder: Register,
        variable: FormId,
        value: Register,
        meta: Meta,
        to: Register,
    },
    Fresh {
        meta: Meta,
        to: Register,
    },
    Differ(Register, Register),
    Not(Vec<Instruction>),
    /// Any other built-in step, with the register of each of its slots. A test gives nothing.
    Compute {
        op: Box<Op>,
        registers: Box<[Register]>,
        to: Option<Register>,
    },
}

struct Assembler<'a> {
    relations: &'a [RelationPlan],
    metas: &'a [Meta],
    /// Indexed by [`Slot`].
    registers: Vec<Register>,
    /// Names whose binders are never opened, since the rule ignores them or only substitutes for them.
    unopened: Vec<Slot>,
    code: Code,
}

impl Code {
    /// The code of `plan`, unless it may backtrack.
    pub(crate) fn of(relations: &[RelationPlan], metas: &[Meta], plan: &Plan) -> Option<Code> {
        let mut unopened: Vec<Slot> =
            plan.steps.iter().filter_map(|step| only_substituted(plan, step)).collect();
        plan.inputs.iter().for_each(|pat| add_ignored_names(plan, pat, &mut unopened));
        let mut assembler = Assembler {
            relations,
            metas,
            registers: vec![0; metas.len()],
            unopened,
            code: Code { registers: plan.inputs.len(), ..Code::default() },
        };
        plan.inputs.iter().zip(0..).for_each(|(pat, input)| assembler.matching(pat, input));
        assembler.steps(&plan.steps)?;
        let outputs = plan.outputs.iter().map(|pat| assembler.renamed(pat)).collect();
        let opened = plan.confined.iter().filter(|slot| !assembler.unopened.contains(slot));
        let confined = opened.map(|&slot| assembler.registers[slot as usize]).collect();
        let mut code = Code { outputs, confined, ..assembler.code };
        code.delegate();
        let probes = code.instructions.iter().map_while(|instruction| match instruction {
            Instruction::Probe(probe) => Some(probe.clone()),
            _ => None,
        });
        code.probes = probes.collect();
        code.instructions.drain(..code.probes.len());
        (code.registers <= MAX_REGISTERS).then_some(code)
    }

    fn delegate(&mut self) {
        if let Some(last) = self.instructions.last_mut()
            && let Instruction::Call { relation, arguments, outputs, to } = *last
            && self.confined.is_empty()
            && (0..outputs).map(|index| Pat::Var(to.wrapping_add(index))).eq(self.outputs.iter().cloned())
        {
            *last = Instruction::Delegate { relation, arguments };
            self.made -= usize::from(outputs);
            self.outputs.clear();
        }
    }
}

/// The name for which `step` substitutes, if an input binds it and nothing else uses it or its body.
fn only_substituted(plan: &Plan, step: &Step) -> Option<Slot> {
    let Op::Substitute(_, pats @ [Pat::Var(body), _, Pat::Var(name), _], true) = &step.op else {
        return None;
    };
    let mut uses = 0;
    let mut count = |slot: Slot| uses += usize::from(slot == *body || slot == *name);
    plan.inputs.iter().chain(&plan.outputs).chain(pats).for_each(|pat| pat.each_slot(&mut count));
    let others = plan.steps.iter().filter(|other| !std::ptr::eq(*other, step));
    others.flat_map(|other| &other.known).copied().for_each(count);
    (uses == 4 && plan.inputs.iter().any(|pat| opens(pat, *name, *body))).then_some(*name)
}

/// Adds the names that `pat` binds around a body, where `plan` has no use for either.
fn add_ignored_names(plan: &Plan, pat: &Pat, names: &mut Vec<Slot>) {
    match pat {
        Pat::Open(name, body) if is_ignored(plan, pat) => {
            names.push(*name);
            add_ignored_names(plan, body, names);
        }
        Pat::Node(_, kids) => kids.iter().for_each(|kid| add_ignored_names(plan, kid, names)),
        Pat::Cons(parts) => parts.iter().for_each(|part| add_ignored_names(plan, part, names)),
        _ => {}
    }
}

fn is_ignored(plan: &Plan, pat: &Pat) -> bool {
    let is_unused = |wanted: Slot| {
        let mut uses = 0;
        let mut count = |slot: Slot| uses += usize::from(slot == wanted);
        plan.inputs.iter().chain(&plan.outputs).for_each(|pat| pat.each_slot(&mut count));
        uses == 1 && plan.steps.iter().all(|step| !step.known.contains(&wanted))
    };
    match pat {
        Pat::Set(slot) => is_unused(*slot),
        Pat::Open(name, body) => is_unused(*name) && is_ignored(plan, body),
        _ => false,
    }
}

fn opens(pat: &Pat, name: Slot, body: Slot) -> bool {
    match pat {
        Pat::Open(slot, inner) => *slot == name && **inner == Pat::Set(body),
        Pat::Node(_, kids) => kids.iter().any(|kid| opens(kid, name, body)),
        _ => false,
    }
}

impl Assembler<'_> {
    /// Adds the instruction that `make` gives for the first of `count` new registers, of which `made` hold
    /// new terms.
    fn emit(&mut self, count: usize, made: usize, make: impl FnOnce(Register) -> Instruction) -> Register {
        let first = self.code.registers as Register;
        self.code.instructions.push(make(first));
        self.code.registers += count;
        self.code.made += made;
        first
    }

    fn probe(&mut self, probe: Probe) {
        self.code.instructions.push(Instruction::Probe(probe));
    }

    fn register(&self, slot: Slot) -> Register {
        self.registers[slot as usize]
    }

    fn matching(&mut self, pat: &Pat, from: Register) {
        match pat {
            Pat::Set(slot) => self.registers[*slot as usize] = from,
            Pat::Var(slot) => self.probe(Probe::Same(self.register(*slot), from)),
            Pat::Const(term) => self.probe(Probe::Is(from, term.clone())),
            Pat::Node(form, kids) => self.unpacking(Shape::Form(*form), kids, from),
            Pat::Cons(parts) => self.unpacking(Shape::List, &parts[..], from),
            Pat::Open(slot, body) if self.unopened.contains(slot) => self.matching(body, from),
            Pat::Open(slot, body) | Pat::Bind(slot, body) => {
                let known = matches!(pat, Pat::Bind(..)).then(|| self.register(*slot));
                let meta = self.metas[*slot as usize].clone();
                let name = self.emit(2, 2, |to| Instruction::Open { binder: from, known, meta, to });
                self.registers[*slot as usize] = name;
                self.matching(body, name.wrapping_add(1));
            }
        }
    }

    fn unpacking(&mut self, shape: Shape, parts: &[Pat], from: Register) {
        let first = self.emit(parts.len(), 0, |to| Instruction::Probe(Probe::Unpack(from, shape.code(), to)));
        self.matching_all(parts, first);
    }

    fn matching_all(&mut self, pats: &[Pat], first: Register) {
        pats.iter().zip(0..).for_each(|(pat, index)| self.matching(pat, first.wrapping_add(index)));
    }

    fn renamed(&self, pat: &Pat) -> Pat {
        match pat {
            Pat::Var(slot) | Pat::Set(slot) => Pat::Var(self.register(*slot)),
            Pat::Const(_) => pat.clone(),
            Pat::Node(form, kids) => Pat::Node(*form, kids.iter().map(|kid| self.renamed(kid)).collect()),
            Pat::Cons(parts) => Pat::Cons(Box::new(parts.each_ref().map(|part| self.renamed(part)))),
            Pat::Bind(slot, body) | Pat::Open(slot, body) => {
                Pat::Bind(self.register(*slot), Box::new(self.renamed(body)))
            }
        }
    }

    /// The register that will hold what `pat` stands for.
    fn operand(&mut self, pat: &Pat) -> Register {
        match self.renamed(pat) {
            Pat::Var(register) => register,
            Pat::Const(term) => self.emit(1, 0, |to| Instruction::Constant { term, to }),
            pat => self.emit(1, 1, |to| Instruction::Build { pat, to }),
        }
    }

    fn steps(&mut self, steps: &[Step]) -> Option<()> {
        steps.iter().try_for_each(|step| self.step(&step.op))
    }

    fn call(&mut self, relation: RelationId, inputs: &[Pat], results: &[Pat]) -> Option<()> {
        if !self.relations[relation.0 as usize].is_single || inputs.len() > MAX_DIRECT_INPUTS {
            return None;
        }
        let mut arguments = Arguments { registers: [0; MAX_DIRECT_INPUTS], count: inputs.len() as u8 };
        arguments.registers.iter_mut().zip(inputs).for_each(|(register, pat)| *register = self.operand(pat));
        let (count, outputs) = (results.len(), results.len() as u16);
        let first = self.emit(count, count, |to| Instruction::Call { relation, arguments, outputs, to });
        self.matching_all(results, first);
        Some(())
    }

    fn step(&mut self, op: &Op) -> Option<()> {
        let result = match op {
            Op::Call(relation, inputs, results) => return self.call(*relation, inputs, results),
            Op::Not(steps) => {
                let (before, registers) =
                    (std::mem::take(&mut self.code.instructions), self.registers.clone());
                self.steps(steps)?;
                let inner = std::mem::replace(&mut self.code.instructions, before);
                self.registers = registers;
                self.emit(0, 0, |_| Instruction::Not(inner))
            }
            Op::Differ([left, right]) => {
                let (left, right) = (self.operand(left), self.operand(right));
                self.emit(0, 0, |_| Instruction::Differ(left, right))
            }
            Op::Fresh(slot) => {
                let meta = self.metas[*slot as usize].clone();
                self.registers[*slot as usize] = self.emit(1, 1, |to| Instruction::Fresh { meta, to });
                return Some(());
            }
            Op::Match([value, _]) => self.operand(value),
            Op::Lookup([map, key, _]) => {
                let (map, key) = (self.operand(map), self.operand(key));
                self.emit(1, 0, |to| Instruction::Lookup { map, key, to })
            }
            &Op::Substitute(variable, [ref body, ref value, Pat::Var(name), _], _)
                if self.unopened.contains(&name) =>
            {
                let (binder, value) = (self.operand(body), self.operand(value));
                let meta = self.metas[name as usize].clone();
                self.emit(1, 1, |to| Instruction::Instantiate { binder, variable, value, meta, to })
            }
            _ => {
                let gives =
                    matches!(op, Op::HasKey(..) | Op::Free(..)).then_some(0).or(op.result().map(|_| 1))?;
                let (op, registers) = (Box::new(op.clone()), self.registers[..].into());
                self.emit(gives, gives, |to| Instruction::Compute {
                    op,
                    registers,
                    to: (gives > 0).then_some(to),
                })
            }
        };
        op.result().into_iter().for_each(|pat| self.matching(pat, result));
        Some(())
    }
}
