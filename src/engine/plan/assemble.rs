//! Turns steps into register code.

use super::code::{
    Block, Call, Choice, Code, ForAll, Function, Instruction, Match, Operation, PassCode, Probe, Quantified,
    Register, Split, Zip,
};
use super::pattern::Pattern;
use super::steps::{Op, Pairing, Pass, Pointwise, Step, Zipping};
use crate::calculus::{Meta, Pat, RelationId, Slot};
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
    /// The metavariables that the patterns of the current step are yet to set.
    unset: Vec<Slot>,
    next_register: Register,
    /// What it has assembled so far.
    pub instructions: Vec<Instruction>,
    /// How many registers those use.
    pub registers: usize,
    /// How many terms they make.
    pub made: usize,
}

impl Code {
    /// The code that matches `inputs`, which `sets` these slots, and runs `steps`.
    pub fn of(metas: &[Meta], inputs: &[Pat], sets: &[Slot], steps: &[Step]) -> Code {
        let mut assembler = Assembler::new(metas, metas.len());
        let head = assembler.matcher(&Pattern::all(inputs, &mut sets.to_vec()));
        let body = assembler.block(steps);
        Code { head, body, registers: assembler.registers }
    }
}

/// If `next` is a call, its relation, and the inputs that are just what `filling` sets.
fn call_of_filling(filling: &Pattern, next: Option<&Step>) -> Option<(RelationId, Box<[usize]>)> {
    let (Pattern::Set(slot), Op::Call(relation, inputs, _)) = (filling, &next?.op) else { return None };
    Some((*relation, (0..inputs.len()).filter(|&input| inputs[input] == Pat::Var(*slot)).collect()))
}

impl<'a> Assembler<'a> {
    fn new(metas: &'a [Meta], taken: usize) -> Assembler<'a> {
        Assembler {
            metas,
            shares_registers: false,
            homes: (0..metas.len() as Register).collect(),
            unopened: &[],
            unset: Vec::new(),
            next_register: taken as Register,
            instructions: Vec::new(),
            registers: taken,
            made: 0,
        }
    }

    /// An assembler of straight code, which has matched `inputs` and opens no binder of the `unopened` names.
    pub fn straight(metas: &'a [Meta], inputs: &[Pattern], unopened: &'a [Slot]) -> Assembler<'a> {
        let mut assembler =
            Assembler { shares_registers: true, unopened, ..Assembler::new(metas, inputs.len()) };
        for (pattern, input) in inputs.iter().zip(0..) {
            assembler.matching(pattern, input);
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
            Pat::Var(slot) => Pat::Var(self.home(*slot)),
            Pat::Const(_) => pat.clone(),
            Pat::Node(form, kids) => Pat::Node(*form, kids.iter().map(|kid| self.renamed(kid)).collect()),
            Pat::Cons(parts) => Pat::Cons(Box::new(parts.each_ref().map(|part| self.renamed(part)))),
            Pat::Bind(slot, body) => Pat::Bind(self.home(*slot), Box::new(self.renamed(body))),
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

    /// A register for a term that is to be matched against `pattern`.
    fn target(&mut self, pattern: &Pattern) -> Register {
        match pattern {
            Pattern::Set(slot) if !self.shares_registers => self.homes[*slot as usize],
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

    fn matching(&mut self, pattern: &Pattern, from: Register) {
        match pattern {
            Pattern::Set(slot) if self.shares_registers => self.homes[*slot as usize] = from,
            Pattern::Set(slot) if self.homes[*slot as usize] == from => {}
            Pattern::Set(slot) => self.operate(1, Operation::Copy { from, to: self.homes[*slot as usize] }),
            Pattern::Same(slot) => self.probe(Probe::Same(self.homes[*slot as usize], from)),
            Pattern::Const(term) => self.probe(Probe::Is(from, (*term).clone())),
            Pattern::Node(shape, parts) => {
                let targets: Box<[Register]> = parts.iter().map(|part| self.target(part)).collect();
                self.probe(Probe::Unpack(from, shape.code(), targets.clone()));
                for (part, target) in parts.iter().zip(targets) {
                    self.matching(part, target);
                }
            }
            Pattern::Binder { name, body, .. } if self.unopened.contains(name) => self.matching(body, from),
            Pattern::Binder { name: slot, is_known, body: inner } => {
                let known = is_known.then(|| self.homes[*slot as usize]);
                let meta = self.metas[*slot as usize].clone();
                let (name, body) = (self.register_for(*slot), self.target(inner));
                self.operate(2, Operation::Open { binder: from, known, meta, name, body });
                self.matching(inner, body);
            }
        }
    }

    /// Adds the `operation` that makes `made` terms and gives one to a register, and matches that against `pat`.
    fn operate_into(&mut self, made: usize, pat: &Pat, operation: impl FnOnce(Register) -> Operation) {
        let pattern = Pattern::of(pat, &mut self.unset);
        let to = self.target(&pattern);
        self.operate(made, operation(to));
        self.matching(&pattern, to);
    }

    /// Code of its own that matches terms against `patterns`.
    fn matcher(&mut self, patterns: &[Pattern]) -> Match {
        let outer = take(&mut self.instructions);
        for (pattern, input) in patterns.iter().zip(0..) {
            self.matching(pattern, Register::MAX - input);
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
            self.unset.clone_from(&step.sets);
            self.step(&step.op, steps.get(index + 1));
        }
        starts
    }

    fn step(&mut self, op: &Op, next: Option<&Step>) {
        match op {
            Op::Call(relation, inputs, outputs) => self.call(*relation, inputs, outputs),
            Op::Match([value, pat]) => {
                let (value, pattern) = (self.operand(value), Pattern::of(pat, &mut self.unset));
                self.matching(&pattern, value);
            }
            Op::Differ([left, right]) => {
                let (left, right) = (self.operand(left), self.operand(right));
                self.operate(0, Operation::Differ(left, right));
            }
            Op::Lookup([map, key, entry]) => {
                let (map, key) = (self.operand(map), self.operand(key));
                self.operate_into(0, entry, |to| Operation::Lookup { map, key, to });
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
            Op::Plug(pats) => self.compute(Function::Plug, pats),
            Op::Substitute(variable, [body, value, Pat::Var(name), result], _)
                if self.unopened.contains(name) =>
            {
                let (binder, value, variable) = (self.operand(body), self.operand(value), *variable);
                let meta = self.metas[*name as usize].clone();
                self.operate_into(1, result, |to| Operation::Instantiate {
                    binder,
                    variable,
                    value,
                    meta,
                    to,
                });
            }
            Op::Substitute(variable, pats, is_only_use) => {
                self.compute(Function::Substitute(*variable, *is_only_use), pats);
            }
            Op::Apply(builtin, pats) => self.compute(Function::Builtin(builtin.clone()), pats),
            Op::FreshNames(sort, [group, names]) => {
                let group = self.operand(group);
                self.operate_into(1, names, |to| Operation::FreshNames { group, sort: *sort, to });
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
            Op::Ask(..)
            | Op::Search(..)
            | Op::Each(_)
            | Op::Cut(_)
            | Op::Divide(..)
            | Op::Split(..)
            | Op::Either(..)
            | Op::ForAll(_)
            | Op::Quantify(_)
            | Op::Zip(_)
            | Op::Positions(_) => {
                let choice = self.choice(op, next);
                self.instructions.push(Instruction::Choose(Box::new(choice)));
            }
        }
    }

    fn call(&mut self, relation: RelationId, inputs: &[Pat], outputs: &[Pat]) {
        let arguments = inputs.iter().map(|pat| self.operand(pat)).collect();
        let outputs = Pattern::all(outputs, &mut self.unset);
        let results: Box<[Register]> = outputs.iter().map(|pattern| self.target(pattern)).collect();
        let at = self.instructions.len();
        for (pattern, &result) in outputs.iter().zip(&results) {
            self.matching(pattern, result);
        }
        self.made += results.len();
        let matching = self.instructions.len() - at;
        self.instructions.insert(at, Instruction::Call(Call { relation, arguments, results, matching }));
    }

    /// Applies `function` to all but the last of `pats`, and matches that.
    fn compute(&mut self, function: Function, pats: &[Pat]) {
        let (result, operands) = pats.split_last().expect("a function has a result");
        let operands = operands.iter().map(|pat| self.renamed(pat)).collect();
        self.operate_into(1, result, |to| Operation::Compute { function, operands, to });
    }

    fn choice(&mut self, op: &Op, next: Option<&Step>) -> Choice {
        match op {
            Op::Ask(relation, args) => {
                let known = args.iter().map(|(is_known, pat)| is_known.then(|| pat.clone())).collect();
                let open = Pattern::all(op.matched(), &mut self.unset);
                Choice::Ask { relation: *relation, known, open: self.matcher(&open) }
            }
            Op::Search(conjunction, _) => {
                let outputs = Pattern::all(op.matched(), &mut self.unset);
                Choice::Search { conjunction: conjunction.clone(), outputs: self.matcher(&outputs) }
            }
            Op::Each([collection, entry]) => {
                let entry = Pattern::of(entry, &mut self.unset);
                let name = entry.required_name();
                Choice::Entry { collection: collection.clone(), name, entry: self.matcher(&[entry]) }
            }
            Op::Cut([list, parts @ ..]) => {
                let parts = Pattern::all(parts, &mut self.unset);
                Choice::Cut {
                    list: list.clone(),
                    length: parts[1].fixed_length(),
                    parts: self.matcher(&parts),
                }
            }
            Op::Divide(joint, share, [whole, parts @ ..]) => {
                let (first, parts) = (parts[0].clone(), Pattern::all(parts, &mut self.unset));
                Choice::Divide {
                    joint: *joint,
                    share: *share,
                    whole: whole.clone(),
                    first,
                    parts: self.matcher(&parts),
                }
            }
            Op::Split(sort, context, [whole, pat]) => {
                let filling = Pattern::of(pat, &mut self.unset);
                Choice::Split(Split {
                    sort: *sort,
                    context: *context,
                    whole: whole.clone(),
                    pattern: pat.clone(),
                    next_call: call_of_filling(&filling, next),
                    filling: self.matcher(&[filling]),
                })
            }
            Op::Either(branches, binds) => Choice::Either {
                branches: branches.iter().map(|branch| self.block(branch)).collect(),
                binds: *binds,
            },
            Op::ForAll(all) => Choice::ForAll(self.for_all(all)),
            Op::Quantify(all) => {
                let (range, body) = (self.block(&all.range), self.block(&all.body));
                Choice::Quantified(Quantified { plan: all.clone(), range, body })
            }
            Op::Zip(zip) => Choice::Zip(self.zip(zip)),
            Op::Positions([list, parts @ ..]) => {
                let parts = Pattern::all(parts, &mut self.unset);
                Choice::Position { list: list.clone(), parts: self.matcher(&parts) }
            }
            _ => unreachable!("the other steps make no choice"),
        }
    }

    fn zip(&mut self, zip: &Arc<Zipping>) -> Zip {
        let built = Pattern::all(zip.built.iter().map(|list| &list.collection), &mut self.unset);
        let built = self.matcher(&built);
        let mut code = |pass: &Pass| {
            let entries = Pattern::all(zip.known.iter().map(|list| &list.entry), &mut pass.sets.clone());
            PassCode { entries: self.matcher(&entries), body: self.block(&pass.steps) }
        };
        Zip { plan: zip.clone(), first: zip.first.as_ref().map(&mut code), each: code(&zip.each), built }
    }

    fn for_all(&mut self, all: &Arc<Pointwise>) -> ForAll {
        self.unset.extend(&all.sets);
        let entry = Pattern::of(&all.entry, &mut self.unset);
        let partner = match &all.pairing {
            Pairing::None => None,
            Pairing::Match(pat, _) | Pairing::Build(_, _, pat) => Some(Pattern::of(pat, &mut self.unset)),
        };
        ForAll {
            plan: all.clone(),
            entry: self.matcher(&[entry]),
            filter: all.filter.as_ref().map(|filter| self.block(filter)),
            partner: self.matcher(partner.as_slice()),
            body: self.block(&all.body),
        }
    }
}
