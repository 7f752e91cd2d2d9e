//! Hands a task to the solver once its inputs are known. That is quicker than reading rules backwards, and it can
//! show that premises have no solution.

use super::memo::InnerPlan;
use super::state::Search;
use super::store::Unknowns;
use super::strategy::Strategy;
use super::task::{Bindings, Origin, Settled, TaskKind};
use crate::calculus::{RelationId, Subgoal};
use crate::engine::{Env, Halt, Plan, Solver, Terms, plan_inner};
use crate::term::{SortId, Symbol, Term};
use std::rc::Rc;

/// What came of running the premises of a negation or filter.
pub enum Decision<'c> {
    /// They hold, with these values.
    Holds(Bindings<'c>),
    Fails,
    Halted(Halt),
}

impl<'c, S: Strategy<'c>> Search<'c, S> {
    /// Runs a call, if its inputs are known.
    pub(super) fn run(
        &mut self,
        id: RelationId,
        args: &Terms,
        origin: Origin<'c, S::Label>,
        open: &mut Unknowns,
    ) -> Settled {
        // A context comes first, is large, and learns much that does not let the call run.
        let inputs = || self.calculus[id].select(args, false).rev();
        let whole = inputs().find_map(|input| self.store.as_unknown(input));
        if let Some(unknown) = whole.or_else(|| inputs().find_map(|input| self.store.first_unknown(input))) {
            open.push(unknown);
            return None;
        }
        Some(self.run_known(id, args, origin))
    }

    #[inline(never)]
    fn run_known(&mut self, id: RelationId, args: &Terms, origin: Origin<'c, S::Label>) -> bool {
        let relation = &self.calculus[id];
        let inputs: Terms = relation.select(args, false).map(|input| self.store.resolve(input)).collect();
        let outputs: Terms = relation.select(args, true).cloned().collect();
        let key = outputs.is_empty().then(|| (id, inputs.clone()));
        if let Some(&holds) = key.as_ref().and_then(|key| self.memo.tested.get(key)) {
            return holds;
        }
        if !inputs.iter().all(|input| self.store.admits(input)) || self.store.is_exhausted() {
            return false;
        }
        let solutions = match self.solver.call(id, &inputs) {
            Ok(solutions) => solutions,
            Err(halt) => return self.passes_over(halt, &origin),
        };
        if let Some(key) = key {
            self.memo.tested.insert(key, !solutions.is_empty());
        }
        match &solutions[..] {
            [] => false,
            [only] => self.unify_all(&outputs, &only.outputs, &origin),
            _ => match self.narrow_output(&outputs, &solutions) {
                Some(holds) => holds,
                None => {
                    self.add(TaskKind::Pick(outputs, Rc::new(solutions)), origin);
                    true
                }
            },
        }
    }

    /// Runs `subgoals`, if all that they read is known.
    pub(super) fn decide(
        &mut self,
        subgoals: &'c [Subgoal],
        bindings: &Bindings<'c>,
        open: &mut Unknowns,
    ) -> Option<Decision<'c>> {
        self.decide_by(Solver::decides, subgoals, bindings, open)
    }

    /// The same, where `run` says whether their plan holds.
    pub(super) fn decide_by(
        &mut self,
        run: fn(&mut Solver<'c>, &Plan, &mut Env) -> Result<bool, Halt>,
        subgoals: &'c [Subgoal],
        bindings: &Bindings<'c>,
        open: &mut Unknowns,
    ) -> Option<Decision<'c>> {
        let plan = self.inner_plan(subgoals, bindings);
        let inputs = || plan.inputs.iter().filter_map(|&slot| Some((slot, bindings.get(slot)?)));
        if let Some(unknown) = inputs().find_map(|(_, value)| self.store.first_unknown(value)) {
            open.push(unknown);
            return None;
        }
        let mut env = Env::new(bindings.metas);
        for (slot, value) in inputs() {
            env.slots[slot as usize] = self.store.resolve(value);
        }
        if self.store.is_exhausted() {
            return None;
        }
        let Some(steps) = &plan.steps else { return Some(Decision::Halted(Halt::Undecided)) };
        Some(match run(&mut self.solver, steps, &mut env) {
            Ok(true) => {
                let mut bindings = bindings.clone();
                for slot in subgoals.iter().flat_map(Subgoal::slots) {
                    bindings.slots[slot as usize] = Some(env.slots[slot as usize].clone());
                }
                Decision::Holds(bindings)
            }
            Ok(false) => Decision::Fails,
            Err(halt) => Decision::Halted(halt),
        })
    }

    fn inner_plan(&mut self, subgoals: &'c [Subgoal], bindings: &Bindings<'c>) -> Rc<InnerPlan> {
        let plan =
            self.memo.inner_plans.entry((subgoals.as_ptr().addr(), subgoals.len())).or_insert_with(|| {
                let inputs = bindings.inputs_of(subgoals);
                Rc::new(InnerPlan {
                    steps: plan_inner(self.calculus, bindings.metas, &inputs, subgoals),
                    inputs,
                })
            });
        plan.clone()
    }

    /// Like [`Search::passes_over`]. Premises that can never be run do not end the search for a way round them.
    pub(super) fn is_left_undecided(&mut self, halt: Halt, origin: &Origin<'c, S::Label>) -> bool {
        if halt == Halt::Undecided {
            self.progress.halt.get_or_insert(halt);
            return false;
        }
        self.passes_over(halt, origin)
    }

    /// Deals with a premise that the solver could not decide, and tells whether to go on without it.
    fn passes_over(&mut self, halt: Halt, origin: &Origin<'c, S::Label>) -> bool {
        let is_passed = self.mode.passes_first_halt && self.progress.halt.is_none() && halt != Halt::Time;
        self.progress.halt = Some(halt);
        if is_passed {
            // The limits start again, and the names that have been made stay taken.
            let newest = Term::Name(self.solver.fresh_name(SortId(0), &Symbol::new("x")));
            self.solver.begin([&newest]);
        } else {
            self.progress.blame(origin);
            self.progress.give_up();
        }
        is_passed
    }
}
