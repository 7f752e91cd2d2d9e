//! What the machine is asked, and what it answers.

use super::limits::Halt;
use crate::calculus::{Expr, Kind, RelationId, RuleId};
use crate::load::Calculus;
use crate::notation::{Quoter, show};
use crate::term::{FormId, Term};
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
        calculus: &Calculus,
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

    /// The statement as a tree that can be printed, without its implicit arguments.
    pub fn quote(&self, calculus: &Calculus, quoter: &mut Quoter) -> Expr {
        let declared = calculus[self.relation].form.map(|full| calculus.syntax.declared(full));
        self.quote_as(declared, &self.args[calculus.implicit_params(self.relation).len()..], calculus, quoter)
    }

    /// The same with all its arguments.
    pub fn quote_in_full(&self, calculus: &Calculus, quoter: &mut Quoter) -> Expr {
        self.quote_as(calculus[self.relation].form, &self.args, calculus, quoter)
    }

    fn quote_as(
        &self,
        form: Option<FormId>,
        args: &[Term],
        calculus: &Calculus,
        quoter: &mut Quoter,
    ) -> Expr {
        let relation = &calculus[self.relation];
        let Some(form) = form else { return quoter.quote(&args[0], relation.params[0].sort) };
        let applied = quoter.apply(form, args);
        match (args.get(applied.kids.len()), relation.params.last()) {
            (Some(result), Some(param)) => {
                Expr::new(Kind::Equal, vec![applied, quoter.quote(result, param.sort)])
            }
            _ => applied,
        }
    }

    /// The statement as text.
    pub fn show(&self, calculus: &Calculus) -> String {
        show(&calculus.syntax, &self.quote(calculus, &mut Quoter::new(&calculus.syntax, self.args.iter())))
    }
}
