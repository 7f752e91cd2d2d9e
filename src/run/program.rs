//! Runs a program as the calculus's `run` block says.

use super::derivation::{Derivation, Derivations};
use super::explain::explain;
use super::failure::Explanations;
use super::outcome::{Divergence, Outcome};
use super::runner::{Ending, Runner, Runners};
use super::step_rule::naming_rule;
use crate::calculus::Slot;
use crate::engine::{
    Cycle, Env, Evaluated, Flow, Halt, Limits, Observer, OnStep, Seeking, Solver, Terms, Transition,
    read_term, show_state,
};
use crate::load::Calculus;
use crate::notation::{Dialect, Grammar, Start, show_term};
use crate::source::{Diagnostic, Source};
use crate::term::{SortId, Symbol, Term};
use std::sync::Arc;

/// A program that its calculus shows to diverge takes only this many steps, for the trace.
const DIVERGING_FUEL: u64 = 100;
/// Of a longer cycle, only this many steps are shown.
const SHOWN_STEPS: u64 = 20;
/// The states of a cycle are cut off after this many nodes.
const SHOWN_NODES: usize = 200;

/// How to run a program.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct RunOptions {
    /// How many steps it may take.
    pub fuel: u64,
}

impl Default for RunOptions {
    fn default() -> RunOptions {
        RunOptions { fuel: Limits::default().fuel }
    }
}

/// A program that has been read, ready to run.
pub struct Run<'c> {
    calculus: &'c Calculus,
    runner: &'c Runner,
    source: Arc<Source>,
    program: Term,
}

/// How a run ended, and what it computed.
pub struct Ended {
    /// How it ended.
    pub outcome: Outcome,
    /// If the program was accepted, the values of the metavariables of the `run` block.
    pub values: Option<Vec<Term>>,
}

/// Is shown each state, and says whether to go on.
pub(crate) type Watch<'w, 'c> = dyn FnMut(TraceStep<'c>) -> bool + 'w;

/// One state of a running program.
pub struct TraceStep<'c> {
    pub(crate) calculus: &'c Calculus,
    pub(crate) state: Vec<(Term, SortId)>,
    /// Where the redex was in the state before.
    pub(crate) path: Vec<u8>,
    rule: Option<&'c Symbol>,
    emitted: Option<String>,
}

impl TraceStep<'_> {
    /// The rule that led here; `None` for the first state.
    pub fn rule(&self) -> Option<&str> {
        self.rule.map(Symbol::as_str)
    }

    /// The labels of the step that led here, if it has any.
    pub fn emitted(&self) -> Option<&str> {
        self.emitted.as_deref()
    }

    /// The state, in the calculus's notation.
    pub fn state(&self) -> String {
        show_state(self.calculus, &self.state, usize::MAX)
    }
}

impl<'c> Run<'c> {
    /// Parses a program of `calculus`.
    pub(crate) fn read(calculus: &'c Calculus, source: &Arc<Source>) -> Result<Run<'c>, Diagnostic> {
        // Each kind of program has its own grammar, so the keywords of one are names in the others.
        let mut errors = Vec::new();
        for runner in &calculus.part::<Runners>().0 {
            let sort = runner.sort();
            let grammar = Grammar::for_sort(&calculus.syntax, Dialect::Terms, sort);
            match grammar.parse(&calculus.syntax, source, source.whole(), Start::Sort(sort)) {
                Ok(expr) => {
                    let program = read_term(calculus, expr, sort, source, &Default::default())?;
                    return Ok(Run { calculus, runner, source: source.clone(), program });
                }
                Err(error) => errors.push(error),
            }
        }
        let furthest = errors
            .into_iter()
            .rev()
            .max_by_key(|error| error.location().map(|(_, line, column)| (line, column)));
        Err(furthest.unwrap_or_else(|| {
            Diagnostic::new(format!("{} has no `run` block, so it has no programs", calculus.name))
        }))
    }

    /// The term `program`, for `runner` to run. No file has it.
    pub(crate) fn of(calculus: &'c Calculus, runner: &'c Runner, program: Term) -> Run<'c> {
        Run { calculus, runner, source: Source::new("", ""), program }
    }

    /// Checks the program and evaluates it.
    pub fn finish(&self, options: RunOptions) -> Outcome {
        self.outcome(options, None).0
    }

    /// Like [`Run::finish`], where the run is out of fuel at `deadline`.
    pub(crate) fn finish_by(&self, options: RunOptions, deadline: Option<std::time::Instant>) -> Outcome {
        let mut solver = Solver::new(self.calculus);
        solver.limits.deadline = deadline;
        self.with_solver(&mut solver, options, None, &self.runner.spent).0.outcome
    }

    /// Like [`Run::finish`], and shows each state to `watch`, which returns whether to go on.
    pub fn trace(&self, options: RunOptions, mut watch: impl FnMut(TraceStep<'c>) -> bool) -> Outcome {
        self.outcome(options, Some(&mut watch)).0
    }

    /// The outcome and, if the evaluation ended and its steps emit labels, all of those.
    pub(crate) fn outcome(
        &self,
        options: RunOptions,
        watch: Option<&mut Watch<'_, 'c>>,
    ) -> (Outcome, Option<String>) {
        let (ended, emitted) =
            self.with_solver(&mut Solver::new(self.calculus), options, watch, &self.runner.spent);
        (ended.outcome, emitted)
    }

    /// Like [`Run::finish`], with what the run computed.
    pub(crate) fn ended(&self, options: RunOptions) -> Ended {
        self.with_solver(&mut Solver::new(self.calculus), options, None, &[]).0
    }

    /// The value that it ends with, and its sort; `None` if it ends otherwise, or the `run` block has several kinds.
    pub(crate) fn value(&self, options: RunOptions) -> Option<(Term, SortId)> {
        let (slot, ended) = (self.runner.value()?, self.ended(options));
        let values = ended.values.filter(|_| matches!(ended.outcome, Outcome::Value(_)))?;
        Some((values[slot].clone(), self.runner.metas[slot].sort))
    }

    /// Like [`Run::finish`], followed by `observer`, which it gives back.
    pub(crate) fn observed<O: Observer>(&self, options: RunOptions, observer: O) -> (Outcome, O) {
        let mut solver = Solver::new(self.calculus).observed_by(observer);
        let (ended, _) = self.with_solver(&mut solver, options, None, &[]);
        (ended.outcome, solver.observers.remove().expect("it was added"))
    }

    pub(crate) fn calculus(&self) -> &'c Calculus {
        self.calculus
    }

    /// Another program of the same sort, whose places are in the same file.
    pub(crate) fn with_term(&self, program: Term) -> Run<'c> {
        Run { program, source: self.source.clone(), ..*self }
    }

    pub(crate) fn term(&self) -> &Term {
        &self.program
    }

    pub(crate) fn sort(&self) -> SortId {
        self.runner.sort()
    }

    pub(crate) fn source(&self) -> &Arc<Source> {
        &self.source
    }

    /// The values of `spent` are forgotten, so that the evaluation frees each part that it has done with.
    fn with_solver(
        &self,
        solver: &mut Solver<'c>,
        options: RunOptions,
        watch: Option<&mut Watch<'_, 'c>>,
        spent: &[Slot],
    ) -> (Ended, Option<String>) {
        solver.limits.fuel = options.fuel;
        let mut values = None;
        let result = self.accept(solver).and_then(|(accepted, mut env)| {
            if !accepted {
                return Ok((Outcome::Rejected(self.rejection(solver)?), None));
            }
            let result = self.attempt(solver, &mut env, watch, spent);
            values = Some(env.slots.into_vec());
            result
        });
        let (outcome, emitted) =
            result.unwrap_or_else(|halt| (Outcome::OutOfFuel(halt.describe(self.calculus)), None));
        (Ended { outcome, values }, emitted)
    }

    fn accept(&self, solver: &mut Solver) -> Result<(bool, Env<'c>), Halt> {
        let mut env = Env::new(&self.runner.metas);
        env.slots[self.runner.program as usize] = self.program.clone();
        solver.begin([&self.program]);
        Ok((solver.holds(&self.runner.accept, &mut env)?, env))
    }

    fn attempt(
        &self,
        solver: &mut Solver<'c>,
        env: &mut Env,
        watch: Option<&mut Watch<'_, 'c>>,
        spent: &[Slot],
    ) -> Result<(Outcome, Option<String>), Halt> {
        let inputs: Terms = self.runner.inputs.iter().map(|pat| env.build(pat)).collect();
        let shown = self.shown_to_diverge(solver, env);
        if shown.is_some() {
            solver.limits.fuel = solver.limits.fuel.min(DIVERGING_FUEL);
        }
        for &slot in spent {
            env.slots[slot as usize] = Term::Empty;
        }
        let fixed =
            Terms::from(&inputs[..inputs.len() - self.calculus[self.runner.closure.step].state_width()]);
        let end = match (self.evaluate(solver, inputs, watch), shown) {
            (Ok(end @ Evaluated { cycle: Some(cycle), .. }), _) => {
                return Ok((Outcome::Diverges(self.repeating(solver, fixed, &end, cycle)?), None));
            }
            (_, Some(divergence)) => return Ok((Outcome::Diverges(divergence), None)),
            (end, None) => end?,
        };
        let outputs = end.outputs(self.calculus[self.runner.closure.step].emits);
        let emitted = outputs.get(end.state.len()).map(|labels| self.show_labels(labels));
        if solver.holds_of(&self.runner.outputs, &outputs, env)? {
            for (ending, plan) in &self.runner.endings {
                if solver.holds(plan, env)? {
                    let outcome = match *ending {
                        Ending::Value(slot) => Outcome::Value(self.show(slot, env)),
                        Ending::Error(slot) => Outcome::Error(slot.map(|slot| self.show(slot, env))),
                        Ending::Unhandled(slot) => Outcome::Unhandled(self.show(slot, env)),
                    };
                    return Ok((outcome, emitted));
                }
            }
        }
        Ok((Outcome::Stuck(self.first_step(&end.state).state()), emitted))
    }

    fn evaluate(
        &self,
        solver: &mut Solver<'c>,
        inputs: Terms,
        watch: Option<&mut Watch<'_, 'c>>,
    ) -> Result<Evaluated, Halt> {
        let step = self.runner.closure.step;
        let seeking = if self.runner.seeks_cycle { Seeking::Early } else { Seeking::Nothing };
        let Some(watch) = watch else { return solver.evaluate(step, inputs, seeking, None) };
        let mut goes_on = watch(self.first_step(&inputs[inputs.len() - self.calculus[step].state_width()..]));
        let mut on_step = |transition| {
            goes_on = goes_on && watch(self.later_step(transition));
            if goes_on { Flow::Continue } else { Flow::Stop }
        };
        let end = self.evaluate_naming(solver, inputs, seeking, &mut on_step)?;
        if goes_on { Ok(end) } else { Err(Halt::Fuel) }
    }

    /// Evaluates with derivations, by which the steps are named.
    fn evaluate_naming(
        &self,
        solver: &mut Solver,
        inputs: Terms,
        seeking: Seeking,
        on_step: &mut OnStep,
    ) -> Result<Evaluated, Halt> {
        solver.observers.add(Derivations);
        let end = solver.evaluate(self.runner.closure.step, inputs, seeking, Some(on_step));
        solver.observers.remove::<Derivations>();
        end
    }

    fn first_step(&self, state: &[Term]) -> TraceStep<'c> {
        let step = &self.calculus[self.runner.closure.step];
        let state =
            state.iter().cloned().zip(step.select(&step.params, true).map(|param| param.sort)).collect();
        TraceStep { calculus: self.calculus, state, path: Vec::new(), rule: None, emitted: None }
    }

    fn later_step(&self, transition: Transition) -> TraceStep<'c> {
        let derivation = transition.evidence.as_ref().and_then(Derivation::of);
        let rule =
            derivation.and_then(|derivation| naming_rule(self.calculus, &derivation)).or(transition.rule);
        TraceStep {
            rule: rule.map(|rule| &self.calculus[rule].name),
            emitted: (transition.emitted != Term::Empty).then(|| self.show_labels(&transition.emitted)),
            path: transition.path,
            ..self.first_step(&transition.state)
        }
    }

    fn show(&self, slot: Slot, env: &Env) -> String {
        show_term(&self.calculus.syntax, &env.slots[slot as usize], self.runner.metas[slot as usize].sort)
    }

    fn show_labels(&self, labels: &Term) -> String {
        let step = &self.calculus[self.runner.closure.step];
        let sort = step.select(&step.params, true).last().expect("a step has outputs").sort;
        show_term(&self.calculus.syntax, labels, sort)
    }

    /// By the first `diverges … when` clause that is known to hold.
    fn shown_to_diverge(&self, solver: &mut Solver<'c>, env: &mut Env) -> Option<Divergence> {
        solver.observers.add(Derivations);
        let clause = self.runner.diverging.iter().find(|clause| solver.holds(&clause.plan, env) == Ok(true));
        solver.observers.remove::<Derivations>();
        let premises = Derivation::premises_in(self.calculus, env.evidence());
        let rule = premises.last().and_then(|derivation| derivation.rule).map(|rule| &self.calculus[rule]);
        clause.map(|clause| Divergence {
            reason: rule.map_or("by the `run` block".to_owned(), |rule| {
                format!("by rule {} ({})", rule.name, rule.place)
            }),
            cycle: Vec::new(),
            lasso: clause.lasso.map(|slots| slots.map(|slot| self.show(slot, env))),
        })
    }

    /// Goes round `cycle` once more from `end`, to show it. The `inputs` are those before the state.
    fn repeating(
        &self,
        solver: &mut Solver<'c>,
        mut inputs: Terms,
        end: &Evaluated,
        cycle: Cycle,
    ) -> Result<Divergence, Halt> {
        let (step, mut steps) = (self.runner.closure.step, vec![self.first_step(&end.state)]);
        let mut on_step = |transition| {
            steps.push(self.later_step(transition));
            if steps.len() as u64 > cycle.length.min(SHOWN_STEPS) { Flow::Stop } else { Flow::Continue }
        };
        inputs.extend(end.state.iter().cloned());
        self.evaluate_naming(solver, inputs, Seeking::Nothing, &mut on_step)?;
        Ok(Divergence {
            reason: format!("from step {} on, {}", cycle.start, cycle.describe()),
            cycle: steps
                .iter()
                .map(|step| {
                    (step.rule.map(Symbol::leak), show_state(self.calculus, &step.state, SHOWN_NODES))
                })
                .collect(),
            lasso: self.calculus[step]
                .emits
                .then(|| end.lasso(cycle).map(|labels| self.show_labels(&labels))),
        })
    }

    fn rejection(&self, solver: &mut Solver) -> Result<Diagnostic, Halt> {
        solver.observers.add(Explanations::default());
        let (_, env) = self.accept(solver)?;
        let explanation = explain(solver, env.failure.as_ref());
        let place = self.source.at(explanation.span.or(self.program.span()).unwrap_or_default());
        Ok(explanation.annotate(place.error("the program is rejected"), explanation.first_at_span))
    }
}
