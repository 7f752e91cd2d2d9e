//! Repeats a step judgment. Where a rule closes a contraction under evaluation contexts, the search
//! for the next redex goes on from the last one, so that a step does not cost the depth of the term.

use super::cycle::{Cycle, Marks, Position, Seeking};
use super::direct::Answer;
use super::lasso::shortest_lasso;
use super::plan::Op;
use super::recent::Recent;
use super::step_rule::naming_rule;
use super::{Flow, Halt, Solution, Solver, Terms};
use crate::calculus::{Context, Frame, Pat, RelationId, RuleId};
use crate::term::{Around, FormId, SortId, Term};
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
    /// The list of labels that it emits.
    pub emitted: Term,
}

/// Where an evaluation stopped.
pub struct Evaluated {
    /// A state with no step, unless it starts a cycle or an observer stopped there.
    pub state: Terms,
    /// The labels of all the steps.
    pub emitted: Vec<Term>,
    /// The cycle that it has just completed, if any.
    pub cycle: Option<Cycle>,
}

impl Evaluated {
    /// The state, followed by the list of labels if `emits`.
    pub fn outputs(&self, emits: bool) -> Terms {
        self.state.iter().cloned().chain(emits.then(|| list(self.emitted.clone()))).collect()
    }

    /// The lists of labels before `cycle`, and of each turn of it.
    pub fn lasso(&self, cycle: Cycle) -> [Term; 2] {
        let (prefix, turn) = self.emitted.split_at(cycle.emitted);
        <[Vec<Term>; 2]>::from(shortest_lasso(prefix, turn)).map(list)
    }
}

fn list(labels: Vec<Term>) -> Term {
    Term::list_of(labels, Term::Empty)
}

/// Told of each step.
pub type Observer<'o> = dyn FnMut(Transition) -> Flow + 'o;

/// A rule that says no more than: if `M` contracts to `N`, then `E[M]` steps to `E[N]`. Earlier
/// parts of the state, and a label, may pass through it.
struct ContextRule<'c> {
    id: RuleId,
    context: SortId,
    contraction: RelationId,
    arguments: Vec<Argument<'c>>,
    /// A Bloom filter of the productions of redexes and frames. A term with another has no redex.
    active: u64,
    /// Whether the state has more than the term, so that a step can make a redex anywhere.
    has_store: bool,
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
    around: Around,
    context: SortId,
    frame: usize,
    /// The frames within which no redex was found, one bit for each.
    searched: u64,
    /// The calls that it would take to search those again.
    work: u64,
}

/// The bit of [`Level::searched`] for a frame. Those that have none are searched again.
fn frame_bit(frame: usize) -> u64 {
    if frame < u64::BITS as usize { 1 << frame } else { 0 }
}

/// Those of the frames `searched` that a change at `path` leaves as they were.
fn beside(frames: &[Frame], searched: u64, path: &[u8]) -> u64 {
    let (mut left, mut kept) = (searched, 0);
    while let Some(frame) = frames.get(left.trailing_zeros() as usize).filter(|_| left != 0) {
        let bit = left & left.wrapping_neg();
        if frame.path.first().zip(path.first()).is_some_and(|(own, changed)| own != changed) {
            kept |= bit;
        }
        left ^= bit;
    }
    kept
}

/// The bits of [`ContextRule::active`] for the production at the root of a term or pattern.
fn form_bits(form: Option<FormId>) -> u64 {
    form.map_or(u64::MAX, |form| 1 << (form.0 % 64))
}

/// The way down to the last redex.
#[derive(Default)]
struct Spine {
    levels: Vec<Level>,
    /// How many levels the last search for a redex did not leave.
    kept: usize,
    /// Terms that have no redex.
    inert: Recent<()>,
}

impl<'c> Solver<'c> {
    /// Takes a first solution of `step` each time, until there is none or the steps are seen to repeat.
    pub fn evaluate(
        &mut self,
        step: RelationId,
        inputs: Terms,
        seeking: Seeking,
        observer: Option<&mut Observer>,
    ) -> Result<Evaluated, Halt> {
        let (calls, shared) = (self.calls, std::mem::take(&mut self.shared));
        let tested = std::mem::replace(&mut self.tested, self.schema.is_none().then(Recent::default));
        let result = self.quietly(|this| this.repeat(step, inputs, seeking, observer));
        (self.calls, self.tested, self.shared) = (calls, tested, shared);
        result
    }

    fn repeat(
        &mut self,
        step: RelationId,
        mut inputs: Terms,
        seeking: Seeking,
        mut observer: Option<&mut Observer>,
    ) -> Result<Evaluated, Halt> {
        let (width, context_rule) = (self.calculus[step].state_width(), self.context_rule(step));
        let fixed = inputs.len() - width;
        let (mut spine, mut emitted, mut cycle) = (Spine::default(), Vec::new(), None);
        let mut marks = Marks::default();
        let mut first_marked = match seeking {
            Seeking::Nothing => u64::MAX,
            Seeking::Early => 0,
            Seeking::Late | Seeking::LateAndWhole => self.limits.fuel / 2,
        };
        for steps in 0.. {
            self.calls = 0;
            self.shared.clear();
            let contracted = match &context_rule {
                Some(context_rule) => self.refocus(context_rule, &mut inputs, &mut spine)?,
                None => None,
            };
            let context_rule = context_rule.as_ref().filter(|_| contracted.is_some());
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
            if steps >= first_marked {
                let context = context_rule.map(|context_rule| self.innermost(context_rule, &spine.levels));
                let at = Position { steps, emitted: emitted.len(), depth: spine.levels.len(), context };
                match marks.visit(&inputs[fixed..], at, spine.kept) {
                    None => {}
                    Some(found) if found.grows && seeking == Seeking::LateAndWhole => first_marked = u64::MAX,
                    found => {
                        cycle = found;
                        break;
                    }
                }
            }
            if steps == self.limits.fuel {
                return Err(Halt::Fuel);
            }
            let (state, label) = solution.outputs.split_at(width);
            if state.iter().any(|part| part.size() > self.limits.size) {
                return Err(Halt::Size);
            }
            self.check_clock()?;
            inputs[fixed..].clone_from_slice(state);
            if let [label] = label {
                emitted.extend(label.entries().cloned());
            }
            if let Some(observer) = &mut observer
                && observer(self.transition(&solution, width, &spine.levels)) == Flow::Stop
            {
                break;
            }
        }
        Ok(Evaluated { state: self.plugged(&inputs[fixed..], &spine.levels), emitted, cycle })
    }

    /// The sort of context that lies within all of `levels`.
    #[inline]
    fn innermost(&self, context_rule: &ContextRule, levels: &[Level]) -> SortId {
        let inner = |level: &Level| self.calculus.context(level.context).frames[level.frame].inner;
        levels.last().map_or(context_rule.context, inner)
    }

    /// `state`, with `levels` around its last part.
    fn plugged(&self, state: &[Term], levels: &[Level]) -> Terms {
        let mut state = Terms::from(state);
        let focus = state.last_mut().expect("a step has a state");
        for level in levels.iter().rev() {
            *focus = level.around.filled(self.path_of(level), std::mem::take(focus));
        }
        state
    }

    fn path_of(&self, level: &Level) -> &'c [u8] {
        &self.calculus.context(level.context).frames[level.frame].path
    }

    fn transition(&self, solution: &Solution, width: usize, levels: &[Level]) -> Transition {
        let derivation = solution.derivation.as_deref();
        Transition {
            rule: derivation.and_then(|derivation| naming_rule(self.calculus, derivation)).or(solution.rule),
            path: levels.iter().flat_map(|level| self.path_of(level)).copied().collect(),
            state: self.plugged(&solution.outputs[..width], levels),
            emitted: solution.outputs.get(width).cloned().unwrap_or_default(),
        }
    }

    fn context_rule(&self, step: RelationId) -> Option<ContextRule<'c>> {
        let calculus = self.calculus;
        calculus[step].rules.iter().find_map(|&id| {
            let plan = calculus.part::<super::Plans>().rule(id)?;
            let ops: Vec<&Op> = plan.steps.iter().map(|step| &step.op).collect();
            let [
                Op::Split(context, _, [Pat::Var(whole), Pat::Set(redex)]),
                Op::Call(contraction, arguments, reduct),
                Op::Reify(..),
                Op::Plug([_, Pat::Var(filling), Pat::Set(result)], _),
            ] = ops[..]
            else {
                return None;
            };
            let term = calculus[step].state_width() - 1;
            let is_passed_on = |(index, pair): (usize, (&Pat, &Pat))| match pair {
                (Pat::Set(from), Pat::Var(to)) if index == term => (from, to) == (filling, result),
                (Pat::Set(from), Pat::Var(to)) => from == to,
                _ => false,
            };
            let is_plain = plan.inputs.iter().all(|pat| matches!(pat, Pat::Set(_)))
                && plan.inputs.last() == Some(&Pat::Set(*whole))
                && reduct.len() == plan.outputs.len()
                && reduct.iter().zip(&plan.outputs).enumerate().all(is_passed_on)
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
            let arguments: Vec<Argument> = arguments.collect::<Option<_>>().filter(|_| is_plain)?;
            let active = self.active_forms(*contraction, &arguments);
            Some(ContextRule {
                id,
                context: *context,
                contraction: *contraction,
                arguments,
                active,
                has_store: term > 0,
            })
        })
    }

    fn active_forms(&self, contraction: RelationId, arguments: &[Argument]) -> u64 {
        let (calculus, contraction) = (self.calculus, &self.calculus[contraction]);
        let redex = arguments.iter().position(|argument| matches!(argument, Argument::Redex));
        let Some(redex) = redex.filter(|_| !contraction.rules.is_empty() && self.schema.is_none()) else {
            return u64::MAX;
        };
        let redexes = contraction
            .rules
            .iter()
            .map(|&rule| calculus.part::<super::Plans>().rule(rule)?.inputs[redex].form());
        let frames = calculus.syntax.sort_ids().flat_map(|sort| &calculus.context(sort).frames);
        redexes.chain(frames.map(|frame| frame.form)).fold(0, |bits, form| bits | form_bits(form))
    }

    /// The first contraction of `focus`, where `fixed` are the other inputs of the step.
    #[inline]
    fn contract(
        &mut self,
        context_rule: &ContextRule,
        fixed: &[Term],
        focus: &Term,
    ) -> Result<Option<Solution>, Halt> {
        let id = context_rule.contraction;
        let mut arguments = SmallVec::<[&Term; 4]>::new();
        for argument in &context_rule.arguments {
            arguments.push(match *argument {
                Argument::Redex => focus,
                Argument::Fixed(index) => &fixed[index],
                Argument::Constant(term) => term,
            });
        }
        if self.may_run_directly() && self.calculus[id].params.len() == arguments.len() + 1 {
            let reduct = [OnceCell::new()];
            let Answer::Holds(rule) = self.call_first(id, &arguments, &reduct)? else { return Ok(None) };
            let outputs = reduct.into_iter().filter_map(OnceCell::into_inner).collect();
            return Ok(Some(Solution { outputs, rule, derivation: None }));
        }
        let arguments: Terms = arguments.into_iter().cloned().collect();
        Ok(self.call(id, &arguments)?.into_iter().next())
    }

    /// Moves the focus, which is the last of `inputs`, to the next redex, and contracts that. With
    /// no redex, the focus ends as the whole term.
    fn refocus(
        &mut self,
        context_rule: &ContextRule,
        inputs: &mut Terms,
        Spine { levels, kept, inert }: &mut Spine,
    ) -> Result<Option<Solution>, Halt> {
        let calculus = self.calculus;
        let (focus, fixed) = inputs.split_last_mut().expect("a step has a state");
        // Levels from an earlier step may have frames before the one taken that now apply.
        *kept = levels.len();
        let (mut sort, mut next_frame, mut searched) = (self.innermost(context_rule, levels), 0, 0);
        // What has been spent on the focus is the count of calls less this.
        let mut since = self.calls;
        loop {
            if context_rule.active & form_bits(focus.form()) != 0 {
                let context = calculus.context(sort);
                if let Some(index) =
                    self.frame_to_enter(context_rule, context, next_frame, searched, focus, inert)?
                {
                    let frame = &context.frames[index];
                    let (around, work) =
                        (Around::take(focus, &frame.path), self.calls.wrapping_sub(since) + 1);
                    levels.push(Level { around, context: sort, frame: index, searched, work });
                    (sort, next_frame, searched, since) = (frame.inner, 0, 0, self.calls);
                    continue;
                }
                if context.has_hole
                    && let Some(solution) = self.contract(context_rule, fixed, focus)?
                {
                    self.fired[context_rule.id.0 as usize] += 1;
                    return Ok(Some(solution));
                }
                if inert.note(sort.0, focus, (), self.calls.wrapping_sub(since)) {
                    since = self.calls;
                }
            }
            let Some(level) = levels.pop() else { return Ok(None) };
            (sort, next_frame, searched) = (level.context, level.frame + 1, level.searched);
            since = since.wrapping_sub(level.work);
            let frames = &calculus.context(sort).frames;
            let (path, part) = (&frames[level.frame].path, std::mem::take(focus));
            if levels.len() < *kept {
                *focus = level.around.fill(path, part);
                searched = if context_rule.has_store { 0 } else { beside(frames, searched, path) };
                (*kept, next_frame) = (levels.len(), 0);
            } else {
                *focus = level.around.restore(path, part);
            }
            searched |= frame_bit(level.frame);
        }
    }

    /// The first frame of `context`, from `first` on, within which `focus` may have a redex.
    #[inline(always)]
    fn frame_to_enter(
        &mut self,
        context_rule: &ContextRule,
        context: &Context,
        first: usize,
        searched: u64,
        focus: &Term,
        inert: &Recent<()>,
    ) -> Result<Option<usize>, Halt> {
        let form = focus.form();
        for (index, frame) in context.frames.iter().enumerate().skip(first) {
            let is_other = frame.form.is_some() && form.is_some() && frame.form != form;
            if is_other || searched & frame_bit(index) != 0 {
                continue;
            }
            // Looking within is cheaper than testing what is beside.
            let inner = frame.path.iter().try_fold(focus, |term, &index| term.kids().get(index as usize));
            let is_inert = |inner: &Term| {
                context_rule.active & form_bits(inner.form()) == 0
                    || inert.get(frame.inner.0, inner).is_some()
            };
            if !inner.is_some_and(is_inert) && self.enters(frame, focus)? {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }
}
