//! Finds the next redex of a [`LocalRule`], going on from the place of the last. The term is kept as a zipper: a
//! focus, and the frames around it. A step then does not cost the depth of the term.

use super::answer::{Solution, Terms};
use super::first::Answer;
use super::limits::Halt;
use super::observer::Interests;
use super::plan::{Argument, Delegation, LocalRule};
use super::recent::Recent;
use super::solver::Solver;
use crate::calculus::{Context, Frame};
use crate::load::Calculus;
use crate::term::{Around, FormId, SortId, Term};
use smallvec::SmallVec;
use std::cell::OnceCell;

/// The way down to the focus.
pub(super) struct Spine<'c> {
    calculus: &'c Calculus,
    levels: Vec<Level>,
    /// How many levels the last search for a redex did not leave.
    pub kept: usize,
    /// Terms that have no redex.
    inert: Recent<()>,
}

/// What a search for a redex looks for.
pub(super) struct Redexes<'c> {
    pub rule: &'c LocalRule,
    /// A Bloom filter of the productions of redexes and frames. A term with another has no redex.
    active: u64,
    /// Whether the state has more than the term, so that a step can make a redex anywhere.
    has_store: bool,
    /// What is reported of a rule that has premises of its own.
    reported: Interests,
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

/// The bits of [`Redexes::active`] for the production at the root of a term or pattern.
fn form_bits(form: Option<FormId>) -> u64 {
    form.map_or(u64::MAX, |form| 1 << (form.0 % 64))
}

impl<'c> Spine<'c> {
    /// The spine of a focus that is the whole term.
    pub fn new(calculus: &'c Calculus) -> Spine<'c> {
        Spine { calculus, levels: Vec::new(), kept: 0, inert: Recent::default() }
    }

    /// How many frames are around the focus.
    pub fn depth(&self) -> usize {
        self.levels.len()
    }

    /// The sort of context that the focus stands in.
    #[inline]
    pub fn innermost(&self, rule: &LocalRule) -> SortId {
        self.levels.last().map_or(rule.context, |level| self.frame_of(level).inner)
    }

    /// `state`, with the frames around its last part.
    pub fn plugged(&self, state: &[Term]) -> Terms {
        let mut state = Terms::from(state);
        let focus = state.last_mut().expect("a step has a state");
        for level in self.levels.iter().rev() {
            *focus = level.around.filled(&self.frame_of(level).path, std::mem::take(focus));
        }
        state
    }

    /// Where the focus is in the whole term.
    pub fn path(&self) -> Vec<u8> {
        self.levels.iter().flat_map(|level| &self.frame_of(level).path).copied().collect()
    }

    #[inline]
    fn frame_of(&self, level: &Level) -> &'c Frame {
        &self.calculus.context(level.context).frames[level.frame]
    }
}

impl<'c> Solver<'c> {
    /// The redexes of `rule`, in a state of so many parts.
    pub(super) fn redexes(&self, rule: &'c LocalRule, width: usize, reported: Interests) -> Redexes<'c> {
        Redexes { rule, active: self.active_forms(rule), has_store: width > 1, reported }
    }

    fn active_forms(&self, rule: &LocalRule) -> u64 {
        let calculus = self.calculus;
        let Some((premise, redex)) = rule.redex_premise else { return u64::MAX };
        if calculus[premise].rules.is_empty() || self.schema.is_some() {
            return u64::MAX;
        }
        let redexes = calculus[premise].rules.iter().map(|&rule| self.plans.rule(rule)?.inputs[redex].form());
        let frames = calculus.syntax.sort_ids().flat_map(|sort| &calculus.context(sort).frames);
        redexes.chain(frames.map(|frame| frame.form)).fold(0, |bits, form| bits | form_bits(form))
    }

    /// The first solution of the local rule at the focus, which is the last of `inputs`.
    #[inline]
    fn contract(&mut self, redexes: &Redexes, inputs: &[Term]) -> Result<Option<Solution>, Halt> {
        let rule = redexes.rule;
        let Some(delegation) = &rule.delegation else {
            return self.reporting(redexes.reported, |this| this.try_plan(rule.id, &rule.plan, inputs));
        };
        let solution = self.delegate(delegation, inputs)?;
        if solution.is_some() {
            self.observers.fired(rule.id);
        }
        Ok(solution)
    }

    #[inline]
    fn delegate(&mut self, call: &Delegation, inputs: &[Term]) -> Result<Option<Solution>, Halt> {
        let mut arguments = SmallVec::<[&Term; 4]>::new();
        for argument in &call.arguments {
            arguments.push(match argument {
                Argument::Input(index) => &inputs[*index],
                Argument::Constant(term) => term,
            });
        }
        if self.wants_only_answers() && self.calculus[call.relation].params.len() == arguments.len() + 1 {
            let reduct = [OnceCell::new()];
            let Answer::Holds(rule) = self.call_first(call.relation, &arguments, &reduct)? else {
                return Ok(None);
            };
            let ([reduct], mut outputs) = (reduct, SmallVec::new());
            outputs.push(reduct.into_inner().expect("a call that holds fills its outputs"));
            return Ok(Some(Solution { outputs, rule, evidence: None }));
        }
        let arguments: Terms = arguments.into_iter().cloned().collect();
        Ok(self.call(call.relation, &arguments)?.into_iter().next())
    }

    /// Moves the focus, which is the last of `inputs`, to the next redex, and contracts that. With
    /// no redex, the focus ends as the whole term.
    pub(super) fn refocus(
        &mut self,
        redexes: &Redexes,
        inputs: &mut [Term],
        spine: &mut Spine,
    ) -> Result<Option<Solution>, Halt> {
        let (calculus, last) = (self.calculus, inputs.len() - 1);
        let (mut sort, mut next_frame, mut searched) = (spine.innermost(redexes.rule), 0, 0);
        let Spine { levels, kept, inert, .. } = spine;
        // Levels from an earlier step may have frames before the one taken that now apply.
        *kept = levels.len();
        // What has been spent on the focus is the count of calls less this.
        let mut since = self.work.calls;
        loop {
            if redexes.active & form_bits(inputs[last].form()) != 0 {
                let (context, focus) = (calculus.context(sort), &mut inputs[last]);
                if let Some(index) =
                    self.frame_to_enter(redexes, context, next_frame, searched, focus, inert)?
                {
                    let frame = &context.frames[index];
                    let (around, work) =
                        (Around::take(focus, &frame.path), self.work.calls.wrapping_sub(since) + 1);
                    levels.push(Level { around, context: sort, frame: index, searched, work });
                    (sort, next_frame, searched, since) = (frame.inner, 0, 0, self.work.calls);
                    continue;
                }
                if context.has_hole
                    && let Some(solution) = self.contract(redexes, inputs)?
                {
                    return Ok(Some(solution));
                }
                if inert.note(sort.0, &inputs[last], (), self.work.calls.wrapping_sub(since)) {
                    since = self.work.calls;
                }
            }
            let Some(level) = levels.pop() else { return Ok(None) };
            (sort, next_frame, searched) = (level.context, level.frame + 1, level.searched);
            since = since.wrapping_sub(level.work);
            let (frames, focus) = (&calculus.context(sort).frames, &mut inputs[last]);
            let (path, part) = (&frames[level.frame].path, std::mem::take(focus));
            if levels.len() < *kept {
                *focus = level.around.fill(path, part);
                searched = if redexes.has_store { 0 } else { beside(frames, searched, path) };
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
        redexes: &Redexes,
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
                redexes.active & form_bits(inner.form()) == 0 || inert.get(frame.inner.0, inner).is_some()
            };
            if !inner.is_some_and(is_inert) && self.enters(frame, focus)? {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }
}
