//! One call of a relation: counts it against the limits, and hands it to whatever answers it.

use super::direct::{Answer, STACK_PERIOD};
use super::rules::Tried;
use super::{Derivation, Halt, Solution, Solutions, Solver, Statement, Terms};
use crate::calculus::{RelationId, RelationKind, RuleId};
use crate::term::Term;
use smallvec::{SmallVec, smallvec};
use std::cell::OnceCell;
/// The clock is read once in this many calls.
const CLOCK_PERIOD: u64 = 1 << 10;

pub(super) fn has_no_new_name(solutions: &Solutions, inputs: &[Term]) -> bool {
    Term::newest_name_in(solutions.iter().flat_map(|solution| &solution.outputs))
        <= Term::newest_name_in(inputs)
}

impl Solver<'_> {
    /// Answers a new question: the solutions of a judgment or function for `inputs`.
    pub fn solve(&mut self, relation: RelationId, inputs: &[Term]) -> Result<Solutions, Halt> {
        self.begin(inputs);
        self.call(relation, inputs)
    }

    /// The distinct solutions for `inputs`, as part of the current question. A function has at most
    /// one, as does a judgment without outputs.
    pub fn call(&mut self, id: RelationId, inputs: &[Term]) -> Result<Solutions, Halt> {
        let relation = &self.calculus[id];
        if !(self.plans[id].is_single && self.may_run_directly()) {
            return self.search(id, inputs);
        }
        let cells: SmallVec<[OnceCell<Term>; 2]> =
            smallvec![OnceCell::new(); relation.params.len() - inputs.len()];
        let inputs: SmallVec<[&Term; 6]> = inputs.iter().collect();
        let answer = match self.depth < STACK_PERIOD {
            true => self.call_first(id, &inputs, &cells),
            false => self.call_deep(id, &inputs, &cells),
        };
        let Answer::Holds(rule) = answer? else { return Ok(Solutions::new()) };
        let outputs = cells.into_iter().filter_map(OnceCell::into_inner).collect();
        Ok([Solution { outputs, rule, derivation: None }].into())
    }

    /// Like [`Solver::call`], for a premise. A claim that a step is unique asks for the steps twice, so
    /// outside all rules the last search is kept.
    #[inline]
    pub(super) fn call_premise(&mut self, id: RelationId, inputs: &Terms) -> Result<Solutions, Halt> {
        let relation = &self.calculus[id];
        let is_search = !self.plans[id].is_single && matches!(relation.kind, RelationKind::Judgment);
        if self.depth > 0 || !is_search || !self.may_run_directly() {
            return self.call(id, inputs);
        }
        if let Some((_, _, found)) =
            self.last_search.as_ref().filter(|last| (last.0, &last.1) == (id, inputs))
        {
            return Ok(found.clone());
        }
        let solutions = self.search(id, inputs)?;
        self.last_search =
            has_no_new_name(&solutions, inputs).then(|| (id, inputs.clone(), solutions.clone()));
        Ok(solutions)
    }

    /// Like [`Solver::call`], for any relation and whatever is being recorded.
    pub(super) fn search(&mut self, id: RelationId, inputs: &[Term]) -> Result<Solutions, Halt> {
        self.spend(id)?;
        let relation = &self.calculus[id];
        let mut solutions = match relation.kind {
            RelationKind::Primitive(_) => self.by_primitive(id, inputs)?,
            RelationKind::Closure(closure) => self.closure(id, closure, inputs)?,
            RelationKind::Judgment if relation.is_recursive && self.memo.is_some() => {
                self.remembered(id, inputs)?
            }
            RelationKind::Test(_) if self.tested.is_some() => self.recently_tested(id, inputs)?,
            _ => self.by_rules(id, inputs)?,
        };
        if self.derives {
            for solution in solutions.iter_mut().filter(|solution| solution.derivation.is_none()) {
                let conclusion = Statement::new(id, relation.interleave(inputs, &solution.outputs));
                solution.derivation = Some(Derivation::leaf(conclusion));
            }
        }
        Ok(solutions)
    }

    /// Counts one unit of work against the limits.
    #[inline]
    pub(super) fn spend(&mut self, relation: RelationId) -> Result<(), Halt> {
        (self.calls, self.last_called) = (self.calls + 1, relation);
        if self.calls > self.limits.calls {
            return Err(Halt::Calls(relation));
        }
        if self.calls.is_multiple_of(CLOCK_PERIOD) { self.check_clock() } else { Ok(()) }
    }

    /// Halts if the deadline has passed, or the user has asked for an end.
    pub fn check_clock(&self) -> Result<(), Halt> {
        let host = self.calculus.host();
        if host.is_interrupted() || host.has_passed(self.limits.deadline) { Err(Halt::Time) } else { Ok(()) }
    }

    #[inline(never)]
    fn recently_tested(&mut self, id: RelationId, inputs: &[Term]) -> Result<Solutions, Halt> {
        if let Some(&holds) = self.tested.as_ref().and_then(|tested| tested.get(id.0, &inputs[0])) {
            return Ok(holds.then(Solution::default).into_iter().collect());
        }
        let calls = self.calls;
        let solutions = self.by_rules(id, inputs)?;
        self.note_test(id, &inputs[0], !solutions.is_empty(), calls);
        Ok(solutions)
    }

    /// Offers the result of a sub-sort test that began after so many `calls`.
    pub(super) fn note_test(&mut self, id: RelationId, term: &Term, holds: bool, calls: u64) {
        if let Some(tested) = &mut self.tested {
            tested.note(id.0, term, holds, self.calls - calls);
        }
    }

    pub(super) fn by_rules(&mut self, id: RelationId, inputs: &[Term]) -> Result<Solutions, Halt> {
        let relation = &self.calculus[id];
        self.by_these_rules(
            id,
            if self.schema.is_none() { self.plans[id].index.candidates(inputs) } else { &relation.rules },
            inputs,
        )
    }

    #[inline]
    pub(super) fn by_these_rules(
        &mut self,
        id: RelationId,
        rules: &[RuleId],
        inputs: &[Term],
    ) -> Result<Solutions, Halt> {
        if self.shared.may_have(id)
            && let Some(answer) = self.shared_answer(id, inputs)
        {
            return answer;
        }
        match self.calculus[id].coinduction {
            Some(coinduction) => self.coinductively(coinduction, id, rules, inputs),
            None => self.try_rules(id, rules, inputs, Tried::default()),
        }
    }
}
