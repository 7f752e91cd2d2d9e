//! From subgoals to premises. Each metavariable is bound in the smallest block that has all its uses, together with what
//! the rule leaves unsaid of it: that a made-up name is fresh, and that a term which nothing determines is well formed.

use super::names::list;
use super::patterns::{Patterns, under_binders};
use super::plain::Plain;
use super::premise::{Block, Clause, Kind, Premise, Reading, Variable, condition};
use super::sorts::Sorts;
use super::totality::may_escape;
use super::traversals::{Family, concatenated};
use crate::calculus::{
    Builtin, Meta, Pat, RelationId, Rule, Slot, SortKind, Subgoal, SubgoalKind, add_slots,
};
use crate::kernel::Flow;
use crate::term::SortId;
use std::collections::{BTreeMap, BTreeSet};

/// How a relation is applied to its arguments, in a negative place (`true`) or not.
pub type Calling<'f> = &'f dyn Fn(RelationId, bool, &[String]) -> String;

/// Translates one rule or property.
pub struct Translator<'c, 'f> {
    pub patterns: Patterns<'c>,
    plain: &'c Plain,
    pub flow: &'f Flow,
    calling: Calling<'f>,
    /// What made-up names are fresh for, each with its sort.
    pub inputs: Vec<(Pat, SortId)>,
    /// What the confined names among them are absent from too.
    outputs: Vec<(Pat, SortId)>,
    /// The confined names that might not be.
    escaping: Vec<Slot>,
    pub is_negative: bool,
    /// The metavariables in scope, and the made-up ones among them.
    pub bound: BTreeSet<Slot>,
    made: Vec<Slot>,
    /// Every identifier so far.
    taken: Vec<String>,
    hidden: BTreeSet<Slot>,
    bodies: BTreeMap<Slot, Vec<Slot>>,
}

/// The metavariables that `goal` shares with those beside it, or might.
fn outer_slots(goal: &Subgoal) -> BTreeSet<Slot> {
    match goal.kind {
        SubgoalKind::Either(_) => goal.inner().into_iter().flat_map(outer_slots).collect(),
        _ => goal.slots(),
    }
}

impl<'c, 'f> Translator<'c, 'f> {
    pub fn new(
        sorts: &'c Sorts<'c>,
        plain: &'c Plain,
        metas: &'c [Meta],
        flow: &'f Flow,
        calling: Calling<'f>,
    ) -> Self {
        let (names, inlined, bodies, inputs, outputs, escaping, bound, made, taken, hidden) =
            Default::default();
        let patterns = Patterns { sorts, metas, names, inlined, bodies };
        Translator {
            patterns,
            plain,
            flow,
            calling,
            inputs,
            outputs,
            escaping,
            is_negative: false,
            bound,
            made,
            taken,
            hidden,
            bodies: BTreeMap::new(),
        }
    }

    /// `rule`, whose metavariables and flow it has, as a constructor.
    pub fn rule(mut self, rule: &'c Rule) -> Clause<'c> {
        let (calculus, relation) = (&self.plain.definition, &self.plain.definition[rule.relation]);
        let args =
            Vec::from_iter(rule.head.iter().cloned().zip(relation.params.iter().map(|param| param.sort)));
        [self.inputs, self.outputs] =
            [false, true].map(|side| relation.select(&args, side).cloned().collect());
        self.escaping =
            self.flow.confined.iter().copied().filter(|&name| may_escape(calculus, rule, name)).collect();
        let (head, used) = (Vec::from_iter(&rule.head), &self.patterns.sorts.families);
        let earlier = used.take();
        let block =
            self.open_block(&head, &Vec::from_iter(relation.select(&rule.head, false)), &[&rule.goals], &[]);
        let args = Vec::from_iter(args.iter().map(|(pat, sort)| self.patterns.at(pat, *sort)));
        let families = used.replace_with(|own| &*own | &earlier);
        Clause {
            block,
            conclusion: (self.calling)(rule.relation, false, &args),
            hidden: self.hidden,
            bodies: self.bodies,
            families,
        }
    }

    pub(super) fn local(&mut self, wanted: &str) -> String {
        self.taken.push(self.patterns.sorts.names.borrow().local(wanted, &self.taken));
        self.taken[self.taken.len() - 1].clone()
    }

    pub(super) fn name(&mut self, slot: Slot) -> String {
        if !self.patterns.names.contains_key(&slot) {
            let (syntax, meta) = (self.patterns.sorts.syntax, &self.patterns.metas[slot as usize]);
            let unnamed =
                match syntax[meta.sort].stems.first().filter(|_| syntax[meta.sort].derived.is_none()) {
                    Some(stem) => format!("{stem}0"),
                    None => {
                        if self.patterns.sorts.is_length(meta.sort) { "count" } else { "items" }.to_owned()
                    }
                };
            let name =
                self.local(&meta.name.as_ref().map_or(unnamed, |name| name.as_str().replace("..", "_")));
            self.patterns.names.insert(slot, name);
        }
        self.patterns.names[&slot].clone()
    }

    /// Runs `work`, and then ends the scope of the variables that it has bound.
    pub(super) fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = (self.bound.clone(), self.made.len(), self.patterns.bodies.clone(), self.is_negative);
        let made = work(self);
        self.made.truncate(outer.1);
        (self.bound, self.patterns.bodies, self.is_negative) = (outer.0, outer.2, outer.3);
        made
    }

    /// The block of `goals`, whose variables stay in scope. It has those of `pats` too, of which the `matched` ones
    /// are parts of the inputs, and it has the `kept` ones even if they only occur within an `or`.
    pub fn open_block(
        &mut self,
        pats: &[&'c Pat],
        matched: &[&'c Pat],
        goals: &[&'c [Subgoal]],
        kept: &[Slot],
    ) -> Block<'c> {
        let mut block = Block { goals: goals[0], ..Block::default() };
        let goals = Vec::from_iter(goals.iter().copied().flatten());
        let mut slots: BTreeSet<Slot> = kept.iter().copied().collect();
        pats.iter().for_each(|pat| add_slots(pat, &mut slots));
        let mut uses: BTreeMap<Slot, usize> = BTreeMap::new();
        for goal in &goals {
            for slot in outer_slots(goal) {
                *uses.entry(slot).or_default() +=
                    if matches!(goal.kind, SubgoalKind::Either(_)) { 1 } else { 2 };
            }
        }
        slots.extend(uses.into_iter().filter(|(_, count)| *count > 1).map(|(slot, _)| slot));
        slots.retain(|&slot| self.bound.insert(slot));
        let mut written = Vec::new();
        for goal in goals {
            match self.result_in_place(goal).filter(|result| slots.contains(result)) {
                Some(result) => {
                    slots.remove(&result);
                    self.hidden.insert(result);
                    block.inlined.push(goal);
                    self.patterns.inlined.insert(result, goal);
                }
                None => written.push(goal),
            }
        }
        self.declare(&slots, (pats, matched), &written, &mut block);
        let unsaid = self.unsaid(&block.variables);
        for &goal in &written {
            self.add_premise(goal, &written, &mut block);
        }
        block.premises.splice(0..0, unsaid);
        block
    }

    /// The metavariable in whose place the result of `goal` can be written.
    fn result_in_place(&self, goal: &Subgoal) -> Option<Slot> {
        let &&Pat::Var(slot) = goal.patterns().last()? else { return None };
        let is_computed =
            self.patterns.metas[slot as usize].name.is_none() && !self.flow.made.contains(&slot);
        let fits = match &goal.kind {
            SubgoalKind::Apply(Builtin::Captured, _) => return None,
            SubgoalKind::Apply(Builtin::Bind(_) | Builtin::Number(_), _) => true,
            _ => !self.flow.apart.contains(&slot) && self.patterns.computed(goal).is_some(),
        };
        (is_computed && fits).then_some(slot)
    }

    /// Gives `block` a variable for each of `slots`. One that `pats` or `goals` have under made-up names is their body.
    fn declare(
        &mut self,
        slots: &BTreeSet<Slot>,
        (pats, matched): (&[&'c Pat], &[&'c Pat]),
        goals: &[&'c Subgoal],
        block: &mut Block<'c>,
    ) {
        let (mut given, mut captured) = (BTreeSet::new(), BTreeSet::new());
        self.inputs.iter().for_each(|(pat, _)| add_slots(pat, &mut given));
        let mut waiting = Vec::from_iter(matched.iter().map(|&pat| (pat, true)));
        for goal in goals {
            match &goal.kind {
                SubgoalKind::Member(_, [entry, _]) => waiting.push((entry, true)),
                SubgoalKind::Apply(Builtin::Captured, pats) => add_slots(&pats[1], &mut captured),
                _ => waiting.extend(goal.patterns().into_iter().map(|pat| (pat, false))),
            }
        }
        waiting.extend(pats.iter().map(|&pat| (pat, false)));
        waiting.reverse();
        while let Some((pat, is_input)) = waiting.pop() {
            // The names are fresh for a part of the inputs. For another body that is said where they are bound.
            let is_fresh =
                |binder: &Slot| self.flow.made.contains(binder) && (is_input || slots.contains(binder));
            let is_opened = |body: Slot| {
                slots.contains(&body)
                    && !self.flow.made.contains(&body)
                    && (is_input || !given.contains(&body))
            };
            match under_binders(pat) {
                (binders, &Pat::Var(body))
                    if !binders.is_empty() && binders.iter().all(is_fresh) && is_opened(body) =>
                {
                    self.hidden.insert(body);
                    self.bodies.insert(body, self.patterns.bodies.entry(body).or_insert(binders).clone());
                }
                (_, Pat::Node(_, kids)) => waiting.extend(kids.iter().rev().map(|kid| (kid, is_input))),
                (_, Pat::Cons(parts)) => waiting.extend(parts.iter().rev().map(|part| (part, is_input))),
                _ => {}
            }
        }
        for &slot in slots.difference(&captured) {
            let (name, of) =
                (self.name(slot), self.patterns.sorts.type_of(self.patterns.metas[slot as usize].sort));
            block.variables.push(Variable {
                slot,
                name,
                of,
                binders: self.patterns.bodies.get(&slot).cloned().unwrap_or_default(),
            });
        }
    }

    /// The free names of the sort `names` in `terms`.
    fn free_in(&self, names: SortId, terms: &[(Pat, SortId)]) -> Vec<String> {
        terms.iter().flat_map(|(pat, sort)| self.patterns.free(names, pat, *sort)).collect()
    }

    /// What the rule leaves unsaid of `variables`.
    fn unsaid(&mut self, variables: &[Variable]) -> Vec<Premise<'c>> {
        let (sorts, mut premises) = (self.patterns.sorts, Vec::new());
        let sort_of = |slot: Slot| self.patterns.metas[slot as usize].sort;
        let names_of = |slot: Slot| sorts.bare_entry(sort_of(slot)).map_or(sort_of(slot), |field| field.sort);
        for &Variable { slot, .. } in variables {
            let (names, text) = (names_of(slot), self.patterns.text(&Pat::Var(slot)));
            if self.flow.made.contains(&slot) && sorts.syntax[names].kind == SortKind::Name {
                let earlier = self.made.iter().filter(|&&other| names_of(other) == names).map(|&other| {
                    let text = self.patterns.text(&Pat::Var(other));
                    if sort_of(other) == names { list(&[text]) } else { text }
                });
                let outputs = if self.escaping.contains(&slot) { &self.outputs[..] } else { &[] };
                let bodies = variables.iter().filter(|body| body.binders.contains(&slot));
                let bodies = bodies
                    .map(|body| sorts.traverse(&Family::Free(names), &[], sort_of(body.slot), &body.name));
                let others = [
                    earlier.collect(),
                    self.free_in(names, &self.inputs),
                    self.free_in(names, outputs),
                    bodies.collect(),
                ];
                let others = concatenated(others.concat());
                let (test, tactic) = if sort_of(slot) == names {
                    ("fresh_for", "by_fresh")
                } else {
                    ("all_fresh_for", "by_all_fresh")
                };
                premises.push(condition(None, format!("{test} {text} {others}"), tactic, Reading::Nothing));
                self.made.push(slot);
            } else if (self.flow.cited.contains(&slot) || self.flow.witnesses.contains(&slot))
                && !self.plain.definition.may_have_hole(sort_of(slot))
            {
                premises.extend(
                    sorts
                        .well_formed(sort_of(slot), &text)
                        .map(|it| condition(None, it, "by_formed", Reading::Nothing)),
                );
            }
        }
        premises
    }

    fn block(&mut self, goals: &'c [Subgoal]) -> Block<'c> {
        self.scoped(|this| this.open_block(&[], &[], &[goals], &[]))
    }

    fn call(&self, goal: &'c Subgoal, id: RelationId, args: &'c [Pat]) -> Premise<'c> {
        let texts = args
            .iter()
            .zip(&self.plain.definition[id].params)
            .map(|(arg, param)| self.patterns.at(arg, param.sort));
        Premise {
            goal: Some(goal),
            kind: Kind::Call(id, args, (self.calling)(id, self.is_negative, &Vec::from_iter(texts))),
        }
    }

    /// Adds to `block` what `goal`, which is one of `all`, says.
    fn add_premise(&mut self, goal: &'c Subgoal, all: &[&'c Subgoal], block: &mut Block<'c>) {
        let plugs = |context: &Pat| {
            all.iter().find_map(|other| match &other.kind {
                SubgoalKind::Plug(sort, [own, _, whole]) if own == context => Some((*sort, whole)),
                _ => None,
            })
        };
        let kind = match &goal.kind {
            SubgoalKind::Call(id, args)
                if args.len() == 1
                    && plugs(&args[0])
                        .is_some_and(|it| self.plain.definition.tests.get(&it.0) == Some(id)) =>
            {
                Kind::Implied
            }
            SubgoalKind::Call(id, args) => return block.premises.push(self.call(goal, *id, args)),
            SubgoalKind::Plug(sort, args) => {
                return block.premises.push(self.call(goal, self.plain.plugs[sort], args));
            }
            SubgoalKind::Not(inner) => Kind::Not(self.scoped(|this| {
                this.is_negative = true;
                this.block(inner)
            })),
            SubgoalKind::Either(branches) => {
                Kind::Or(branches.iter().map(|branch| self.block(branch)).collect())
            }
            SubgoalKind::ForAll(all) => Kind::Each(Box::new(self.for_all(all))),
            SubgoalKind::Zip(zip) => Kind::Each(Box::new(self.scoped(|this| this.zip(zip)))),
            SubgoalKind::Quantified(_) => {
                unreachable!("quantifiers are refused before anything is translated")
            }
            SubgoalKind::Fresh(_) | SubgoalKind::Scoped(_) | SubgoalKind::Any(_) => return,
            // That only keeps a search from going round, and the shortest derivation meets it anyway.
            SubgoalKind::Apply(Builtin::Progress, _) => return,
            SubgoalKind::Apply(Builtin::Captured, pats) => {
                if let (&Pat::Var(slot), Some((sort, whole))) = (&pats[1], plugs(&pats[0])) {
                    block.premises.extend(self.captures(slot, sort, [&pats[0], whole]));
                }
                return;
            }
            _ => return self.add_conditions(goal, block),
        };
        block.premises.push(Premise { goal: Some(goal), kind });
    }

    /// That the names in `slot`, which a context of `sort` captures, are fresh.
    fn captures(&self, slot: Slot, sort: SortId, [context, whole]: [&Pat; 2]) -> Vec<Premise<'c>> {
        let outputs = if self.flow.confined.contains(&slot) { &self.outputs[..] } else { &[] };
        let bound = self.patterns.sorts.bound_in(sort).into_iter().filter(|_| self.flow.made.contains(&slot));
        let tests = bound.map(|names| {
            let others =
                concatenated([self.free_in(names, &self.inputs), self.free_in(names, outputs)].concat());
            let [context, whole] =
                [context, whole].map(|pat| concatenated(self.patterns.free(names, pat, sort)));
            condition(
                None,
                format!("captures_none {context} {whole} {others} = true"),
                "computed",
                Reading::Nothing,
            )
        });
        tests.collect()
    }
}
