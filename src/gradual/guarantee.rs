//! The gradual guarantees, between a program and a less precise version of it.

use super::migration::Migration;
use crate::engine::{Env, Plan, Solver};
use crate::load::Calculus;
use crate::run::{Ended, Explanations, Outcome, explain};
use crate::term::Term;

/// Why the guarantees are not known to hold of two versions.
pub enum Finding {
    /// The static guarantee is violated, for this reason.
    Static(String),
    /// The dynamic guarantee is violated, for this reason.
    Dynamic(String),
    /// This limit was reached.
    Undecided(String),
}

impl Finding {
    /// Its name in output.
    pub fn kind(&self) -> &'static str {
        match self {
            Finding::Static(_) => "static",
            Finding::Dynamic(_) => "dynamic",
            Finding::Undecided(_) => "undecided",
        }
    }

    /// The reason or the limit.
    pub fn reason(&self) -> &str {
        let (Finding::Static(reason) | Finding::Dynamic(reason) | Finding::Undecided(reason)) = self;
        reason
    }

    /// Whether a guarantee is known not to hold.
    pub fn is_violation(&self) -> bool {
        !matches!(self, Finding::Undecided(_))
    }
}

/// The first of `ends` is that of the more precise version.
pub(super) fn compare(calculus: &Calculus, migration: &Migration, ends: [&Ended; 2]) -> Option<Finding> {
    let outcomes = ends.map(|ended| &ended.outcome);
    let out_of_fuel = outcomes.iter().find_map(|outcome| match outcome {
        Outcome::OutOfFuel(limit) => Some(Finding::Undecided(limit.clone())),
        _ => None,
    });
    let values = match (outcomes, ends.map(|ended| ended.values.as_deref())) {
        ([Outcome::Rejected(_), _], _) => return None,
        ([_, Outcome::Rejected(_)], [Some(_), _]) => {
            return Some(Finding::Static("only the more precise version is accepted".to_owned()));
        }
        (_, [Some(precise), Some(loose)]) => [precise, loose],
        _ => return out_of_fuel,
    };
    if let Some(finding) = refutation(calculus, migration, &migration.static_claim, values, Finding::Static) {
        return Some(finding);
    }
    let [precise, loose] = outcomes;
    if matches!(outcomes, [Outcome::Error(_), _] | [Outcome::Diverges(_), Outcome::Diverges(_)]) {
        return None;
    }
    if out_of_fuel.is_some() {
        return out_of_fuel;
    }
    if precise.kind() != loose.kind() {
        return Some(Finding::Dynamic(format!("{} becomes {}", precise.kind(), loose.kind())));
    }
    if matches!(precise, Outcome::Stuck(_)) {
        return None;
    }
    match &migration.dynamic_claim {
        Some(steps) => refutation(calculus, migration, steps, values, Finding::Dynamic),
        None if precise.to_string() == loose.to_string() => None,
        None => Some(Finding::Dynamic("the results differ".to_owned())),
    }
}

/// The `finding` for why `steps` do not hold of the `values` of two runs, if they do not.
fn refutation(
    calculus: &Calculus,
    migration: &Migration,
    steps: &Plan,
    values: [&[Term]; 2],
    finding: fn(String) -> Finding,
) -> Option<Finding> {
    let (mut solver, mut env) = (Solver::new(calculus), Env::new(&migration.metas));
    for &(slot, both) in &migration.sides {
        for (side, values) in both.into_iter().zip(values) {
            env.slots[side as usize] = values[slot as usize].clone();
        }
    }
    solver.begin(&env.slots);
    solver.observers.add(Explanations::default());
    match solver.holds(steps, &mut env) {
        Ok(true) => None,
        Ok(false) => {
            let links = env.failure.as_ref().map(|blame| explain(&solver, Some(blame)).links);
            let premise = links.into_iter().flatten().next();
            Some(finding(format!("the guarantee {}", premise.as_deref().unwrap_or("does not hold"))))
        }
        Err(halt) => Some(Finding::Undecided(halt.describe(calculus))),
    }
}
