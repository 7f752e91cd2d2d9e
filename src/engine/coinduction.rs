//! Runs coinductive relations: a call that is made again while it is being answered is assumed.

use super::answer::{Evidence, Solution, Solutions, Terms};
use super::limits::Halt;
use super::rules::Tried;
use super::solver::Solver;
use crate::calculus::{Coinduction, Knot, RelationId, RuleId, Statement};
use crate::term::{Name, Node, Shape, Term};
use rustc_hash::FxHashMap;
use smallvec::smallvec;

type Call = (RelationId, Terms);

/// What is known within the outermost coinductive call. Keeping the calls that have ended, and not
/// only those in progress, makes a judgment on regular trees polynomial.
#[derive(Default)]
pub(super) struct Hypotheses {
    /// The calls in progress, with their variables, and the judgments that hold if those do.
    assumed: FxHashMap<Call, Option<Name>>,
    /// The same calls, oldest first.
    order: Vec<Call>,
    /// The calls in progress that are being derived once more, and taken to fail within themselves.
    denied: Vec<Call>,
    /// Judgments that fail even under assumptions, each with the evidence against it if there is any.
    refuted: FxHashMap<Call, Option<Evidence>>,
}

impl Hypotheses {
    /// Whether an answer found now rests on no assumption.
    pub fn is_empty(&self) -> bool {
        self.order.is_empty()
    }

    fn retract_from(&mut self, length: usize) {
        for call in self.order.drain(length..) {
            self.assumed.remove(&call);
        }
        if length == 0 {
            self.refuted.clear();
        }
    }
}

fn variable(knot: Knot, name: Name) -> Term {
    Term::apply(knot.variable, smallvec![Term::Name(name)])
}

impl Solver<'_> {
    /// The solutions of a call of `id` by `rules`, assuming the call itself.
    pub(super) fn coinductively(
        &mut self,
        coinduction: Coinduction,
        id: RelationId,
        rules: &[RuleId],
        inputs: &[Term],
    ) -> Result<Solutions, Halt> {
        let call: Call = (id, inputs.iter().cloned().collect());
        let knot = if let Coinduction::Ties(knot) = coinduction { Some(knot) } else { None };
        if self.hypotheses.denied.contains(&call) {
            return Ok(Solutions::new());
        }
        if let Some(name) = self.hypotheses.assumed.get(&call).cloned() {
            let outputs = knot.zip(name).map(|(knot, name)| variable(knot, name)).into_iter().collect();
            return Ok([Solution { outputs, ..Solution::default() }].into());
        }
        match self.hypotheses.refuted.get(&call) {
            Some(_) if !self.observers.wanted.failures => return Ok(Solutions::new()),
            Some(Some(failure)) => {
                self.observers.last_failure = Some(failure.clone());
                return Ok(Solutions::new());
            }
            _ => {}
        }
        let name = knot.map(|knot| self.fresh_name(knot.name, &self.calculus.syntax[knot.name].stems[0]));
        let (length, doubts) = (self.hypotheses.order.len(), self.doubts());
        self.hypotheses.assumed.insert(call.clone(), name.clone());
        self.hypotheses.order.push(call.clone());
        let mut result = self.try_rules(id, rules, inputs, Tried::default());
        if matches!(coinduction, Coinduction::AssumesUnstably)
            && result.as_ref().is_ok_and(|found| found.is_empty())
        {
            result = self.confirm_failure(&call, rules, length);
        }
        let mut stays = false;
        match (&mut result, knot.zip(name)) {
            (Ok(solutions), Some((knot, name))) => {
                for solution in solutions {
                    self.tie(knot, &name, id, inputs, solution);
                }
            }
            (Ok(solutions), None) if !solutions.is_empty() => stays = length > 0,
            (Ok(_), None) if doubts == self.doubts() => {
                self.hypotheses.refuted.insert(call, self.observers.reported_failure());
            }
            _ => {}
        }
        if !stays {
            self.hypotheses.retract_from(length);
        }
        result
    }

    /// `call`, which follows `length` others, fails if it is assumed. It is undecided if it holds when denied.
    fn confirm_failure(&mut self, call: &Call, rules: &[RuleId], length: usize) -> Result<Solutions, Halt> {
        self.hypotheses.retract_from(length + 1);
        self.hypotheses.refuted.clear();
        self.hypotheses.denied.push(call.clone());
        let result = self.try_rules(call.0, rules, &call.1, Tried::default());
        self.hypotheses.denied.pop();
        self.hypotheses.refuted.clear();
        if result?.is_empty() {
            return Ok(Solutions::new());
        }
        let relation = &self.calculus[call.0];
        Err(Halt::unknown(&format!(
            "`{}` ({}) rests on its own negation, through the order of a function's clauses",
            relation.name, relation.place
        )))
    }

    /// Binds `name` around the output of `solution`, if it occurs there.
    fn tie(&mut self, knot: Knot, name: &Name, id: RelationId, inputs: &[Term], solution: &mut Solution) {
        if !solution.outputs[0].mentions(name) {
            return;
        }
        let (span, body) = (solution.outputs[0].span(), Term::bind(name, &solution.outputs[0]));
        solution.outputs[0] =
            Node::build_at(Shape::Form(knot.binder), smallvec![body], span.unwrap_or_default());
        if let Some(open) = solution.evidence.take() {
            let conclusion = Statement::of_call(self.calculus, id, inputs, &solution.outputs);
            solution.evidence = self.observers.ask(|observer| observer.restated(&open, &conclusion));
        }
    }
}
