//! What the machine is asked, and what it answers.

use super::limits::Halt;
use crate::calculus::{RelationId, RuleId, Statement};
use crate::term::Term;
use smallvec::SmallVec;
use std::any::Any;
use std::sync::Arc;

/// The inputs or outputs of a call.
pub type Terms = SmallVec<[Term; 4]>;

/// The answers to one call.
pub type Solutions = SmallVec<[Solution; 1]>;

/// What an observer has to say of a solution or a failure. The machine keeps it with that, and never looks in.
pub type Evidence = Arc<dyn Any + Send + Sync>;

/// One answer to a call.
#[derive(Clone, Default)]
pub struct Solution {
    /// The values of the relation's outputs.
    pub outputs: SmallVec<[Term; 2]>,
    /// The rule that concluded it, if a rule did.
    pub rule: Option<RuleId>,
    /// Present if an observer follows solutions.
    pub evidence: Option<Evidence>,
}

impl Solution {
    /// A solution that no rule concluded.
    #[inline]
    pub fn given(outputs: impl IntoIterator<Item = Term>) -> Solution {
        Solution { outputs: outputs.into_iter().collect(), ..Solution::default() }
    }
}

/// Whether every fresh name in the `solutions` of a call is as old as one in its `inputs`.
pub(super) fn has_no_new_name(solutions: &Solutions, inputs: &[Term]) -> bool {
    Term::newest_name_in(solutions.iter().flat_map(|solution| &solution.outputs))
        <= Term::newest_name_in(inputs)
}

/// Whether to look for further solutions.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Flow {
    /// Yes.
    Continue,
    /// No.
    Stop,
}

/// Answers a premise of a declarative judgment, given the arguments that are known, with all the
/// arguments of each instance that holds.
pub type Oracle<'o> = dyn FnMut(RelationId, &[Option<Term>]) -> Result<Vec<Statement>, Halt> + 'o;
