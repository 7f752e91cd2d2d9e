//! Search as the machine and the tester use it: on premises.

use super::question::Question;
use super::rounds::{Outcome, solve};
use super::solution::Solution;
use crate::calculus::{Meta, Slot, Subgoal};
use crate::engine::{Allowance, Evidence, Found, Halt, Solver, Sought, Terms};
use crate::load::Calculus;
use crate::term::Term;

/// Answers declarative premises for `solver`.
pub fn answer_premises(solver: &Solver, sought: Sought, allowance: Allowance) -> Found {
    let mut values = Vec::new();
    let question = match sought {
        Sought::Statement(statement) => Question::Call(statement.relation, &statement.args),
        Sought::Conjunction(conjunction, inputs) => {
            values.resize(conjunction.metas.len(), None);
            for (&slot, input) in conjunction.inputs.iter().zip(inputs) {
                values[slot as usize] = Some(input.clone());
            }
            Question::Premises {
                metas: &conjunction.metas,
                goals: vec![&conjunction.goals],
                values: &values,
                outputs: &conjunction.outputs,
                checking: conjunction.checking.as_ref(),
            }
        }
    };
    let Outcome { solutions, halt, reason, steps } = solve(solver.calculus, &question, allowance);
    let is_one_term = solutions.iter().all(Solution::is_one_term);
    let halt = halt.or_else(|| {
        (!is_one_term).then(|| Halt::search("a declarative premise holds of endlessly many terms"))
    });
    let rules = solutions.iter().flat_map(|found| &found.rules).copied().collect();
    let solutions = solutions.into_iter().map(|found| {
        (found.wanted, found.derivations.into_iter().map(|derivation| derivation as Evidence).collect())
    });
    Found { solutions: solutions.collect(), halt, reason: reason.map(Into::into), rules, steps }
}

/// All values of the `outputs` for which `goals` hold at `values`, if a search shows that there are no others. The caller
/// runs the premises that have modes.
pub fn all_solutions(
    calculus: &Calculus,
    (metas, goals): (&[Meta], &[Subgoal]),
    values: &[Option<Term>],
    outputs: &[Slot],
    allowance: Allowance,
) -> Option<Vec<Terms>> {
    let question = Question::Premises { metas, goals: vec![goals], values, outputs, checking: None };
    let Outcome { solutions, halt, .. } = solve(calculus, &question, allowance);
    let is_whole = halt.is_none() && solutions.iter().all(Solution::is_one_term);
    is_whole.then(|| solutions.into_iter().map(|found| found.wanted).collect())
}

/// Whether the declarative premises among `goals` have derivations at `values`, for some values of the other `metas`.
/// The caller runs the other premises.
pub fn derives(
    calculus: &Calculus,
    metas: &[Meta],
    goals: Vec<&[Subgoal]>,
    values: &[Option<Term>],
    allowance: Allowance,
) -> Result<bool, Halt> {
    let question = Question::Premises { metas, goals, values, outputs: &[], checking: None };
    let Outcome { solutions, halt, .. } = solve(calculus, &question, allowance);
    halt.map_or(Ok(!solutions.is_empty()), Err)
}
