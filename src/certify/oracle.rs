//! Answers with the engine what the kernel cannot decide itself.

use crate::calculus::{Meta, RelationId, Slot, Subgoal};
use crate::engine::{Env, Halt, Solver, plan_inner};
use crate::kernel::{Oracle, Stop};
use crate::term::{Name, SortId, Symbol, Term};
use std::collections::BTreeSet;

/// The engine, as the kernel's oracle.
pub struct Engine<'s, 'c> {
    solver: &'s mut Solver<'c>,
    /// The relations about which it has been asked.
    pub asked: BTreeSet<RelationId>,
    /// Why it last had no answer.
    halt: Option<Halt>,
}

impl<'s, 'c> Engine<'s, 'c> {
    /// One that asks `solver`.
    pub fn new(solver: &'s mut Solver<'c>) -> Engine<'s, 'c> {
        Engine { solver, asked: BTreeSet::new(), halt: None }
    }

    fn stop(&mut self, halt: Halt) -> Stop {
        let stop = if halt == Halt::Time {
            Stop::Time
        } else {
            Stop::Undecided(halt.describe(self.solver.calculus))
        };
        self.halt = Some(halt);
        stop
    }

    /// What the engine would call `stop`.
    pub fn halt(&self, stop: Stop) -> Halt {
        match stop {
            Stop::Steps => Halt::unknown("the kernel reached its limit on steps"),
            Stop::Depth(rule) => Halt::Depth(rule),
            Stop::Time => Halt::Time,
            Stop::Undecided(reason) => {
                let own = self.halt.clone().filter(|halt| halt.describe(self.solver.calculus) == reason);
                own.unwrap_or_else(|| Halt::unknown(&reason))
            }
        }
    }
}

impl Oracle for Engine<'_, '_> {
    fn solve(&mut self, relation: RelationId, inputs: &[Term], last: u32) -> Result<Vec<Vec<Term>>, Stop> {
        if relation.0 as usize >= self.solver.calculus.relations.len() {
            return Err(Stop::Undecided("the engine lacks a relation that was added for export".to_owned()));
        }
        self.asked.insert(relation);
        let newest = Term::Name(Name::new(SortId(0), Symbol::new("x"), last));
        self.solver.begin(inputs.iter().chain([&newest]));
        let solutions = self.solver.call(relation, inputs).map_err(|halt| self.stop(halt))?;
        Ok(solutions.into_iter().map(|solution| solution.outputs.to_vec()).collect())
    }

    fn search(
        &mut self,
        metas: &[Meta],
        goals: &[Subgoal],
        values: &[Option<Term>],
    ) -> Result<Option<Vec<(Slot, Term)>>, Stop> {
        for goal in goals {
            goal.each_call(&mut |relation| self.asked.extend([relation]));
        }
        let (mut env, mut known) = (Env::new(metas), Vec::new());
        for (slot, value) in (0..).zip(values).filter_map(|(slot, value)| Some((slot, value.as_ref()?))) {
            env.slots[slot as usize] = value.clone();
            known.push(slot);
        }
        let plan = plan_inner(self.solver.calculus, metas, &known, goals);
        let plan = plan.ok_or_else(|| Stop::Undecided("a negated premise cannot be run".to_owned()))?;
        self.solver.begin(values.iter().flatten());
        let holds = self.solver.decides(&plan, &mut env).map_err(|halt| self.stop(halt))?;
        let found = plan.steps.iter().flat_map(|step| &step.sets);
        Ok(holds.then(|| found.map(|&slot| (slot, env.slots[slot as usize].clone())).collect()))
    }

    fn is_out_of_time(&self) -> bool {
        self.solver.check_clock().is_err()
    }
}
