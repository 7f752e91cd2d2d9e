//! A judgment or function with all its arguments.

use super::definition::Definition;
use super::syntax::RelationId;
use crate::term::Term;
use std::sync::Arc;

/// A judgment or function with all its arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Statement {
    /// The judgment or function.
    pub relation: RelationId,
    /// One term for each parameter.
    pub args: Arc<[Term]>,
}

impl Statement {
    /// `relation` of `args`.
    pub fn new(relation: RelationId, args: impl IntoIterator<Item = Term>) -> Statement {
        Statement { relation, args: args.into_iter().collect() }
    }

    /// The call of `relation` that gives `outputs` for `inputs`.
    pub fn of_call(
        calculus: &Definition,
        relation: RelationId,
        inputs: &[Term],
        outputs: &[Term],
    ) -> Statement {
        Statement::new(relation, calculus[relation].interleave(inputs, outputs))
    }

    /// The same statement with another argument at `index`.
    pub fn with_arg(&self, index: usize, arg: &Term) -> Statement {
        let args = self.args.iter().enumerate().map(|(at, old)| if at == index { arg } else { old });
        Statement::new(self.relation, args.cloned())
    }
}
