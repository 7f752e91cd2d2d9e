//! Lowers the productions that have laws, multisets and disjoint maps.

use super::lowering::Lowering;
use crate::calculus::{Builtin, Expr, Joint, Pat, SubgoalKind};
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
}
