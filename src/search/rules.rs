//! Reads a rule backwards: a call is replaced with the premises of a rule that concludes it.

use super::holes::has_no_stray_hole;
use super::nominal::shows_fresh_name;
use super::state::Search;
use super::store::Shortcut;
use super::strategy::{Descent, Placement, Strategy};
use super::task::{Bindings, Origin, TaskKind};
use crate::calculus::{Pat, RelationId, RelationKind, RuleId};
use crate::engine::{Terms, note_tried};
use crate::term::Term;
use smallvec::SmallVec;

/// Reading a rule backwards takes about as long as running this many.
const UNFOLDING_EFFORT: u64 = 12;

impl<'c, S: Strategy<'c>> Search<'c, S> {
    /// The rules of `relation` whose conclusions may fit `args`, in order.
    #[inline]
    pub fn candidates(&self, relation: RelationId, args: &[Term]) -> SmallVec<[RuleId; 16]> {
        let mut rules = SmallVec::new();
        self.heads.each_candidate(&self.store, relation, args, &mut |_| {}, |rule| rules.push(rule));
        rules
    }

    /// Gives each unknown argument the value on which all rules that may fit agree, if they do.
    pub(super) fn bind_agreed(&mut self, relation: RelationId, args: &[Term]) -> bool {
        let rules = self.candidates(relation, args);
        for (index, arg) in args.iter().enumerate() {
            let Some(unknown) = self.store.as_unknown(arg) else { continue };
            let mut values = rules.iter().map(|&rule| self.forced_value(rule, index, args));
            if let Some(Some(first)) = values.next()
                && values.all(|value| value == Some(first))
                && !self.bind(unknown, first.clone())
            {
                return false;
            }
        }
        true
    }

    /// The value that the conclusion of `rule` gives to the argument `index`: a constant, or another argument.
    fn forced_value<'t>(&'t self, rule: RuleId, index: usize, args: &'t [Term]) -> Option<&'t Term> {
        let head = &self.calculus[rule].head;
        if let Pat::Const(value) = &head[index] {
            return Some(value);
        }
        let repeats = head.iter().zip(args).filter(|(other, _)| **other == head[index]);
        repeats.map(|(_, arg)| self.store.walk(arg)).find(|arg| arg.is_ground())
    }

    /// Replaces a call with the premises of `id`. Unless it `is_chosen`, no other rule fits.
    pub(super) fn unfold(
        &mut self,
        id: RuleId,
        args: &Terms,
        origin: Origin<'c, S::Label>,
        is_chosen: bool,
    ) -> bool {
        let rule = &self.calculus[id];
        let relation = &self.calculus[rule.relation];
        let origin =
            self.descend(Origin { rule: Some(id), ..origin }, Descent::Rule { rule: id, args, is_chosen });
        self.unfolded.push(id);
        note_tried(id, UNFOLDING_EFFORT);
        let mut bindings = Bindings { metas: &rule.metas, slots: std::mem::take(&mut self.spare_slots) };
        bindings.slots.resize_with(rule.metas.len(), || None);
        let is_context =
            matches!(relation.kind, RelationKind::Test(sort) if self.calculus.may_have_hole(sort));
        let placement = if is_chosen { Placement::Own } else { Placement::Inherited };
        let holds = args.iter().all(|arg| self.store.admits(arg))
            && self.fit_all(&rule.head, args, &mut bindings, &origin)
            && (!is_context || self.keeps_holes_apart(&bindings))
            && self.spawn(&rule.goals, &mut bindings, origin, placement);
        if holds && matches!(relation.kind, RelationKind::Function) && self.may_be_preceded(id, args) {
            self.add(TaskKind::FirstMatch(id, args.clone()), origin);
        }
        if holds {
            self.strategy.unfolded(origin.label, &bindings);
        }
        if self.mode.is_nominal && shows_fresh_name(rule) {
            self.store.note_shortcut(Shortcut::Names);
        }
        if holds && self.mode.is_nominal {
            self.confine_binders(relation, &bindings, args, origin);
        }
        bindings.slots.clear();
        self.spare_slots = bindings.slots;
        holds
    }

    /// Whether no metavariable in `bindings` has a stray hole so far. If a context has its hole already,
    /// this rules out the alternatives that would put a second one beside it.
    fn keeps_holes_apart(&mut self, bindings: &Bindings) -> bool {
        bindings.slots.iter().zip(bindings.metas).all(|(value, meta)| match value {
            Some(value) if !self.calculus.may_have_hole(meta.sort) => {
                has_no_stray_hole(self.calculus, &self.store.resolve(value), meta.sort)
            }
            _ => true,
        })
    }
}
