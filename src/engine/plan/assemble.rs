//! Turns steps into register code.

use super::code::{
    Block, Call, Choice, Code, ForAll, Function, Instruction, Match, Operation, Probe, Register, Split,
};
use super::steps::{Op, Pairing, Pointwise, Step};
use crate::calculus::{Meta, Pat, RelationId, Slot};
use crate::term::Shape;
use std::mem::{replace, take};
use std::sync::Arc;

/// Assembles the code of one plan.
pub struct Assembler<'a> {
    metas: &'a [Meta],
    /// Whether a metavariable stays in the register where its value turns up, rather than in its own.
    shares_registers: bool,
    /// The register of each slot.
    homes: Vec<Register>,
    /// Names whose binders are never opened.
    unopened: &'a [Slot],
    next_register: Register,
    /// What it has assembled so far.
    pub instructions: Vec<Instruction>,
    /// How many registers those use.
    pub registers: usize,
    /// How many terms they make.
    pub made: usize,
}

impl Code {
    /// The code that matches `inputs` and runs `steps`.
    pub fn of(metas: &[Meta], inputs: &[Pat], steps: &[Step]) -> Code {
        let mut assembler = Assembler::new(metas, metas.len());
        let (head, body) = (assembler.matcher(inputs), assembler.block(steps));
        Code { head, body, registers: assembler.registers }
    }
}

/// A name that is free in every term that fits `pat`.
fn required_name(pat: &Pat) -> Option<Slot> {
    match pat {
        Pat::Var(slot) => Some(*slot),
        // A later field may use a value that an earlier one is yet to set.
        Pat::Node(_, kids) => required_name(kids.first()?),
        _ => None,
    }
}

/// How many entries a list must have to fit `pat`, if that is fixed.
fn fixed_length(pat: &Pat) -> Option<usize> {
    match pat {
        Pat::Cons(parts) => Some(1 + fixed_length(&parts[1])?),
        Pat::Const(list) => Some(list.entries().count()),
        _ => None,
    }
}

/// If `next` is a call, its relation, and the inputs that are just what `filling` sets.
fn call_of_filling(filling: &Pat, next: Option<&Step>) -> Option<(RelationId, Box<[usize]>)> {
    let (Pat::Set(slot), Op::Call(relation, inputs, _)) = (filling, &next?.op) else { return None };
    Some((*relation, (0..inputs.len()).filter(|&input| inputs[input] == Pat::Var(*slot)).collect()))
}

impl<'a> Assembler<'a> {
    fn new(metas: &'a [Meta], taken: usize) -> Assembler<'a> {
        Assembler {
            metas,
            shares_registers: false,
            homes: (0..metas.len() as Register).collect(),
            unopened: &[],
            next_register: taken as Register,
            instructions: Vec::new(),
            registers: taken,
            made: 0,
        }
    }

    /// An assembler of straight code, which has matched `inputs` and opens no binder of the `unopened` names.
    pub fn straight(metas: &'a [Meta], inputs: &[Pat], unopened: &'a [Slot]) -> Assembler<'a> {
        let mut assembler =
            Assembler { shares_registers: true, unopened, ..Assembler::new(metas, inputs.len()) };
        for (pat, input) in inputs.iter().zip(0..) {
            assembler.matching(pat, input);
        }
        assembler
    }

    /// The register of `slot`, as patterns name it.
    pub fn home(&self, slot: Slot) -> Slot {
        self.homes[slot as usize] as Slot
    }

    /// `pat`, with registers for its slots.
    pub fn renamed(&self, pat: &Pat) -> Pat {
        match pat {
            Pat::Var(slot) | Pat::Set(slot) => Pat::Var(self.home(*slot)),
            Pat::Const(_) => pat.clone(),
            Pat::Node(form, kids) => Pat::Node(*form, kids.iter().map(|kid| self.renamed(kid)).collect()),
            Pat::Cons(parts) => Pat::Cons(Box::new(parts.each_ref().map(|part| self.renamed(part)))),
            Pat::Bind(slot, body) | Pat::Open(slot, body) => {
                Pat::Bind(self.home(*slot), Box::new(self.renamed(body)))
            }
        }
    }

    fn new_register(&mut self) -> Register {
        self.next_register += 1;
        self.registers = self.registers.max(self.next_register as usize);
        self.next_register - 1
    }

    /// A register for the value of `slot`, which is its home from here on.
    fn register_for(&mut self, slot: Slot) -> Register {
        if self.shares_registers {
            self.homes[slot as usize] = self.new_register();
        }
        self.homes[slot as usize]
    }

    /// A register for a term that is to be matched against `pat`.
    fn target(&mut self, pat: &Pat) -> Register {
        match pat {
            Pat::Set(slot) if !self.shares_registers => self.homes[*slot as usize],
            _ => self.new_register(),
        }
    }

    fn probe(&mut self, probe: Probe) {
        self.instructions.push(Instruction::Probe(probe));
    }

    /// Adds an operation that makes `made` terms.
    fn operate(&mut self, made: usize, operation: Operation) {
        self.made += made;
        self.instructions.push(Instruction::Operate(operation));
    }

    fn matching(&mut self, pat: &Pat, from: Register) {
        match pat {
            Pat::Set(slot) if self.shares_registers => self.homes[*slot as usize] = from,
            Pat::Set(slot) if self.homes[*slot as usize] == from => {}
            Pat::Set(slot) => self.operate(1, Operation::Copy { from, to: self.homes[*slot as usize] }),
            Pat::Var(slot) => self.probe(Probe::Same(self.homes[*slot as usize], from)),
            Pat::Const(term) => self.probe(Probe::Is(from, term.clone())),
            Pat::Node(form, kids) => self.unpacking(Shape::Form(*form).code(), kids, from),
            Pat::Cons(parts) => self.unpacking(Shape::List.code(), &parts[..], from),
            Pat::Open(slot, inner) if self.unopened.contains(slot) => self.matching(inner, from),
            Pat::Open(slot, inner) | Pat::Bind(slot, inner) => {
                let known = matches!(pat, Pat::Bind(..)).then(|| self.homes[*slot as usize]);
                let meta = self.metas[*slot as usize].clone();
                let (name, body) = (self.register_for(*slot), self.target(inner));
                self.operate(2, Operation::Open { binder: from, known, meta, name, body });
                self.matching(inner, body);
            }
        }
    }

    fn unpacking(&mut self, code: u16, parts: &[Pat], from: Register) {
        let targets: Box<[Register]> = parts.iter().map(|part| self.target(part)).collect();
        self.probe(Probe::Unpack(from, code, targets.clone()));
        for (part, target) in parts.iter().zip(targets) {
            self.matching(part, target);
        }
    }

    /// Code of its own that matches terms against `pats`.
    fn matcher(&mut self, pats: &[Pat]) -> Match {
        self.matcher_of_some(pats.iter().map(Some))
    }

    /// Like [`Assembler::matcher`], where any term fits `None`.
    fn matcher_of_some<'p>(&mut self, pats: impl Iterator<Item = Option<&'p Pat>>) -> Match {
        let outer = take(&mut self.instructions);
        for (pat, input) in pats.zip(0..) {
            if let Some(pat) = pat {
                self.matching(pat, Register::MAX - input);
            }
        }
        replace(&mut self.instructions, outer).into()
    }

    /// The register that will hold what `pat` stands for.
    fn operand(&mut self, pat: &Pat) -> Register {
        if let Pat::Var(slot) = pat {
            return self.homes[*slot as usize];
        }
        let to = self.new_register();
        match self.renamed(pat) {
            Pat::Const(term) => self.operate(0, Operation::Constant { term, to }),
            pat => {
                self.made += 1;
                self.instructions.push(Instruction::Build(pat, to));
            }
        }
        to
    }

    fn block(&mut self, steps: &[Step]) -> Block {
        let (outer, homes) = (take(&mut self.instructions), self.homes.clone());
        let starts = self.steps(steps);
        self.homes = homes;
        Block { instructions: replace(&mut self.instructions, outer), steps: steps.to_vec(), starts }
    }

    /// Adds the instructions of `steps`, and gives the position of the first of each.
    pub fn steps(&mut self, steps: &[Step]) -> Vec<usize> {
        let mut starts = Vec::new();
        for (index, step) in steps.iter().enumerate() {
            if !self.shares_registers {
                self.next_register = self.metas.len() as Register;
            }
            starts.push(self.instructions.len());
            self.step(&step.op, steps.get(index + 1));
        }
        starts
    }

    fn step(&mut self, op: &Op, next: Option<&Step>) {
        match op {
            Op::Call(relation, inputs, outputs) => self.call(*relation, inputs, outputs),
            Op::Match([value, pat]) => {
                let value = self.operand(value);
                self.matching(pat, value);
            }
            Op::Differ([left, right]) => {
                let (left, right) = (self.operand(left), self.operand(right));
                self.operate(0, Operation::Differ(left, right));
            }
            Op::Lookup([map, key, entry]) => {
                let (map, key, to) = (self.operand(map), self.operand(key), self.target(entry));
                self.operate(0, Operation::Lookup { map, key, to });
                self.matching(entry, to);
            }
            Op::HasKey(holds, pats) => {
                self.operate(0, Operation::HasKey(*holds, pats.each_ref().map(|pat| self.renamed(pat))));
            }
            Op::Free(holds, pats) => {
                self.operate(0, Operation::Free(*holds, pats.each_ref().map(|pat| self.renamed(pat))));
            }
            Op::Insert(pats) => self.compute(Function::Insert, pats),
            Op::Remove(pats) => self.compute(Function::Remove, pats),
            Op::Union(pats) => self.compute(Function::Union, pats),
            Op::Append(pats) => self.compute(Function::Append, pats),
            Op::Plug(pats, stored) => self.compute(Function::Plug(stored.clone()), pats),
            Op::Substitute(variable, [body, value, Pat::Var(name), result], _)
                if self.unopened.contains(name) =>
            {
                let (binder, value, to) = (self.operand(body), self.operand(value), self.target(result));
                let meta = self.metas[*name as usize].clone();
                self.operate(1, Operation::Instantiate { binder, variable: *variable, value, meta, to });
                self.matching(result, to);
            }
            Op::Substitute(variable, pats, is_only_use) => {
                self.compute(Function::Substitute(*variable, *is_only_use), pats);
            }
            Op::Fresh(slot) => {
                let (meta, to) = (self.metas[*slot as usize].clone(), self.register_for(*slot));
                self.operate(1, Operation::Fresh { meta, to });
            }
            Op::Reify(context, whole) => {
                self.operate(1, Operation::Surround { whole: whole.clone(), context: *context });
            }
            Op::Not(steps) => {
                let inner = self.block(steps);
                self.instructions.push(Instruction::Not(inner));
            }
            Op::Ask(..) | Op::Each(_) | Op::Cut(_) | Op::Split(..) | Op::Either(..) | Op::ForAll(_) => {
                let choice = self.choice(op, next);
                self.instructions.push(Instruction::Choose(Box::new(choice)));
            }
        }
    }

    fn call(&mut self, relation: RelationId, inputs: &[Pat], outputs: &[Pat]) {
        let arguments = inputs.iter().map(|pat| self.operand(pat)).collect();
        let results: Box<[Register]> = outputs.iter().map(|pat| self.target(pat)).collect();
        let at = self.instructions.len();
        for (pat, &result) in outputs.iter().zip(&results) {
            self.matching(pat, result);
        }
        self.made += results.len();
        let matching = self.instructions.len() - at;
        self.instructions.insert(at, Instruction::Call(Call { relation, arguments, results, matching }));
    }

    /// Applies `function` to all but the last of `pats`, and matches that.
    fn compute(&mut self, function: Function, pats: &[Pat]) {
        let (result, operands) = pats.split_last().expect("a function has a result");
        let operands = operands.iter().map(|pat| self.renamed(pat)).collect();
        let to = self.target(result);
        self.operate(1, Operation::Compute { function, operands, to });
        self.matching(result, to);
    }

    fn choice(&mut self, op: &Op, next: Option<&Step>) -> Choice {
        match op {
            Op::Ask(relation, args) => Choice::Ask {
                relation: *relation,
                known: args.iter().map(|(is_known, pat)| is_known.then(|| pat.clone())).collect(),
                answer: self.matcher_of_some(args.iter().map(|(is_known, pat)| (!is_known).then_some(pat))),
            },
            Op::Each([collection, entry]) => Choice::Entry {
                collection: collection.clone(),
                name: required_name(entry),
                entry: self.matcher(std::slice::from_ref(entry)),
            },
            Op::Cut([list, parts @ ..]) => Choice::Cut {
                list: list.clone(),
                length: fixed_length(&parts[1]),
                parts: self.matcher(parts),
            },
            Op::Split(sort, context, [whole, filling]) => Choice::Split(Split {
                sort: *sort,
                context: *context,
                whole: whole.clone(),
                pattern: filling.clone(),
                filling: self.matcher(std::slice::from_ref(filling)),
                next_call: call_of_filling(filling, next),
            }),
            Op::Either(branches, binds) => Choice::Either {
                branches: branches.iter().map(|branch| self.block(branch)).collect(),
                binds: *binds,
            },
            Op::ForAll(all) => Choice::ForAll(self.for_all(all)),
            _ => unreachable!("the other steps make no choice"),
        }
    }

    fn for_all(&mut self, all: &Arc<Pointwise>) -> ForAll {
        let partner = match &all.pairing {
            Pairing::None => &[],
            Pairing::Match(_, pat, _) | Pairing::Build(_, _, pat) => std::slice::from_ref(pat),
        };
        ForAll {
            plan: all.clone(),
            entry: self.matcher(std::slice::from_ref(&all.entry)),
            filter: all.filter.as_ref().map(|filter| self.block(filter)),
            partner: self.matcher(partner),
            body: self.block(&all.body),
        }
    }
}
