//! Opaque terms, which stand for any closed term of their sort that meets some assumptions.
//!
//! What succeeds on an opaque term succeeds on all its instances. What fails on one may not, so
//! such a failure is counted as a doubt, and nothing is concluded from a failure with doubts.

use super::answer::{Solution, Solutions, Statement};
use super::plan::{Instruction, Operation, Probe};
use super::solver::Solver;
use super::values::Values;
use crate::calculus::{Knowledge, RelationId, Syntax, may_equal};
use crate::term::{Shape, Term};

pub(super) struct Schema {
    assumptions: Vec<Statement>,
    doubts: u64,
}

/// Takes the opaque parts of a term for gaps.
struct OpaqueParts<'s>(&'s Syntax);

impl Knowledge for OpaqueParts<'_> {
    type Gap = ();

    fn as_gap(&self, term: &Term) -> Option<()> {
        matches!(term, Term::Name(name) if self.0.is_opaque(name)).then_some(())
    }

    fn is_complete(&self, term: &Term) -> bool {
        // Other nodes are compared part by part, and a search at each level would be quadratic.
        let is_whole = matches!(term.shape(), None | Some(Shape::Map)) || term.laws().is_some();
        is_whole && !self.0.has_opaque(term)
    }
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
        if let Some(schema) = &mut self.schema {
            schema.doubts += 1;
        }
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

    /// Raises a doubt if `instruction`, which has failed, might hold of an instance of an opaque term.
    #[inline]
    pub(super) fn doubt_failure(&mut self, instruction: &Instruction, registers: &impl Values) {
        if self.schema.is_none() {
            return;
        }
        let is_sure = match instruction {
            Instruction::Probe(Probe::Unpack(from, ..))
            | Instruction::Operate(Operation::Open { binder: from, .. }) => {
                !self.is_opaque(registers.value(*from))
            }
            Instruction::Probe(Probe::Is(register, term)) => self.clash(term, registers.value(*register)),
            Instruction::Probe(Probe::Same(first, second)) => {
                self.clash(registers.value(*first), registers.value(*second))
            }
            _ => true,
        };
        if !is_sure {
            self.doubt();
        }
    }

    /// Whether the two differ in every instance. If they differ only as they stand, that raises a doubt.
    #[inline]
    pub(super) fn surely_differ(&mut self, left: &Term, right: &Term) -> bool {
        if left == right {
            return false;
        }
        let is_sure = self.schema.is_none() || self.clash(left, right);
        if !is_sure {
            self.doubt();
        }
        is_sure
    }

    /// Whether the two differ whatever their opaque parts stand for.
    fn clash(&self, left: &Term, right: &Term) -> bool {
        !may_equal(&OpaqueParts(&self.calculus.syntax), left, right, &mut |()| {})
    }

    /// The solutions of a call that the assumptions give.
    pub(super) fn assumed(&self, id: RelationId, inputs: &[Term]) -> Solutions {
        let relation = &self.calculus[id];
        let about =
            self.schema.iter().flat_map(|schema| &schema.assumptions).filter(|fact| fact.relation == id);
        about
            .filter(|fact| relation.select(&fact.args, false).eq(inputs))
            .map(|fact| Solution::given(relation.select(&fact.args, true).cloned()))
            .collect()
    }
}
