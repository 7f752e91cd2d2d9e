//! The state of one running plan.

use super::answer::{Evidence, Oracle};
use super::plan::{Clause, Register};
use super::values::Values;
use crate::calculus::{Meta, Pat, Statement};
use crate::source::Span;
use crate::term::Term;
use smallvec::{SmallVec, smallvec};

/// What a premise that has held rests on.
#[derive(Clone)]
pub(super) enum Support {
    /// An answer of the oracle.
    Answer(Statement),
    /// The evidence of a solution.
    Evidence(Evidence),
}

/// The metavariables of one running rule or property.
pub struct Env<'e> {
    /// The value of each metavariable; one that is not yet known holds anything. While code runs, its other
    /// registers follow these.
    pub slots: SmallVec<[Term; 16]>,
    /// The evidence against the plan so far, if an observer follows failures.
    pub failure: Option<Evidence>,
    /// What the premises so far rest on. A choice point cuts it back.
    pub(super) trail: Vec<Support>,
    /// The place that an observer has given to what the rule builds.
    pub(super) origin: Span,
    pub(super) metas: &'e [Meta],
    pub(super) oracle: Option<&'e mut Oracle<'e>>,
}

impl<'e> Env<'e> {
    /// An environment in which nothing is known.
    pub fn new(metas: &'e [Meta]) -> Env<'e> {
        let slots = smallvec![Term::Empty; metas.len()];
        Env { slots, failure: None, trail: Vec::new(), origin: Span::default(), metas, oracle: None }
    }

    /// An environment in which the first metavariables of `clause` have `values`.
    pub fn given(clause: &'e Clause, values: &[Term]) -> Env<'e> {
        let mut env = Env::new(&clause.metas);
        env.slots[..values.len()].clone_from_slice(values);
        env
    }

    /// Lets `oracle` answer the premises of declarative judgments.
    pub fn asking(self, oracle: &'e mut Oracle<'e>) -> Env<'e> {
        Env { oracle: Some(oracle), ..self }
    }

    /// The term that `pat`, whose metavariables are all known, stands for.
    #[inline]
    pub fn build(&self, pat: &Pat) -> Term {
        self.term(pat)
    }

    /// The answers of the oracle on which the premises so far rest.
    pub fn answers(&self) -> impl Iterator<Item = &Statement> {
        self.trail.iter().filter_map(|support| match support {
            Support::Answer(statement) => Some(statement),
            Support::Evidence(_) => None,
        })
    }

    /// The evidence of the solutions on which they rest.
    pub fn evidence(&self) -> impl Iterator<Item = &Evidence> {
        self.trail.iter().filter_map(|support| match support {
            Support::Evidence(evidence) => Some(evidence),
            Support::Answer(_) => None,
        })
    }

    /// Forgets what the premises so far rest on.
    pub fn clear_trail(&mut self) {
        self.trail.clear();
    }

    /// Makes room for so many `registers`.
    #[inline]
    pub(super) fn reserve(&mut self, registers: usize) {
        if self.slots.len() < registers {
            self.slots.resize_with(registers, Term::default);
        }
    }
}

impl Values for Env<'_> {
    #[inline]
    fn value(&self, register: Register) -> &Term {
        &self.slots[register as usize]
    }

    #[inline]
    fn origin(&self) -> Span {
        self.origin
    }
}
