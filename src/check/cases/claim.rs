//! What a property claims of the cases that meet its assumptions.

use super::assumptions::Assumptions;
use super::case::{Outcome, Values, show_values};
use crate::engine::{Env, Flow, Halt, Plan, Solver, Then};
use crate::run::{Explanations, explain};
use crate::term::Term;

/// Something to be tested on cases. A `property` block claims its [`ThenClauses`], and a lemma that its proof
/// works.
pub trait Claim: Sync {
    /// Tests the case `values`. `count_covers` is to be called on each solution of the assumptions that the
    /// property's `cover` clauses should see.
    fn test<'c>(
        &self,
        assumptions: &mut Assumptions<'c>,
        values: &Values,
        count_covers: &mut dyn FnMut(&mut Solver<'c>, &mut Env),
    ) -> Outcome;

    /// Why the case `values` fails, unless a limit keeps that from being found again.
    fn explain(&self, assumptions: &mut Assumptions, values: &Values) -> Option<Explanation>;
}

/// A failing case, as a report shows it.
pub struct Explanation {
    /// Each part of the case, with its label.
    pub values: Vec<(String, String)>,
    /// What the claim does, such as "fails at …", and then what lies behind that.
    pub reasons: Vec<String>,
}

/// That the `then` clauses of the property hold of each solution of its assumptions.
pub struct ThenClauses;

/// A solution of the assumptions of which the `then` clauses do not hold.
pub(super) struct FailingSolution {
    /// The values of all metavariables, indexed by slot. One that the assumptions do not compute holds anything.
    pub slots: Vec<Term>,
    reasons: Vec<String>,
}

impl ThenClauses {
    pub(super) fn failing_solution(
        assumptions: &mut Assumptions,
        values: &Values,
    ) -> Option<FailingSolution> {
        let claim = &assumptions.property.claim;
        let mut found = None;
        // At a limit, none is found.
        let _ = assumptions.confirm(values, &mut |solver, env| {
            let slots = env.slots.to_vec();
            env.failure = None;
            solver.observers.add(Explanations::default());
            let holds = solver.tests(claim, env);
            solver.observers.remove::<Explanations>();
            if holds? {
                return Ok(Flow::Continue);
            }
            let mut reasons = match env.failure.as_ref() {
                Some(blame) => explain(solver, Some(blame)).links,
                None => Vec::new(),
            };
            reasons.retain(|reason| !reason.is_empty());
            found = Some(FailingSolution { slots, reasons });
            Ok(Flow::Stop)
        });
        found
    }
}

/// Tests `claim` on each solution of the assumptions that `solve` gives.
fn outcome_of<'c>(
    claim: &Plan,
    count_covers: &mut dyn FnMut(&mut Solver<'c>, &mut Env),
    solve: impl FnOnce(&mut Then<'_, 'c>) -> Result<Flow, Halt>,
) -> Outcome {
    let mut outcome = Outcome::Discarded;
    let mut halt_in_claim = None;
    let ended = solve(&mut |solver, env| match solver.tests(claim, env) {
        Ok(true) => {
            outcome = Outcome::Passed;
            count_covers(solver, env);
            Ok(Flow::Continue)
        }
        Ok(false) => {
            outcome = Outcome::Failed;
            Ok(Flow::Stop)
        }
        Err(halt) => {
            halt_in_claim = Some(halt.clone());
            Err(halt)
        }
    });
    match ended {
        Ok(_) => outcome,
        Err(halt) if halt.is_unended() => halt_in_claim.map_or(Outcome::Unended, Outcome::Halted),
        Err(halt) => Outcome::Halted(halt),
    }
}

impl Claim for ThenClauses {
    fn test<'c>(
        &self,
        assumptions: &mut Assumptions<'c>,
        values: &Values,
        count_covers: &mut dyn FnMut(&mut Solver<'c>, &mut Env),
    ) -> Outcome {
        let property = assumptions.property;
        let outcome = outcome_of(&property.claim, count_covers, |then| assumptions.solve(values, then));
        if outcome == Outcome::Failed && assumptions.need_confirming(values) {
            return outcome_of(&property.claim, &mut |_, _| {}, |then| assumptions.confirm(values, then));
        }
        outcome
    }

    fn explain(&self, assumptions: &mut Assumptions, values: &Values) -> Option<Explanation> {
        let reasons = ThenClauses::failing_solution(assumptions, values)?.reasons;
        Some(Explanation { values: show_values(assumptions.calculus, assumptions.property, values), reasons })
    }
}
