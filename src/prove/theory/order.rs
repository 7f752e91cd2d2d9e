//! Judgments that relate two terms, each of which may have a context and a type of its own.

use crate::calculus::{RelationId, RuleId, Statement};
use crate::term::Term;

/// A judgment with two sides that is no equality.
#[derive(Clone)]
pub struct Order {
    /// The judgment.
    pub relation: RelationId,
    /// The positions of the arguments that each side has one of: the terms first. The sides share the others.
    pub pairs: Vec<[usize; 2]>,
    /// A rule with two premises.
    pub transitivity: Option<RuleId>,
}

impl Order {
    /// The arguments of one side of `statement`, in the order of the pairs.
    pub fn side(&self, statement: &Statement, side: usize) -> Vec<Term> {
        self.pairs.iter().map(|pair| statement.args[pair[side]].clone()).collect()
    }

    /// `statement` with other `args` on one side.
    pub fn with_side(&self, statement: &Statement, side: usize, args: &[Term]) -> Statement {
        let mut all = statement.args.to_vec();
        for (pair, arg) in self.pairs.iter().zip(args) {
            all[pair[side]] = arg.clone();
        }
        Statement::new(statement.relation, all)
    }
}
