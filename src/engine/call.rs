//! One call of a relation: hands it to whatever answers it.

use super::answer::{Solution, Solutions, Terms, has_no_new_name};
use super::first::Answer;
use super::limits::Halt;
use super::rules::Tried;
use super::solver::Solver;
use crate::calculus::{RelationId, RelationKind, RuleId, Statement};
use crate::term::Term;
use smallvec::{SmallVec, smallvec};
use std::cell::OnceCell;

impl Solver<'_> {
    /// Answers a new question: the solutions of a judgment or function for `inputs`.
    pub fn solve(&mut self, relation: RelationId, inputs: &[Term]) -> Result<Solutions, Halt> {
        self.begin(inputs);
        self.call(relation, inputs)
    }

    /// Like [`Solver::call`], for `inputs` whose fresh names were made elsewhere.
    pub fn call_apart(&mut self, relation: RelationId, inputs: &[Term]) -> Result<Solutions, Halt> {
        self.last_name = self.last_name.max(Term::newest_name_in(inputs));
        self.call(relation, inputs)
    }

    /// The distinct solutions for `inputs`, as part of the current question. A function has at most
    /// one, as does a judgment without outputs.
    pub fn call(&mut self, id: RelationId, inputs: &[Term]) -> Result<Solutions, Halt> {
        let relation = &self.calculus[id];
        if !(self.plans[id].is_single && self.wants_only_answers()) {
            return self.all_solutions(id, inputs);
        }
        let cells: SmallVec<[OnceCell<Term>; 2]> =
            smallvec![OnceCell::new(); relation.params.len() - inputs.len()];
        let inputs: SmallVec<[&Term; 6]> = inputs.iter().collect();
        let Answer::Holds(rule) = self.call_single(id, &inputs, &cells)? else { return Ok(Solutions::new()) };
        let outputs = cells.into_iter().filter_map(OnceCell::into_inner).collect();
        Ok([Solution { outputs, rule, evidence: None }].into())
    }

    /// Like [`Solver::call`], for a premise. A claim that a step is unique asks for the steps twice, so
    /// outside all rules the last search is kept.
    #[inline]
    pub(super) fn call_premise(&mut self, id: RelationId, inputs: &Terms) -> Result<Solutions, Halt> {
        let relation = &self.calculus[id];
        let is_search = !self.plans[id].is_single && matches!(relation.kind, RelationKind::Judgment);
        if self.work.depth > 0 || !is_search || !self.wants_only_answers() {
            return self.call(id, inputs);
        }
        if let Some((_, _, found)) =
            self.tables.last_search.as_ref().filter(|last| (last.0, &last.1) == (id, inputs))
        {
            return Ok(found.clone());
        }
        let solutions = self.all_solutions(id, inputs)?;
        self.tables.last_search =
            has_no_new_name(&solutions, inputs).then(|| (id, inputs.clone(), solutions.clone()));
        Ok(solutions)
    }

    /// Like [`Solver::call`], for any relation and whatever is being observed.
    pub(super) fn all_solutions(&mut self, id: RelationId, inputs: &[Term]) -> Result<Solutions, Halt> {
        self.spend(id)?;
        let relation = &self.calculus[id];
        let mut solutions = match relation.kind {
            RelationKind::Primitive(_) => self.by_primitive(id, inputs)?,
            RelationKind::Closure(closure) => self.closure(id, closure, inputs)?,
            RelationKind::Judgment if relation.is_recursive && self.tables.memo.is_some() => {
                self.remembered(id, inputs)?
            }
            RelationKind::Test(_) if self.tables.tested.is_some() => self.by_recent_tests(id, inputs)?,
            _ => self.by_rules(id, inputs)?,
        };
        if self.observers.wanted.solutions {
            self.report_leaves(id, inputs, &mut solutions);
        }
        Ok(solutions)
    }

    /// Asks for the evidence of those `solutions` that no rule has just concluded.
    #[cold]
    fn report_leaves(&mut self, id: RelationId, inputs: &[Term], solutions: &mut Solutions) {
        let calculus = self.calculus;
        for solution in solutions.iter_mut().filter(|solution| solution.evidence.is_none()) {
            let conclusion = Statement::of_call(calculus, id, inputs, &solution.outputs);
            solution.evidence =
                self.observers.ask(|observer| observer.solved(calculus, &conclusion, None, &[]));
        }
    }

    #[inline(never)]
    fn by_recent_tests(&mut self, id: RelationId, inputs: &[Term]) -> Result<Solutions, Halt> {
        let holds =
            self.recently_tested(id, &inputs[0], |this| Ok(!this.by_rules(id, inputs)?.is_empty()))?;
        Ok(holds.then(Solution::default).into_iter().collect())
    }

    /// Whether `term` passes the sub-sort test `id`: as was lately found, or else by `test`.
    #[inline]
    pub(super) fn recently_tested(
        &mut self,
        id: RelationId,
        term: &Term,
        test: impl FnOnce(&mut Self) -> Result<bool, Halt>,
    ) -> Result<bool, Halt> {
        if let Some(&holds) = self.tables.tested.as_ref().and_then(|tested| tested.get(id.0, term)) {
            return Ok(holds);
        }
        let calls = self.work.calls;
        let holds = test(self)?;
        if let Some(tested) = &mut self.tables.tested {
            tested.note(id.0, term, holds, self.work.calls - calls);
        }
        Ok(holds)
    }

    pub(super) fn by_rules(&mut self, id: RelationId, inputs: &[Term]) -> Result<Solutions, Halt> {
        let relation = &self.calculus[id];
        // A rule that does not fit an opaque term must still raise its doubt.
        let rules =
            if self.schema.is_none() { self.plans[id].index.candidates(inputs) } else { &relation.rules };
        self.by_these_rules(id, rules, inputs)
    }

    #[inline]
    pub(super) fn by_these_rules(
        &mut self,
        id: RelationId,
        rules: &[RuleId],
        inputs: &[Term],
    ) -> Result<Solutions, Halt> {
        if self.tables.shared.may_have(id)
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
