//! Runs the `for all` and `given` clauses of a property on a case.

use super::case::Values;
use super::firings::Firings;
use crate::calculus::{Slot, Statement, Subgoal, SubgoalKind};
use crate::check::property::Property;
use crate::derive::derives;
use crate::engine::{Allowance, Env, Flow, Halt, Limits, Oracle, Sampling, Solver, Terms, Then};
use crate::load::Calculus;
use crate::run::{Explanations, explain};
use crate::search::has_no_stray_hole;
use crate::term::Term;
use std::slice::from_ref;
use std::time::{Duration, Instant};

/// The limits of one case. They count work, not time, so that results do not depend on the machine.
const LIMITS: Limits = Limits {
    calls: 2_000_000,
    depth: 5_000,
    fuel: 0,
    size: 20_000,
    deadline: None,
    sampling: Sampling::EXACT,
};
/// The reasons of a failure may take this long to find after the time is up.
const TIME_FOR_REASONS: Duration = Duration::from_millis(250);

/// The assumptions of a property, with the solver that runs them and then the claim.
pub struct Assumptions<'c> {
    /// The rules that they are run by.
    pub calculus: &'c Calculus,
    /// The property that they are of.
    pub property: &'c Property,
    pub(super) solver: Solver<'c>,
    /// Without one, a declarative premise is undecided.
    pub(super) oracle: Option<Box<Oracle<'c>>>,
    /// Whether any production has a field in a sub-sort.
    has_sub_sort_fields: bool,
}

impl<'c> Assumptions<'c> {
    pub(super) fn new(calculus: &'c Calculus, property: &'c Property, deadline: Option<Instant>) -> Self {
        let mut solver = Solver::new(calculus).for_claims().observed_by(Firings::new(calculus));
        solver.limits = Limits { fuel: property.fuel, deadline, sampling: property.sampling(), ..LIMITS };
        let has_sub_sort_fields = calculus.has_sub_sort_fields();
        Assumptions { calculus, property, solver, oracle: None, has_sub_sort_fields }
    }

    /// When the work on a case must end.
    pub fn deadline(&self) -> Option<Instant> {
        self.solver.limits.deadline
    }

    /// Gives some time to say why a case fails, for shrinking may have used it up.
    pub(super) fn allow_for_reasons(&mut self) {
        if let Some(deadline) = &mut self.solver.limits.deadline {
            *deadline = (*deadline).max(self.calculus.host().now() + TIME_FOR_REASONS);
        }
    }

    /// Calls `then` on each of their solutions at `values`.
    pub fn solve(&mut self, values: &Values, then: &mut Then<'_, 'c>) -> Result<Flow, Halt> {
        let (calculus, property) = (self.calculus, self.property);
        let mut ask = |relation, known: &[Option<Term>]| match &mut self.oracle {
            Some(oracle) => oracle(relation, known),
            None => Err(Halt::Undecided),
        };
        let mut env = property.environment(values).asking(&mut ask);
        self.solver.begin(values.iter().flatten());
        self.solver.run(&property.assumptions, &mut env, &mut |solver, env| {
            if meets_presuppositions(calculus, property, solver, env)? {
                then(solver, env)
            } else {
                Ok(Flow::Continue)
            }
        })
    }

    /// Whether a failure at `values` may rest on something that is not known to hold.
    pub(super) fn need_confirming(&mut self, values: &Values) -> bool {
        self.calculus.any_quantifier(&self.property.assumed) || !self.doubtful_premises(values).is_empty()
    }

    /// The declarative premises whose arguments differ between the solutions at `values`. The generator has derived them
    /// for just one.
    fn doubtful_premises(&mut self, values: &Values) -> Vec<&'c Subgoal> {
        let (calculus, property) = (self.calculus, self.property);
        let is_computed = |slot: &Slot| values[*slot as usize].is_none();
        let mut trusted: Vec<&Subgoal> = property.generated_subgoals().collect();
        trusted
            .retain(|goal| calculus.any_declarative(from_ref(goal)) && goal.slots().iter().any(is_computed));
        let mut solutions = Vec::new();
        if !trusted.is_empty() {
            // At a limit, the solutions so far are all that a test has seen.
            let _ = self.solve(values, &mut |_, env| {
                solutions.push(env.slots.clone());
                Ok(Flow::Continue)
            });
        }
        let varies =
            |&slot: &Slot| solutions.windows(2).any(|two| two[0][slot as usize] != two[1][slot as usize]);
        trusted.retain(|goal| goal.slots().iter().any(varies));
        trusted
    }

    /// Like [`Assumptions::solve`], for a case that fails: no sample is enough, and doubtful premises are searched.
    pub(super) fn confirm(&mut self, values: &Values, then: &mut Then<'_, 'c>) -> Result<Flow, Halt> {
        let (calculus, property, usual) = (self.calculus, self.property, self.property.sampling());
        let (doubtful, mut undecided) = (self.doubtful_premises(values), None);
        self.solver.limits.sampling = usual.confirming();
        let flow = self.solve(values, &mut |solver, env| {
            for &goal in &doubtful {
                let mut known = vec![None; property.metas.len()];
                for slot in goal.slots() {
                    known[slot as usize] = Some(env.slots[slot as usize].clone());
                }
                let allowance = Allowance::within(solver.limits);
                let answer = derives(calculus, &property.metas, vec![from_ref(goal)], &known, allowance);
                if answer != Ok(true) {
                    undecided = undecided.take().or(answer.err());
                    return Ok(Flow::Continue);
                }
            }
            solver.with_sampling(usual, |solver| then(solver, env))
        });
        self.solver.limits.sampling = usual;
        match (flow?, undecided) {
            (Flow::Continue, Some(halt)) => Err(halt),
            (flow, _) => Ok(flow),
        }
    }

    /// What `read` makes of their first solution at `values`, if they have one.
    pub fn first_solution<T>(
        &mut self,
        values: &Values,
        read: impl Fn(&Env) -> T,
    ) -> Result<Option<T>, Halt> {
        let mut found = None;
        self.solve(values, &mut |_, env| {
            found = Some(read(env));
            Ok(Flow::Stop)
        })?;
        Ok(found)
    }

    /// The judgments that the `for all` clauses state of `values`, if the assumptions hold.
    pub(super) fn statements(&mut self, values: &Values) -> Result<Option<Vec<Statement>>, Halt> {
        let (calculus, property) = (self.calculus, self.property);
        self.first_solution(values, |env| {
            let stated = property.generated_subgoals().filter_map(|subgoal| match &subgoal.kind {
                SubgoalKind::Call(id, args) if calculus[*id].form.is_some() => {
                    Some(Statement::new(*id, args.iter().map(|pat| env.build(pat))))
                }
                _ => None,
            });
            stated.collect()
        })
    }

    /// `values`, and all that the assumptions compute from them with no oracle, indexed by slot.
    pub(super) fn complete(&mut self, values: &Values) -> Option<Vec<Term>> {
        let mut env = self.property.environment(values);
        self.solver.begin(values.iter().flatten());
        let holds = self.solver.holds(&self.property.assumptions, &mut env);
        (holds == Ok(true)).then(|| env.slots.to_vec())
    }

    /// The assumption that `values` do not meet, in words.
    pub fn unmet(&self, values: &Values) -> Option<String> {
        let mut solver = Solver::new(self.calculus).for_claims();
        solver.limits = self.solver.limits;
        solver.observers.add(Explanations::default());
        solver.begin(values.iter().flatten());
        let mut env = self.property.environment(values);
        if solver.holds(&self.property.assumptions, &mut env) != Ok(false) {
            return None;
        }
        explain(&solver, Some(env.failure.as_ref()?)).links.into_iter().next()
    }

    /// Whether each field of `value` that must be in a sub-sort is, and no hole has strayed. The clauses
    /// themselves test the sort of the whole, unless it is a `_`.
    pub(super) fn has_sorted_fields(&mut self, slot: Slot, value: &Term) -> bool {
        let meta = &self.property.metas[slot as usize];
        if !has_no_stray_hole(self.calculus, value, meta.sort) {
            return false;
        }
        let base = self.calculus.syntax.base(meta.sort);
        let sort = if meta.name.is_none() { meta.sort } else { base };
        (sort == base && !self.has_sub_sort_fields) || self.solver.ill_sorted(value, sort) == Ok(None)
    }
}

/// Whether each declarative judgment that the generator derived makes sense at `env`.
fn meets_presuppositions(
    calculus: &Calculus,
    property: &Property,
    solver: &mut Solver,
    env: &Env,
) -> Result<bool, Halt> {
    for subgoal in property.generated_subgoals() {
        if let SubgoalKind::Call(id, args) = &subgoal.kind
            && calculus[*id].is_declarative()
            && let Some(presupposed) = &solver.plans[*id].presupposes
        {
            let args: Terms = args.iter().map(|pat| env.build(pat)).collect();
            if !solver.holds(&presupposed.plan, &mut Env::given(presupposed, &args))? {
                return Ok(false);
            }
        }
    }
    Ok(true)
}
