//! Whether two runs end in ways that a program can tell apart.

use crate::calculus::SortKind;
use crate::engine::Solver;
use crate::prove::statement::sort_of;
use crate::run::{Ended, Outcome, Runner};
use crate::term::{FormId, Shape, SortId, Term, with_stack};

/// What a statement says of the runs of its two sides.
pub struct Comparison<'s, 'c> {
    /// Tests which terms are values.
    pub solver: &'s mut Solver<'c>,
    /// The `run` block.
    pub runner: &'c Runner,
    /// The side that may end with an error whatever the other does.
    pub may_fail: Option<usize>,
    /// The sort of the sides.
    pub terms: SortId,
    /// The sorts of the other arguments of the statement.
    pub types: Vec<SortId>,
}

impl Comparison<'_, '_> {
    /// Whether the statement cannot hold of programs that end so.
    pub fn differ(&mut self, ends: [&Ended; 2]) -> bool {
        let outcomes = ends.map(|end| &end.outcome);
        let has_ended = |outcome: &&Outcome| match outcome {
            Outcome::Value(_) | Outcome::Error(_) | Outcome::Unhandled(_) => true,
            // An order may put divergence below everything too.
            Outcome::Diverges(_) => self.may_fail.is_none(),
            _ => false,
        };
        if !outcomes.iter().all(has_ended)
            || self.may_fail.is_some_and(|side| matches!(outcomes[side], Outcome::Error(_)))
        {
            return false;
        }
        match outcomes {
            [Outcome::Unhandled(left), Outcome::Unhandled(right)] => left != right,
            [Outcome::Value(_), Outcome::Value(_)] => {
                let Some(slot) = self.runner.value() else { return false };
                let [Some(left), Some(right)] =
                    ends.map(|end| end.values.as_ref().map(|values| &values[slot]))
                else {
                    return false;
                };
                self.are_different_data([left, right], self.runner.metas[slot].sort)
            }
            [left, right] => left.kind() != right.kind(),
        }
    }

    /// Whether two values of `sort` differ in more than their annotations, and in nothing that is yet to be evaluated.
    fn are_different_data(&mut self, [left, right]: [&Term; 2], sort: SortId) -> bool {
        let (calculus, term_sort, types) = (self.solver.calculus, self.terms, &self.types);
        let syntax = &calculus.syntax;
        let is_plain = |value: &Term| {
            let has_type = |form: FormId| {
                syntax[form].fields.iter().any(|field| types.contains(&syntax.base(field.sort)))
            };
            value.form().is_some_and(|form| !has_type(form))
                && value.kids().iter().all(|kid| !matches!(kid.shape(), Some(Shape::Bind(_))))
        };
        let mut is_value = |part: &Term| {
            calculus.tests.contains_key(&sort) && matches!(self.solver.ill_sorted(part, sort), Ok(None))
        };
        let (Some(form), Some(other)) = (left.form(), right.form()) else {
            return syntax[syntax.base(sort)].kind != SortKind::Name
                && syntax[syntax.base(sort)].kind.is_token()
                && left != right;
        };
        let is_data = |value: &Term| {
            value.kids().iter().filter(|kid| sort_of(syntax, kid) == Some(term_sort)).all(&mut is_value)
        };
        if ![left, right].into_iter().all(is_plain) || ![left, right].into_iter().all(is_data) {
            return false;
        }
        let fields = syntax[form].subterm_fields().map(|(_, field)| field.sort);
        form != other
            || fields.zip(left.kids().iter().zip(right.kids())).any(|(own, (left, right))| {
                let own = if syntax.base(own) == term_sort { sort } else { own };
                with_stack(|| self.are_different_data([left, right], own))
            })
    }
}
