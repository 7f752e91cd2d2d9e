//! `for all V, W where Q. P`.

use super::lowering::Lowering;
use crate::calculus::{Expr, Pat, Quantifier, Subgoal, SubgoalKind};
use crate::source::Diagnostic;

impl Lowering<'_> {
    pub(super) fn quantifier(&mut self, expr: &Expr) -> Result<Quantifier, Diagnostic> {
        let mut variables = Vec::new();
        let mut range = self.block(|this| {
            for variable in &expr.kids[0].kids {
                this.untested(variable)?.each_slot(&mut |slot| variables.push(slot));
            }
            if let [_, range, _] = &expr.kids[..] { this.premise(range) } else { Ok(()) }
        })?;
        for &slot in &variables {
            if !range.iter().any(|goal| goal.slots().contains(&slot)) {
                range.push(Subgoal::unwritten(SubgoalKind::Any(Pat::Var(slot))));
            }
        }
        let body = self.block(|this| this.premise(&expr.kids[expr.kids.len() - 1]))?;
        Ok(Quantifier { variables, range, body })
    }

    /// Refuses a quantifier within `goal` whose variable also stands outside it.
    pub(super) fn check_quantifiers(&self, goal: &Subgoal) -> Result<(), Diagnostic> {
        if let (SubgoalKind::Quantified(all), Some(written)) = (&goal.kind, &goal.origin)
            && let Some(at) = all.variables.iter().position(|slot| goal.shared.contains(slot))
        {
            let place = self.source.at(written.kids[0].kids[at].span);
            let error = place.error("this metavariable also stands outside its `for all`");
            return Err(error.note("give the one that is quantified a name of its own"));
        }
        goal.inner().into_iter().try_for_each(|inner| self.check_quantifiers(inner))
    }
}
