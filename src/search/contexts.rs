//! Builds an evaluation context from the outside in, one alternative at a time.

use super::state::Search;
use super::store::{Shortcut, Unknowns};
use super::strategy::{Descent, Placement, Strategy};
use super::task::{Bindings, Origin, Settled, TaskKind};
use crate::calculus::{Pat, RuleId, Subgoal, SubgoalKind};
use crate::term::{SortId, Term};
use std::slice::from_ref;

impl<'c, S: Strategy<'c>> Search<'c, S> {
    pub(super) fn settle_plug(
        &mut self,
        sort: SortId,
        terms @ [context, filling, result]: &[Term; 3],
        origin: Origin<'c, S::Label>,
        open: &mut Unknowns,
    ) -> Settled {
        let (splitting, context) = (self.calculus.context(sort).splitting, self.store.ground(context));
        let plugged = match (context, splitting) {
            (Some(context), None) => context.plug(filling, &self.calculus.stored_contexts),
            // Only the names that are there can be captured.
            (Some(context), Some(_)) => self.calculus.plug(&context, &self.store.ground(filling)?),
            // A second split would open the binders of the context with other names.
            (None, Some(_)) if self.mode.is_nominal && self.is_being_picked(&terms[0]) => return None,
            (None, splitting) => return self.run(splitting?, &terms.iter().cloned().collect(), origin, open),
        };
        Some(self.unify(result, &plugged, &origin))
    }

    /// Whether a task is to pick the unknown `context` among the solutions of a call.
    pub fn is_being_picked(&self, context: &Term) -> bool {
        let picks = |kind: &TaskKind| matches!(kind, TaskKind::Pick(outputs, _) if self.store.is_same(&outputs[0], context));
        self.agenda.unfinished(0).any(|(_, task)| picks(&task.kind))
    }

    /// The rules that may be the outermost layer of a context of `sort`.
    pub fn layers(&self, sort: SortId) -> &'c [RuleId] {
        let calculus = self.calculus;
        &calculus[calculus.context(sort).splitting.unwrap_or(calculus.tests[&sort])].rules
    }

    /// Takes the alternative `id` of the context `sort` as the outermost layer of a context.
    pub(super) fn layer(
        &mut self,
        sort: SortId,
        id: RuleId,
        terms @ [context, filling, result]: &[Term; 3],
        origin: Origin<'c, S::Label>,
    ) -> bool {
        let calculus = self.calculus;
        let rule = &calculus[id];
        if rule.is_derived {
            self.store.note_shortcut(Shortcut::Names);
            return self.unfold(id, &terms.iter().cloned().collect(), origin, true);
        }
        let is_frame = |rule: &&RuleId| calculus[**rule].head[0] != Pat::Const(Term::Hole);
        let Some(index) = calculus[rule.relation].rules.iter().filter(is_frame).position(|&rule| rule == id)
        else {
            return self.unify(context, &Term::Hole, &origin) && self.unify(filling, result, &origin);
        };
        let frame = &calculus.context(sort).frames[index];
        let mut bindings = Bindings::new(&rule.metas);
        let outer = self.build(&rule.head[0], &mut bindings);
        let inner = outer.at(&frame.path).clone();
        let filled = self.store.unknown(calculus.syntax.base(frame.inner));
        let tests_inner = |subgoal: &Subgoal| matches!(subgoal.kind, SubgoalKind::Call(test, _) if calculus.tests.get(&frame.inner) == Some(&test));
        let mut tests = rule.goals.iter().filter(|subgoal| !tests_inner(subgoal));
        let holds = self.unify(result, &outer.replace_at(&frame.path, filled.clone()), &origin)
            && self.unify(context, &outer, &origin)
            && tests.all(|test| self.spawn(from_ref(test), &mut bindings, origin, Placement::Inherited));
        let is_result_known = self.store.as_unknown(&filled).is_none();
        let origin = self.descend(origin, Descent::InnerContext { is_result_known });
        self.add(TaskKind::Plug(frame.inner, [inner, filling.clone(), filled]), origin);
        holds
    }
}
