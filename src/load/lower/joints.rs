//! Lowers the productions that have laws, multisets and disjoint maps.

use super::lowering::Lowering;
use crate::calculus::{Builtin, Expr, Joint, Pat, RelationId, Subgoal, SubgoalKind};
use crate::source::Diagnostic;
use crate::term::{FormId, Laws, SortId, Term};

impl Lowering<'_> {
    /// The pattern for `expr`, which is the production `id` with these `laws`.
    pub(super) fn lawful(&mut self, id: FormId, laws: &Laws, expr: &Expr) -> Result<Pat, Diagnostic> {
        let (sort, mut expr) = (self.calculus.syntax[id].fields[0].sort, expr.clone());
        let operands =
            expr.operands_mut(laws.is_associative).into_iter().map(|operand| self.pattern(operand, sort));
        let operands = operands.collect::<Result<_, _>>()?;
        Ok(self.combined(Joint::Production(id), operands, sort))
    }

    /// The pattern for a collection of `sort` with this `joint`. Each of its `parts` is an entry (`true`) or a collection.
    pub(super) fn joined(&mut self, joint: Joint, sort: SortId, parts: Vec<(bool, Pat)>) -> Pat {
        let (empty, mut operands, mut entries) = (Pat::Const(Term::Empty), Vec::new(), Vec::new());
        for (is_entry, part) in parts {
            match (is_entry, joint) {
                (true, Joint::Disjoint) => entries.push(part),
                (true, _) => operands.push(Pat::Cons(Box::new([part, empty.clone()]))),
                (false, _) => operands.push(part),
            }
        }
        let mut whole = self.combined(joint, operands, sort);
        for entry in entries {
            if let Some(key) = entry.key().filter(|_| whole != empty) {
                self.push(SubgoalKind::HasKey(false, [key, whole.clone()]));
            }
            whole = self.computed(sort, |result| SubgoalKind::Insert([whole, entry, result]));
        }
        whole
    }

    fn combined(&mut self, joint: Joint, mut operands: Vec<Pat>, sort: SortId) -> Pat {
        // A pattern first takes out what is one operand, since there are few ways to.
        if joint.is_unordered(&self.calculus.syntax) {
            operands.sort_by_key(|operand| matches!(operand, Pat::Var(_)));
        }
        let last = operands.pop().unwrap_or(Pat::Const(Term::Empty));
        operands
            .into_iter()
            .rfold(last, |rest, first| self.applied(Builtin::Combine(joint), vec![first, rest], sort))
    }

    /// The collection of `sort` with the entries of `list`, which is built in order.
    pub(super) fn in_any_order(&mut self, sort: SortId, list: Pat) -> Pat {
        match self.calculus.syntax.joint(sort) {
            Some(Joint::Multiset) => self.applied(Builtin::Unordered, vec![list], sort),
            _ => list,
        }
    }

    /// With a unit, `P | Q` fits any term with all of it for `P`. So that a premise about `P` does not then ask
    /// the rule's own question for ever, this adds a test before each such premise.
    pub(super) fn require_progress(&mut self, relation: RelationId, head: &[Pat]) {
        let (calculus, own) = (self.calculus, &self.calculus[relation]);
        let joined = |goal: &Subgoal| match &goal.kind {
            SubgoalKind::Apply(Builtin::Combine(joint), pats) => Some((*joint, pats[2].clone())),
            SubgoalKind::Union([.., whole]) => Some((Joint::Disjoint, whole.clone())),
            _ => None,
        };
        let is_production = |goal: &Subgoal| matches!(joined(goal), Some((Joint::Production(_), _)));
        let is_combined = |goal: &Subgoal| matches!(goal.kind, SubgoalKind::Apply(Builtin::Combine(_), _));
        if own.is_declarative() || own.coinduction.is_some() || !self.goals.iter().any(is_combined) {
            return;
        }
        // Where a term is divided, a smaller context alone is no progress: the term would go through every subset.
        let divides_term = self.goals.iter().any(is_production);
        let contexts =
            self.goals.iter().filter(|goal| divides_term && !is_production(goal)).filter_map(joined);
        let contexts: Vec<Pat> = contexts.map(|(_, whole)| whole).collect();
        let compared: Vec<usize> = (0..head.len())
            .filter(|&at| !own.params[at].is_output && !contexts.contains(&head[at]))
            .collect();
        let mut tests = Vec::new();
        for goal in &self.goals {
            let args = match &goal.kind {
                SubgoalKind::Call(callee, args) if *callee == relation => &args[..],
                SubgoalKind::Plug(sort, args) if calculus.context(*sort).splitting == Some(relation) => args,
                _ => continue,
            };
            let inputs = [args, head].into_iter().flat_map(|all| compared.iter().map(|&at| all[at].clone()));
            let operands = inputs.chain([Pat::Const(Term::Empty)]).collect();
            tests.push(Subgoal::unwritten(SubgoalKind::Apply(Builtin::Progress, operands)));
        }
        self.goals.sort_by_key(|goal| !is_production(goal));
        self.goals.splice(0..0, tests);
    }
}
