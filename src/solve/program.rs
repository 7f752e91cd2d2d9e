//! Runs a program as the calculus's `run` block says.

use super::{Env, Flow, Halt, Solver, Terms};
use crate::notation::{Dialect, Grammar, Quoter, Start};
use crate::source::{Diagnostic, Source};
use crate::spec::{Calculus, Ending, Runner, Slot};
use crate::term::{SortId, Term};
use std::sync::Arc;

/// How to run a program.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct RunOptions {
    /// How many steps it may take.
    pub fuel: u64,
}

impl Default for RunOptions {
    fn default() -> RunOptions {
        RunOptions { fuel: super::Limits::default().fuel }
    }
}

/// How a program ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Outcome {
    /// With this value.
    Value(String),
    /// With an error that the calculus allows, such as a failed cast.
    Error,
    /// With this operation unhandled.
    Unhandled(String),
    /// In this state, which has no step and is no ending.
    Stuck(String),
    /// It did not end, or was not judged, within the limit described.
    OutOfFuel(String),
    /// It was not accepted, for this reason.
    Rejected(Diagnostic),
}

impl Outcome {
    /// The outcome's name in JSON output.
    pub fn kind(&self) -> &'static str {
        match self {
            Outcome::Value(_) => "value",
            Outcome::Error => "error",
            Outcome::Unhandled(_) => "unhandled",
            Outcome::Stuck(_) => "stuck",
            Outcome::OutOfFuel(_) => "out-of-fuel",
            Outcome::Rejected(_) => "rejected",
        }
    }
}

impl std::fmt::Display for Outcome {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Outcome::Value(value) => f.write_str(value),
            Outcome::Unhandled(detail) | Outcome::Stuck(detail) => write!(f, "{} {detail}", self.kind()),
            _ => f.write_str(self.kind()),
        }
    }
}

/// A program that has been read, ready to run.
pub struct Run<'c> {
    calculus: &'c Calculus,
    runner: &'c Runner,
    source: Arc<Source>,
    program: Term,
}

/// One state of a running program.
pub struct TraceStep<'c> {
    pub(crate) calculus: &'c Calculus,
    pub(crate) state: Vec<(Term, SortId)>,
    /// Where the redex was in the state before.
    pub(crate) path: Vec<u8>,
    rule: Option<&'static str>,
}

impl TraceStep<'_> {
    /// The rule that led here; `None` for the first state.
    pub fn rule(&self) -> Option<&str> {
        self.rule
    }

    /// The state, in the calculus's notation.
    pub fn state(&self) -> String {
        show_state(self.calculus, &self.state)
    }
}

fn show_state(calculus: &Calculus, state: &[(Term, SortId)]) -> String {
    let mut quoter = Quoter::new(&calculus.syntax, state.iter().map(|(term, _)| term));
    state.iter().map(|(term, sort)| quoter.text(term, *sort)).collect::<Vec<_>>().join("  ;  ")
}

impl Calculus {
    /// Parses a program of this calculus.
    pub fn program(&self, source: &Arc<Source>) -> Result<Run<'_>, Diagnostic> {
        // Each kind of program has its own grammar, so the keywords of one are names in the others.
        let mut errors = Vec::new();
        for runner in &self.runners {
            let sort = runner.sort();
            let grammar = Grammar::for_sort(&self.syntax, Dialect::Terms, sort);
            match grammar.parse(&self.syntax, source, source.whole(), Start::Sort(sort)) {
                Ok(expr) => {
                    let program = self.read_term(&expr, sort, source, &Default::default())?;
                    return Ok(Run { calculus: self, runner, source: source.clone(), program });
                }
                Err(error) => errors.push(error),
            }
        }
        let furthest = errors
            .into_iter()
            .rev()
            .max_by_key(|error| error.location().map(|(_, line, column)| (line, column)));
        Err(furthest.unwrap_or_else(|| {
            Diagnostic::new(format!("{} has no `run` block, so it has no programs", self.name))
        }))
    }
}

impl<'c> Run<'c> {
    /// Checks the program and evaluates it.
    pub fn finish(&self, options: RunOptions) -> Outcome {
        self.outcome(options, None)
    }

    /// Like [`Run::finish`], and shows each state to `watch`, which returns whether to go on.
    pub fn trace(&self, options: RunOptions, mut watch: impl FnMut(TraceStep<'c>) -> bool) -> Outcome {
        self.outcome(options, Some(&mut watch))
    }

    fn outcome(&self, options: RunOptions, watch: Option<&mut dyn FnMut(TraceStep<'c>) -> bool>) -> Outcome {
        let mut solver = Solver::new(self.calculus);
        solver.limits.fuel = options.fuel;
        self.attempt(&mut solver, watch)
            .unwrap_or_else(|halt| Outcome::OutOfFuel(halt.describe(self.calculus)))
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
        watch: Option<&mut dyn FnMut(TraceStep<'c>) -> bool>,
    ) -> Result<Outcome, Halt> {
        let (calculus, runner) = (self.calculus, self.runner);
        let (accepted, mut env) = self.accept(solver)?;
        if !accepted {
            return self.rejection(solver).map(Outcome::Rejected);
        }
        let inputs: Terms = runner.inputs.iter().map(|pat| env.build(pat)).collect();
        let step = &calculus[runner.closure.step];
        let sorted = |state: &[Term]| -> Vec<(Term, SortId)> {
            state.iter().cloned().zip(step.select(&step.params, true).map(|param| param.sort)).collect()
        };
        let last = match watch {
            None => solver.evaluate(runner.closure.step, &inputs, None)?,
            Some(watch) => {
                let state = sorted(&inputs[inputs.len() - runner.outputs.len()..]);
                let mut goes_on = watch(TraceStep { calculus, state, path: Vec::new(), rule: None });
                let last = solver.evaluate(
                    runner.closure.step,
                    &inputs,
                    Some(&mut |step| {
                        let rule = step.rule.map(|rule| calculus[rule].name.as_str());
                        goes_on = goes_on
                            && watch(TraceStep {
                                calculus,
                                state: sorted(&step.state),
                                path: step.path,
                                rule,
                            });
                        if goes_on { Flow::Continue } else { Flow::Stop }
                    }),
                )?;
                if !goes_on {
                    return Err(Halt::Fuel);
                }
                last
            }
        };
        let show = |slot: Slot, env: &Env| {
            calculus.syntax.show_term(&env.slots[slot as usize], runner.metas[slot as usize].sort)
        };
        if solver.matches_all(&runner.outputs, &last, &mut env) {
            for (ending, steps) in &runner.endings {
                if solver.holds(steps, &mut env)? {
                    return Ok(match *ending {
                        Ending::Value(slot) => Outcome::Value(show(slot, &env)),
                        Ending::Error => Outcome::Error,
                        Ending::Unhandled(slot) => Outcome::Unhandled(show(slot, &env)),
                    });
                }
            }
        }
        Ok(Outcome::Stuck(show_state(calculus, &sorted(&last))))
    }

    fn rejection(&self, solver: &mut Solver) -> Result<Diagnostic, Halt> {
        solver.explains = true;
        let (_, env) = self.accept(solver)?;
        let explanation = solver.explain(env.blame.as_deref());
        let place = self.source.at(explanation.span.or(self.program.span()).unwrap_or_default());
        let links = explanation.innermost(explanation.first_at_span).iter();
        Ok(links.fold(place.error("the program is rejected"), |error, link| error.note(link)))
    }
}
