//! Plans the patterns that take a term apart in several ways: by laws, and as a context around a filling.

use super::planner::Planner;
use super::steps::{Op, Share};
use crate::calculus::{Joint, Pat, Slot};
use crate::term::{SortId, Term};

impl Planner<'_> {
    /// Matches each two terms that give the known `whole`.
    pub(super) fn divide(&mut self, joint: Joint, [mut first, mut second, whole]: [&Pat; 3]) -> Op {
        let share = |pat: &Pat| match pat {
            _ if self.is_known(pat) => Share::Known,
            Pat::Cons(parts) if parts[1] == Pat::Const(Term::Empty) => Share::Single,
            // Such a pattern might fit the unit, which is no operand.
            Pat::Node(form, _) if self.unit_of(joint).is_none_or(|unit| unit.form() != Some(*form)) => {
                Share::Single
            }
            _ => Share::Any,
        };
        if joint.is_commutative(&self.scope.calculus.syntax) && share(second) < share(first) {
            (first, second) = (second, first);
        }
        Op::Divide(joint, share(first), [whole.clone(), self.matched(first), self.matched(second)])
    }

    fn unit_of(&self, joint: Joint) -> Option<&Term> {
        let Joint::Production(form) = joint else { return None };
        self.scope.calculus.syntax[form].laws.as_ref()?.unit.as_ref()
    }

    /// Matches each way to read the known `whole` as a `context` of `sort` around a `filling`.
    pub(super) fn split(&mut self, sort: SortId, context: Slot, filling: &Pat, whole: &Pat) -> Op {
        self.split.push(context);
        if let Some(splitting) = self.scope.calculus.context(sort).splitting {
            let outputs = vec![self.matched(&Pat::Var(context)), self.matched(filling)];
            return Op::Call(splitting, vec![whole.clone()], outputs);
        }
        let filling = self.matched(filling);
        self.known.insert(context);
        self.unbuilt.push((context, whole.clone()));
        Op::Split(sort, context, [whole.clone(), filling])
    }
}
