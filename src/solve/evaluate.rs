//! Repeats a step judgment. Where a rule closes a contraction under evaluation contexts, the search
//! for the next redex goes on from the last one, so that a step does not cost the depth of the term.

use super::direct::Answer;
use super::recent::Recent;
use super::{Flow, Halt, Solution, Solutions, Solver, Terms};
use crate::notation::RelationId;
use crate::spec::{Closure, Op, Pat, RuleId};
use crate::term::{SortId, Term};
use smallvec::SmallVec;
use std::cell::OnceCell;

/// One step of an evaluation.
pub struct Transition {
    /// The rule that made it, under any rules that only chose the place.
    pub rule: Option<RuleId>,
    /// Where the redex was in the state before, if an evaluation context says so.
    pub path: Vec<u8>,
    /// The state after it.
    pub state: Terms,
}

/// Told of each step.
pub type Observer<'o> = dyn FnMut(Transition) -> Flow + 'o;

/// A rule that says no more than: if `M` contracts to `N`, then `E[M]` steps to `E[N]`.
struct Congruence<'c> {
    id: RuleId,
    context: SortId,
    contraction: RelationId,
    arguments: Vec<Argument<'c>>,
}

/// An input of a contraction.
enum Argument<'c> {
    Redex,
    /// This input of the step.
    Fixed(usize),
    Constant(&'c Term),
}

/// A term around the focus, its sort of context, and the frame through which the focus lies.
struct Level {
    term: Term,
    context: SortId,
    frame: usize,
    /// A frame that has been searched before the others, and is not searched again.
    searched: Option<usize>,
}

impl<'c> Solver<'c> {
    pub(super) fn closure(&mut self, closure: Closure, inputs: &[Term]) -> Result<Solutions, Halt> {
        let solution = |state: &[Term]| Solution {
            outputs: state.iter().cloned().collect(),
            rule: None,
            derivation: None,
        };
        if !closure.every_state {
            return Ok([solution(&self.evaluate(closure.step, inputs, None)?)].into());
        }
        let mut states: Solutions = [solution(&inputs[self.fixed_inputs(closure.step)..])].into();
        let result = self.evaluate(
            closure.step,
            inputs,
            Some(&mut |step| {
                states.push(solution(&step.state));
                Flow::Continue
            }),
        );
        // The states before a limit are reached all the same.
        match result {
            Ok(_) | Err(Halt::Fuel | Halt::Size) => Ok(states),
            Err(halt) => Err(halt),
        }
    }

    /// How many inputs of `step` come before the state.
    fn fixed_inputs(&self, step: RelationId) -> usize {
        let params = &self.calculus[step].params;
        params.len() - 2 * params.iter().filter(|param| param.is_output).count()
    }

    /// The state from which `step` has no solution, reached by taking a first solution each time.
    pub fn evaluate(
        &mut self,
        step: RelationId,
        inputs: &[Term],
        observer: Option<&mut Observer>,
    ) -> Result<Terms, Halt> {
        let saved = (self.calls, self.derives, self.explains);
        (self.derives, self.explains) = (false, false);
        let tested = std::mem::replace(&mut self.tested, self.schema.is_none().then(Recent::default));
        let result = self.repeat(step, inputs, observer);
        self.tested = tested;
        (self.calls, self.derives, self.explains) = saved;
        result
    }

    fn repeat(
        &mut self,
        step: RelationId,
        inputs: &[Term],
        mut observer: Option<&mut Observer>,
    ) -> Result<Terms, Halt> {
        let (fixed, congruence) = (self.fixed_inputs(step), self.congruence(step));
        let mut inputs: Terms = inputs.iter().cloned().collect();
        let (mut levels, mut inert) = (Vec::new(), Recent::default());
        for taken in 0.. {
            self.calls = 0;
            let contracted = match &congruence {
                Some(congruence) => self.refocus(congruence, &mut inputs, &mut levels, &mut inert)?,
                None => None,
            };
            let solution = match contracted {
                Some(solution) => solution,
                None => {
                    self.derives = observer.is_some();
                    let solution = self.call(step, &inputs)?.into_iter().next();
                    self.derives = false;
                    let Some(solution) = solution else { break };
                    solution
                }
            };
            if taken == self.limits.fuel {
                return Err(Halt::Fuel);
            }
            if solution.outputs.iter().any(|part| part.size() > self.limits.size) {
                return Err(Halt::Size);
            }
            self.check_clock()?;
            inputs[fixed..].clone_from_slice(&solution.outputs);
            if let Some(observer) = &mut observer {
                let transition = self.transition(&solution, &levels);
                let state = transition.state.clone();
                if observer(transition) == Flow::Stop {
                    return Ok(state);
                }
            }
        }
        Ok(inputs[fixed..].iter().cloned().collect())
    }

    fn path_of(&self, level: &Level) -> &'c [u8] {
        &self.calculus.context(level.context).frames[level.frame].path
    }

    fn transition(&self, solution: &Solution, levels: &[Level]) -> Transition {
        let mut state: Terms = solution.outputs.iter().cloned().collect();
        for level in levels.iter().rev() {
            state[0] = level.term.replace_at(self.path_of(level), state[0].clone());
        }
        let mut innermost = solution.derivation.as_ref();
        let is_step =
            |relation: RelationId| self.calculus[relation].params.last().is_some_and(|param| param.is_output);
        while let Some([premise]) = innermost.map(|derivation| &derivation.premises[..])
            && is_step(premise.conclusion.relation)
        {
            innermost = Some(premise);
        }
        Transition {
            rule: innermost.and_then(|derivation| derivation.rule).or(solution.rule),
            path: levels.iter().flat_map(|level| self.path_of(level)).copied().collect(),
            state,
        }
    }

    fn congruence(&self, step: RelationId) -> Option<Congruence<'c>> {
        let calculus = self.calculus;
        calculus[step].rules.iter().find_map(|&id| {
            let plan = calculus[id].plan.as_ref()?;
            let ops: Vec<&Op> = plan.steps.iter().map(|step| &step.op).collect();
            let [
                Op::Split(context, _, [Pat::Var(whole), Pat::Set(redex)]),
                Op::Call(contraction, arguments, reduct),
                Op::Reify(..),
                Op::Plug([_, Pat::Var(filling), Pat::Set(result)]),
            ] = ops[..]
            else {
                return None;
            };
            let is_plain = plan.inputs.iter().all(|pat| matches!(pat, Pat::Set(_)))
                && plan.inputs.last() == Some(&Pat::Set(*whole))
                && reduct[..] == [Pat::Set(*filling)]
                && plan.outputs == [Pat::Var(*result)]
                && *contraction != step;
            let fixed = &plan.inputs[..plan.inputs.len().checked_sub(1)?];
            let arguments = arguments.iter().map(|pat| match pat {
                Pat::Var(slot) if slot == redex => Some(Argument::Redex),
                Pat::Var(slot) => {
                    fixed.iter().position(|input| *input == Pat::Set(*slot)).map(Argument::Fixed)
                }
                Pat::Const(term) => Some(Argument::Constant(term)),
                _ => None,
            });
            let arguments = arguments.collect::<Option<_>>()?;
            is_plain.then_some(Congruence { id, context: *context, contraction: *contraction, arguments })
        })
    }

    /// The first contraction of `focus`, where `fixed` are the other inputs of the step.
    #[inline]
    fn contract(
        &mut self,
        congruence: &Congruence,
        fixed: &[Term],
        focus: &Term,
    ) -> Result<Option<Solution>, Halt> {
        let id = congruence.contraction;
        let mut arguments = SmallVec::<[&Term; 4]>::new();
        for argument in &congruence.arguments {
            arguments.push(match *argument {
                Argument::Redex => focus,
                Argument::Fixed(index) => &fixed[index],
                Argument::Constant(term) => term,
            });
        }
        if self.may_run_directly() {
            let reduct = [OnceCell::new()];
            let Answer::Holds(rule) = self.call_first(id, &arguments, &reduct)? else { return Ok(None) };
            let outputs = reduct.into_iter().filter_map(OnceCell::into_inner).collect();
            return Ok(Some(Solution { outputs, rule, derivation: None }));
        }
        let arguments: Terms = arguments.into_iter().cloned().collect();
        Ok(self.call(id, &arguments)?.into_iter().next())
    }

    /// Moves the focus, which is the last of `inputs`, to the next redex, and contracts that. With
    /// no redex, the focus ends as the whole term. `inert` lists terms that have no redex.
    fn refocus(
        &mut self,
        congruence: &Congruence,
        inputs: &mut Terms,
        levels: &mut Vec<Level>,
        inert: &mut Recent<()>,
    ) -> Result<Option<Solution>, Halt> {
        let calculus = self.calculus;
        let (focus, fixed) = inputs.split_last_mut().expect("a step has a state");
        let inner = |level: &Level| calculus.context(level.context).frames[level.frame].inner;
        // Levels from an earlier step may have frames before the one taken that now apply.
        let (mut old_levels, mut next_frame, mut searched) = (levels.len(), 0, None);
        loop {
            let sort = levels.last().map_or(congruence.context, inner);
            let context = calculus.context(sort);
            if let Some(frame) = context.frames.get(next_frame) {
                if searched != Some(next_frame)
                    && self.enters(frame, focus)?
                    && inert.get(frame.inner.0, focus.at(&frame.path)).is_none()
                {
                    let term = std::mem::replace(focus, Term::Hole);
                    *focus = term.at(&frame.path).clone();
                    levels.push(Level { term, context: sort, frame: next_frame, searched });
                    (next_frame, searched) = (0, None);
                } else {
                    next_frame += 1;
                }
                continue;
            }
            if context.has_hole
                && let Some(solution) = self.contract(congruence, fixed, focus)?
            {
                self.fired[congruence.id.0 as usize] += 1;
                return Ok(Some(solution));
            }
            inert.note(sort.0, focus, ());
            let Some(level) = levels.pop() else { return Ok(None) };
            if levels.len() < old_levels {
                *focus = level.term.replace_at(self.path_of(&level), focus.clone());
                (old_levels, next_frame, searched) = (levels.len(), 0, Some(level.frame));
            } else {
                (next_frame, searched) = (level.frame + 1, level.searched);
                *focus = level.term;
            }
        }
    }
}
