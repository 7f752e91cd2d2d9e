//! Search as the machine and the tester use it: on premises.

use super::question::Question;
use super::rounds::{Outcome, solve};
use crate::calculus::{Meta, Subgoal};
use crate::engine::{Allowance, Evidence, Found, Halt, Solver, Sought};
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
    let is_one_term =
        solutions.iter().all(|found| found.sketch.as_ref().is_some_and(|sketch| sketch.sorts.is_empty()));
    let halt = halt.or_else(|| {
        (!is_one_term).then(|| Halt::search("a declarative premise holds of endlessly many terms"))
    });
    let rules = solutions.iter().flat_map(|found| &found.rules).copied().collect();
    let solutions = solutions.into_iter().map(|found| {
        (found.wanted, found.derivations.into_iter().map(|derivation| derivation as Evidence).collect())
    });
    Found { solutions: solutions.collect(), halt, reason: reason.map(Into::into), rules, steps }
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
