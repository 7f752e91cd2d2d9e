//! The judgments that repeat a step: `evaluates`, `visits` and `repeats`.

use super::answer::{Flow, Solution, Solutions};
use super::cycle::{Cycle, Seeking};
use super::evaluate::{Evaluated, Transition, show_state};
use super::limits::Halt;
use super::solver::Solver;
use super::values::MAX_COPIED;
use crate::calculus::{Closure, RelationId, Sought};
use crate::term::Term;
use rustc_hash::FxHashSet;

/// A state that repeats is cut off after this many nodes.
const SHOWN_NODES: usize = 40;

impl Solver<'_> {
    #[inline(never)]
    pub(super) fn closure(
        &mut self,
        id: RelationId,
        closure: Closure,
        inputs: &[Term],
    ) -> Result<Solutions, Halt> {
        let (step, emits) = (closure.step, self.calculus[closure.step].emits);
        match closure.sought {
            Sought::LastState => {
                let end = self.evaluate(step, inputs.into(), Seeking::Late, None)?;
                let Some(cycle) = end.cycle else { return Ok([Solution::given(end.outputs(emits))].into()) };
                if self.observers.wanted.failures {
                    self.report_refusal(Some(&self.never_ends(step, &end, cycle)));
                }
                Ok(Solutions::new())
            }
            Sought::EveryState => self.visited(step, inputs),
            Sought::Cycle => {
                let end = self.evaluate(step, inputs.into(), Seeking::Early, None)?;
                let Some(cycle) = end.cycle else {
                    return Ok(self.refuse("the evaluation ends"));
                };
                let mut outputs = if emits { end.lasso(cycle).into_iter().collect() } else { end.state };
                outputs.truncate(self.calculus[id].params.len() - inputs.len());
                Ok([Solution::given(outputs)].into())
            }
        }
    }

    fn never_ends(&self, step: RelationId, end: &Evaluated, cycle: Cycle) -> String {
        let state: Vec<_> = end.state.iter().cloned().zip(self.calculus.base_sorts(step, true)).collect();
        // The frames that a growing cycle has piled up say nothing.
        let shown = if cycle.grows { String::new() } else { show_state(self.calculus, &state, SHOWN_NODES) };
        format!("the evaluation never ends: {}\n{shown}", cycle.describe()).trim_end().to_owned()
    }

    /// Every state of an evaluation. With no labels, those of one that repeats are finitely many.
    fn visited(&mut self, step: RelationId, inputs: &[Term]) -> Result<Solutions, Halt> {
        let emits = self.calculus[step].emits;
        let state = inputs[inputs.len() - self.calculus[step].state_width()..].into();
        let mut so_far = Evaluated { state, emitted: Vec::new(), cycle: None };
        let mut states: Solutions = [Solution::given(so_far.outputs(emits))].into();
        let mut copied = 0;
        let mut note = |step: Transition| {
            so_far.state = step.state;
            so_far.emitted.extend(step.emitted.entries().cloned());
            states.push(Solution::given(so_far.outputs(emits)));
            copied += so_far.emitted.len();
            if copied > MAX_COPIED { Flow::Stop } else { Flow::Continue }
        };
        let takes_prefix = self.takes_prefixes && self.work.depth == 0;
        let seeking = if emits { Seeking::Nothing } else { Seeking::LateAndWhole };
        let ended = self.evaluate(step, inputs.into(), seeking, Some(&mut note));
        match ended.and_then(|end| if copied > MAX_COPIED { Err(Halt::Size) } else { Ok(end.cycle) }) {
            Ok(Some(_)) => {
                let mut seen = FxHashSet::default();
                states.retain(|state| seen.insert(state.outputs.clone()));
                Ok(states)
            }
            Ok(None) => Ok(states),
            Err(Halt::Fuel | Halt::Size) if takes_prefix => Ok(states),
            Err(halt) => Err(halt),
        }
    }
}
