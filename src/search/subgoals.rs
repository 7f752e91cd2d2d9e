//! Turns subgoals into tasks.

use super::state::Search;
use super::strategy::{Descent, Placement, Strategy};
use super::task::{Bindings, Iteration, Origin, TaskKind, Zipping};
use crate::calculus::{Builtin, Joint, Pat, RelationId, RuleId, Slot, Subgoal, SubgoalKind};
use crate::engine::Terms;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;
use std::hash::BuildHasher;
use std::rc::Rc;

impl<'c, S: Strategy<'c>> Search<'c, S> {
    /// Makes a task of each of `subgoals`, and gives their metavariables values in `bindings`, which may be
    /// unknowns. `root` is one of them that is a call, with the rule that must conclude it.
    pub fn require(
        &mut self,
        subgoals: &'c [Subgoal],
        bindings: &mut Bindings<'c>,
        label: S::Label,
        root: Option<(&'c Subgoal, RuleId)>,
    ) -> bool {
        self.root = root;
        self.spawn(subgoals, bindings, Origin::outside(label), Placement::Own)
    }

    /// Makes a task of each of `subgoals`. An equation needs none.
    pub(super) fn spawn(
        &mut self,
        subgoals: &'c [Subgoal],
        bindings: &mut Bindings<'c>,
        origin: Origin<'c, S::Label>,
        placement: Placement,
    ) -> bool {
        if subgoals.is_empty() {
            return true;
        }
        let labels = self.strategy.label_subgoals(subgoals, origin.label, placement);
        // A name must be made before a premise that comes earlier takes it for an unknown.
        for subgoal in subgoals {
            if let SubgoalKind::Fresh(Pat::Var(slot)) = subgoal.kind {
                self.name_in(slot, bindings, false);
            }
        }
        for (subgoal, label) in subgoals.iter().zip(labels) {
            let origin = Origin { rule: origin.rule, subgoal: Some(subgoal), label };
            if !self.spawn_one(subgoal, bindings, origin) {
                self.progress.blame(&origin);
                return false;
            }
        }
        true
    }

    fn spawn_one(
        &mut self,
        subgoal: &'c Subgoal,
        bindings: &mut Bindings<'c>,
        mut origin: Origin<'c, S::Label>,
    ) -> bool {
        let kind = match &subgoal.kind {
            SubgoalKind::Call(relation, args) => {
                let mut terms = Terms::new();
                for pat in args {
                    terms.push(self.build(pat, bindings));
                }
                return self.call(*relation, terms, origin);
            }
            SubgoalKind::Equal(pats) => {
                let [left, right] = self.build_all(pats, bindings);
                return self.unify(&left, &right, &origin);
            }
            SubgoalKind::Differ(pats) => TaskKind::Differ(self.build_all(pats, bindings)),
            SubgoalKind::Member(keyed, pats) => {
                TaskKind::Member { keyed: *keyed, terms: self.build_all(pats, bindings), rest: None }
            }
            SubgoalKind::HasKey(false, pats) => TaskKind::Lacks(self.build_all(pats, bindings)),
            SubgoalKind::HasKey(true, pats) => {
                let [key, map] = self.build_all(pats, bindings);
                let Some(entry) = self.blank_entry(&map, origin) else { return false };
                TaskKind::Member { keyed: true, terms: [entry.with_kid(0, key), map], rest: None }
            }
            SubgoalKind::Free(holds, pats) => TaskKind::Free(*holds, self.build_all(pats, bindings)),
            SubgoalKind::Insert(pats) => TaskKind::Insert(self.build_all(pats, bindings)),
            SubgoalKind::Union(pats) if self.is_pattern(&origin) => {
                let terms = self.build_all(pats, bindings).into_iter().collect();
                TaskKind::Builtin(Builtin::Combine(Joint::Disjoint), terms)
            }
            SubgoalKind::Union(pats) => TaskKind::Union(self.build_all(pats, bindings)),
            SubgoalKind::Append(pats) => TaskKind::Append(self.build_all(pats, bindings)),
            SubgoalKind::Substitute(variable, pats) => {
                TaskKind::Substitute(*variable, self.build_all(pats, bindings))
            }
            SubgoalKind::Plug(sort, pats) => {
                origin = self.descend(origin, Descent::Plug);
                TaskKind::Plug(*sort, self.build_all(pats, bindings))
            }
            SubgoalKind::Fresh(_) => return true,
            SubgoalKind::Any(pat) => TaskKind::Any(self.build(pat, bindings), Rc::new([])),
            SubgoalKind::Not(inner) => TaskKind::Not(inner, self.share(subgoal, bindings)),
            SubgoalKind::Quantified(_) => {
                TaskKind::Quantified(std::slice::from_ref(subgoal), self.share(subgoal, bindings))
            }
            SubgoalKind::Either(branches) => TaskKind::Either(branches, self.share(subgoal, bindings)),
            SubgoalKind::Zip(zip) => {
                let lists = zip.lists.iter().map(|list| self.build(&list.collection, bindings)).collect();
                TaskKind::Zip(Zipping { zip, bindings: self.share(subgoal, bindings), lists, count: 0 })
            }
            SubgoalKind::Nth(pats) => TaskKind::Nth(self.build_all(pats, bindings)),
            // The size of a case ends a recursion here.
            SubgoalKind::Apply(Builtin::Progress, _) => return true,
            SubgoalKind::Apply(Builtin::Captured, _) => return true,
            SubgoalKind::Apply(Builtin::Fail, _) => return false,
            SubgoalKind::Apply(builtin, pats) => {
                let terms: Terms = pats.iter().map(|pat| self.build(pat, bindings)).collect();
                // The names of a group that is there already go before any that a sequence would make up.
                if let Builtin::Bind(sort) = *builtin
                    && !self.take_names(sort, &terms[0], &terms[2], origin)
                {
                    return false;
                }
                TaskKind::Builtin(builtin.clone(), terms)
            }
            SubgoalKind::Scoped(pat) => {
                let term = self.build(pat, bindings);
                return self.scope_fields(&term, origin);
            }
            SubgoalKind::ForAll(all) => {
                let partner = all.partner.as_ref().map(|partner| self.build(&partner.collection, bindings));
                let source = self.build(&all.source.collection, bindings);
                let mut inner = self.share(subgoal, bindings);
                if self.mode.is_nominal {
                    self.share_binders(all, origin.rule, bindings, &mut inner);
                }
                TaskKind::ForAll(Iteration {
                    all,
                    bindings: inner,
                    source,
                    partner: partner.unwrap_or_default(),
                    count: 0,
                })
            }
        };
        self.add(kind, origin);
        true
    }

    /// The bindings for the inner premises of `subgoal`, in which its own metavariables have no values.
    fn share(&mut self, subgoal: &Subgoal, bindings: &mut Bindings<'c>) -> Bindings<'c> {
        let mut inner = Bindings::new(bindings.metas);
        let slots: SmallVec<[Slot; 8]> = match subgoal.kind {
            SubgoalKind::Either(_) => subgoal.slots().into_iter().collect(),
            _ => subgoal.shared.iter().copied().collect(),
        };
        for slot in slots {
            inner.slots[slot as usize] = Some(self.build(&Pat::Var(slot), bindings));
        }
        inner
    }

    /// Adds a call, and if it is declarative, its presuppositions.
    pub fn call(&mut self, id: RelationId, args: Terms, origin: Origin<'c, S::Label>) -> bool {
        let relation = &self.calculus[id];
        let origin = self.descend(origin, Descent::Call(id));
        if self.strategy.is_required_once(origin.label)
            && !relation.is_declarative()
            && !self.required.insert(FxBuildHasher.hash_one((id, &args)))
        {
            return true;
        }
        let presupposed = relation.presupposes.as_ref().filter(|_| relation.is_declarative());
        let Some(presupposed) = presupposed else {
            let kind = self.call_kind(id, args, &origin);
            self.add(kind, origin);
            return true;
        };
        let mut bindings = Bindings::new(&presupposed.metas);
        for (slot, arg) in bindings.slots.iter_mut().zip(&args) {
            *slot = Some(arg.clone());
        }
        let kind = self.call_kind(id, args, &origin);
        let call = self.add(kind, origin);
        let origin = self.descend(origin, Descent::Presuppositions { relation: id, call });
        self.spawn(&presupposed.goals, &mut bindings, origin, Placement::Own)
    }

    #[inline(always)]
    fn call_kind(&mut self, id: RelationId, args: Terms, origin: &Origin<'c, S::Label>) -> TaskKind<'c> {
        match self.root.take_if(|(root, _)| origin.subgoal.is_some_and(|own| std::ptr::eq(own, *root))) {
            Some((_, rule)) => TaskKind::Root(rule, args),
            None => TaskKind::Call(id, args),
        }
    }
}
