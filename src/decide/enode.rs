//! The nodes of `egg`'s e-graphs.

use egg::{Id, Language};
use smallvec::SmallVec;
use std::fmt::Debug;
use std::hash::Hash;

/// A term less its parts, and the classes of those.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ENode<Operator> {
    /// What congruent nodes share.
    pub operator: Operator,
    /// In order.
    pub parts: SmallVec<[Id; 3]>,
}

impl<Operator: Clone + Debug + Ord + Hash> Language for ENode<Operator> {
    type Discriminant = Operator;

    fn discriminant(&self) -> Operator {
        self.operator.clone()
    }

    fn matches(&self, other: &Self) -> bool {
        self.operator == other.operator
    }

    fn children(&self) -> &[Id] {
        &self.parts
    }

    fn children_mut(&mut self) -> &mut [Id] {
        &mut self.parts
    }
}
