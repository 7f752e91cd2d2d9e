//! Opaque terms, which stand for any closed term of their sort that meets some assumptions.
//!
//! What succeeds on an opaque term succeeds on all its instances. What fails on one may not, so
//! such a failure is counted as a doubt, and nothing is concluded from a failure with doubts.

use super::{Solution, Solutions, Solver, Statement};
use crate::calculus::RelationId;
use crate::term::{Shape, Term, with_stack};

pub(super) struct Schema {
    assumptions: Vec<Statement>,
    doubts: u64,
}

impl Solver<'_> {
    /// Admits opaque terms, of which `assumptions` hold, if given.
    pub fn assuming(self, assumptions: Option<&[Statement]>) -> Self {
        Solver { schema: assumptions.map(|all| Schema { assumptions: all.to_vec(), doubts: 0 }), ..self }
    }

    /// Grows whenever something fails that might hold of an instance of an opaque term.
    #[inline]
    pub(super) fn doubts(&self) -> u64 {
        self.schema.as_ref().map_or(0, |schema| schema.doubts)
    }

    pub(super) fn doubt(&mut self) {
        self.schema.iter_mut().for_each(|schema| schema.doubts += 1);
    }

    fn is_opaque(&self, term: &Term) -> bool {
        matches!(term, Term::Name(name) if self.calculus.syntax.is_opaque(name))
    }

    pub(super) fn doubt_if_opaque(&mut self, term: &Term) {
        if self.schema.is_some() && self.is_opaque(term) {
            self.doubt();
        }
    }

    /// Whether `term` has an opaque part.
    pub(super) fn has_opaque(&self, term: &Term) -> bool {
        self.schema.is_some() && self.calculus.syntax.has_opaque(term)
    }

    #[inline]
    pub(super) fn equal(&mut self, left: &Term, right: &Term) -> bool {
        let equal = left == right;
        if !equal && self.schema.is_some() && !self.clash(left, right) {
            self.doubt();
        }
        equal
    }

    /// Whether the two differ whatever their opaque parts stand for.
    fn clash(&self, left: &Term, right: &Term) -> bool {
        match (left.shape(), right.shape()) {
            _ if self.is_opaque(left) || self.is_opaque(right) => false,
            // The layout of a map depends on its keys.
            (Some(Shape::Map), Some(Shape::Map)) => {
                left != right && !self.has_opaque(left) && !self.has_opaque(right)
            }
            (Some(first), Some(second)) if first.code() == second.code() => with_stack(|| {
                left.kids().iter().zip(right.kids()).any(|(left, right)| self.clash(left, right))
            }),
            _ => left != right,
        }
    }

    /// The solutions of a call that the assumptions give.
    pub(super) fn assumed(&self, id: RelationId, inputs: &[Term]) -> Solutions {
        let relation = &self.calculus[id];
        let about =
            self.schema.iter().flat_map(|schema| &schema.assumptions).filter(|fact| fact.relation == id);
        about
            .filter(|fact| relation.select(&fact.args, false).eq(inputs))
            .map(|fact| Solution {
                outputs: relation.select(&fact.args, true).cloned().collect(),
                rule: None,
                derivation: None,
            })
            .collect()
    }
}
