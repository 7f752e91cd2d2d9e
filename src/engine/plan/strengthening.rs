//! Finds the judgments that admit strengthening: those with a context that their rules only extend,
//! pass on, and look into at keys that they already hold. Such a judgment gives the same answers without
//! the entries of fresh names that its other inputs, and the entries that remain, do not mention.

use super::plans::Plans;
use super::steps::{Op, Pairing, Step};
use super::whole::Plan;
use crate::calculus::{Pat, RelationId, RelationKind, Slot, SortKind};
use crate::load::Calculus;
use crate::term::SortId;
use std::collections::BTreeSet;

/// A relation, and the position of one of its inputs.
type Input = (RelationId, usize);

/// The position of such a context among the inputs of `id`. None is given unless the answers also
/// stay the same when fresh names are renumbered in order.
pub fn strengthened_input(calculus: &Calculus, id: RelationId) -> Option<usize> {
    let mut sorts = calculus.base_sorts(id, false).into_iter().enumerate();
    let (input, _) = sorts.find(|&(input, sort)| {
        let map = calculus.syntax.collection(sort).filter(|collection| collection.keyed);
        let key = map.map(|map| calculus.syntax.base(calculus.syntax[map.entry].fields[0].sort));
        key.is_some_and(|key| calculus.syntax[key].kind == SortKind::Name)
            && is_only_consulted(calculus, (id, input))
    })?;
    calculus
        .reachable(&[id])
        .into_iter()
        .all(|callee| ignores_numbers_of_names(calculus, callee))
        .then_some(input)
}

/// A primitive that is given a name may spell its number out.
fn ignores_numbers_of_names(calculus: &Calculus, id: RelationId) -> bool {
    let is_data = |sort: SortId| matches!(calculus.syntax[sort].kind, SortKind::Int | SortKind::Text);
    !matches!(calculus[id].kind, RelationKind::Primitive(_))
        || calculus.base_sorts(id, false).into_iter().all(is_data)
}

fn is_only_consulted(calculus: &Calculus, context: Input) -> bool {
    let (mut seen, mut waiting) = (BTreeSet::new(), vec![context]);
    while let Some((id, input)) = waiting.pop() {
        if !seen.insert((id, input)) {
            continue;
        }
        let relation = &calculus[id];
        let mut plans = relation.rules.iter().filter_map(|&rule| calculus.part::<Plans>().rule(rule));
        if !matches!(relation.kind, RelationKind::Judgment | RelationKind::Function)
            || relation.coinduction.is_some()
            || !plans.all(|plan| Uses { contexts: Vec::new(), passed: &mut waiting }.of_plan(plan, input))
        {
            return false;
        }
    }
    true
}

/// The uses that one rule makes of a context. Each method says whether they are all allowed.
struct Uses<'a> {
    /// The slots that hold it, or an extension of it.
    contexts: Vec<Slot>,
    /// The inputs to which one of those is passed.
    passed: &'a mut Vec<Input>,
}

impl Uses<'_> {
    fn of_plan(mut self, plan: &Plan, input: usize) -> bool {
        let Pat::Var(context) = plan.inputs[input] else { return false };
        self.contexts.push(context);
        let others = plan.inputs.iter().enumerate().filter(|&(index, _)| index != input);
        self.none_in(others.map(|(_, pat)| pat)) && self.of_steps(&plan.steps) && self.none_in(&plan.outputs)
    }

    fn is_context(&self, pat: &Pat) -> bool {
        matches!(pat, Pat::Var(slot) if self.contexts.contains(slot))
    }

    fn none_in<'p>(&self, pats: impl IntoIterator<Item = &'p Pat>) -> bool {
        let mut is_used = false;
        for pat in pats {
            pat.each_slot(&mut |slot| is_used |= self.contexts.contains(&slot));
        }
        !is_used
    }

    fn of_steps(&mut self, steps: &[Step]) -> bool {
        steps.iter().all(|step| self.of_step(step))
    }

    fn of_step(&mut self, step: &Step) -> bool {
        match &step.op {
            Op::Lookup([map, key, entry]) if self.is_context(map) => self.none_in([key, entry]),
            Op::HasKey(_, [key, map]) if self.is_context(map) => self.none_in([key]),
            Op::Insert([map, entry, Pat::Var(result)]) if self.is_context(map) && step.sets == [*result] => {
                self.contexts.push(*result);
                self.none_in([entry])
            }
            Op::Match([map, Pat::Var(result)]) if self.is_context(map) && step.sets == [*result] => {
                self.contexts.push(*result);
                true
            }
            Op::Call(relation, inputs, outputs) => {
                let context = inputs.iter().position(|pat| self.is_context(pat));
                self.passed.extend(context.map(|input| (*relation, input)));
                let others = inputs.iter().enumerate().filter(|&(index, _)| Some(index) != context);
                self.none_in(others.map(|(_, pat)| pat).chain(outputs))
            }
            Op::Not(steps) => self.of_steps(steps),
            Op::Either(branches, _) => branches.iter().all(|steps| self.of_steps(steps)),
            Op::ForAll(all) => {
                let partner = match &all.pairing {
                    Pairing::None => None,
                    Pairing::Match(entry, partner) | Pairing::Build(_, entry, partner) => {
                        Some([entry, partner])
                    }
                };
                all.filter.iter().chain([&all.body]).all(|steps| self.of_steps(steps))
                    && self.none_in(
                        [&all.collection, &all.entry].into_iter().chain(partner.into_iter().flatten()),
                    )
            }
            Op::Zip(zip) => {
                let lists = zip.known.iter().chain(&zip.built);
                zip.passes().all(|pass| self.of_steps(&pass.steps))
                    && self.none_in(lists.flat_map(|list| [&list.entry, &list.collection]))
            }
            Op::Apply(_, pats) => self.none_in(pats),
            Op::Fresh(_) => true,
            Op::Ask(..) | Op::Search(..) | Op::Quantify(_) => false,
            Op::Reify(_, pat) => self.none_in([pat]),
            Op::Substitute(_, pats, _) => self.none_in(pats),
            Op::Match(pats)
            | Op::Differ(pats)
            | Op::FreshNames(_, pats)
            | Op::Each(pats)
            | Op::HasKey(_, pats)
            | Op::Free(_, pats)
            | Op::Split(_, _, pats) => self.none_in(pats),
            Op::Lookup(pats)
            | Op::Insert(pats)
            | Op::Remove(pats)
            | Op::Union(pats)
            | Op::Append(pats)
            | Op::Positions(pats)
            | Op::Cut(pats)
            | Op::Divide(.., pats)
            | Op::Plug(pats) => self.none_in(pats),
        }
    }
}
