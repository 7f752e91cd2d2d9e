//! Makes the straight code of a rule that leaves no choice point. A binder that the rule ignores, or only
//! substitutes into, is never opened, and a last call writes the rule's outputs itself.

use super::assemble::Assembler;
use super::code::{Instruction, MAX_BORROWED_INPUTS, MAX_STRAIGHT_REGISTERS, Probe, Straight};
use super::pattern::Pattern;
use super::steps::{Op, Step};
use super::whole::Plan;
use crate::calculus::{Meta, Pat, RelationId, Slot};

impl Straight {
    /// The straight code of `plan`, if it has any. `is_single` tells the relations with at most one solution.
    pub fn of(plan: &Plan, metas: &[Meta], is_single: &dyn Fn(RelationId) -> bool) -> Option<Straight> {
        if !is_straight(&plan.steps, is_single) {
            return None;
        }
        let mut unopened: Vec<Slot> =
            plan.steps.iter().filter_map(|step| only_substituted(plan, step)).collect();
        for pat in &plan.inputs {
            add_ignored_names(plan, pat, &mut unopened);
        }
        let inputs = Pattern::all(&plan.inputs, &mut plan.sets.clone());
        let mut assembler = Assembler::straight(metas, &inputs, &unopened);
        assembler.steps(&plan.steps);
        if assembler.registers > MAX_STRAIGHT_REGISTERS {
            return None;
        }
        let outputs = plan.outputs.iter().map(|pat| assembler.renamed(pat)).collect();
        let opened = plan.confined.iter().filter(|slot| !unopened.contains(slot));
        let confined = opened.map(|&slot| assembler.home(slot)).collect();
        let Assembler { mut instructions, registers, made, .. } = assembler;
        let probes = take_probes(&mut instructions);
        let mut code =
            Straight { probes, instructions: instructions.into(), outputs, confined, registers, made };
        code.delegate();
        Some(code)
    }

    fn delegate(&mut self) {
        let Some(last) = self.instructions.last_mut() else { return };
        let Instruction::Call(call) = last else { return };
        let results = call.results.iter().map(|&result| Pat::Var(result as Slot));
        if self.confined.is_empty() && results.eq(self.outputs.iter().cloned()) {
            self.made -= call.results.len();
            self.outputs = Box::default();
            *last = Instruction::Delegate(call.clone());
        }
    }
}

fn is_straight(steps: &[Step], is_single: &dyn Fn(RelationId) -> bool) -> bool {
    steps.iter().all(|step| match &step.op {
        Op::Call(relation, inputs, _) => is_single(*relation) && inputs.len() <= MAX_BORROWED_INPUTS,
        Op::Not(inner) => is_straight(inner, is_single),
        op => !op.branches(),
    })
}

/// Takes out the probes with which `instructions` begin.
fn take_probes(instructions: &mut Vec<Instruction>) -> Box<[Probe]> {
    let mut probes = Vec::new();
    while let Some(Instruction::Probe(probe)) = instructions.get(probes.len()) {
        probes.push(probe.clone());
    }
    instructions.drain(..probes.len());
    probes.into()
}

/// The name for which `step` substitutes, if an input binds it and nothing else uses it or its body.
fn only_substituted(plan: &Plan, step: &Step) -> Option<Slot> {
    let Op::Substitute(_, pats @ [Pat::Var(body), _, Pat::Var(name), _], true) = &step.op else {
        return None;
    };
    let is_used_once = |slot: Slot| {
        let mut others = plan.steps.iter().filter(|other| !std::ptr::eq(*other, step));
        occurrences(slot, plan.inputs.iter().chain(&plan.outputs).chain(pats)) == 2
            && others.all(|other| !other.known.contains(&slot))
    };
    let is_opened = plan.inputs.iter().any(|pat| opens(pat, *name, *body));
    (is_opened && is_used_once(*name) && is_used_once(*body)).then_some(*name)
}

/// Adds the names that `pat` binds around a body, where `plan` has no use for either.
fn add_ignored_names(plan: &Plan, pat: &Pat, names: &mut Vec<Slot>) {
    let parts = match pat {
        Pat::Bind(name, body) if is_ignored(plan, pat) => {
            names.push(*name);
            std::slice::from_ref(&**body)
        }
        Pat::Node(_, kids) => &kids[..],
        Pat::Cons(parts) => &parts[..],
        _ => &[],
    };
    for part in parts {
        add_ignored_names(plan, part, names);
    }
}

fn is_ignored(plan: &Plan, pat: &Pat) -> bool {
    let is_unused = |slot: Slot| {
        occurrences(slot, plan.inputs.iter().chain(&plan.outputs)) == 1
            && plan.steps.iter().all(|step| !step.known.contains(&slot))
    };
    match pat {
        Pat::Var(slot) => is_unused(*slot),
        Pat::Bind(name, body) => is_unused(*name) && is_ignored(plan, body),
        _ => false,
    }
}

fn occurrences<'p>(wanted: Slot, pats: impl Iterator<Item = &'p Pat>) -> usize {
    let mut count = 0;
    for pat in pats {
        pat.each_slot(&mut |slot| count += usize::from(slot == wanted));
    }
    count
}

fn opens(pat: &Pat, name: Slot, body: Slot) -> bool {
    match pat {
        Pat::Bind(slot, inner) => *slot == name && **inner == Pat::Var(body),
        Pat::Node(_, kids) => kids.iter().any(|kid| opens(kid, name, body)),
        _ => false,
    }
}
