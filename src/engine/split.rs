//! The choice point among the places of a term that lie in a context, from the root inwards. It keeps only the
//! path to its place; the context is built if a later step needs it.

use super::answer::Flow;
use super::backtrack::{Rest, Then};
use super::env::Env;
use super::limits::Halt;
use super::plan::{Compiled, Split};
use super::solver::Solver;
use crate::calculus::{Frame, Slot, may_match};
use crate::term::{SortId, Term, with_stack};
use std::slice::from_ref;

/// The splits in progress.
#[derive(Default)]
pub(super) struct Splits {
    /// Their paths, end to end.
    path: Vec<u8>,
    /// For each, the slot of its context and where its path starts.
    starts: Vec<(Slot, usize)>,
}

impl Splits {
    /// The path to the hole of the innermost split for `context`.
    pub fn path_of(&self, context: Slot) -> &[u8] {
        let split = self.starts.iter().rposition(|&(slot, _)| slot == context).expect("a split comes first");
        let end = self.starts.get(split + 1).map_or(self.path.len(), |&(_, next)| next);
        &self.path[self.starts[split].1..end]
    }
}

impl<'c> Solver<'c> {
    /// Runs `rest` on each place at which `split` fits.
    pub(super) fn split(
        &mut self,
        split: &Split,
        rest: Rest,
        env: &mut Env,
        then: &mut Then<'_, 'c>,
    ) -> Result<Flow, Halt> {
        let (whole, start) = (env.build(&split.whole), self.splits.path.len());
        if !self.may_split(&whole, split.sort, &split.pattern)? {
            return Ok(Flow::Continue);
        }
        self.splits.starts.push((split.context, start));
        let flow = self.each_place(&whole, split.sort, split, rest, env, then);
        self.splits.starts.pop();
        self.splits.path.truncate(start);
        flow
    }

    fn each_place(
        &mut self,
        term: &Term,
        sort: SortId,
        split: &Split,
        rest: Rest,
        env: &mut Env,
        then: &mut Then<'_, 'c>,
    ) -> Result<Flow, Halt> {
        let (context, length) = (self.calculus.context(sort), self.splits.path.len());
        let fills = |this: &mut Self, term, env: &mut Env| this.fits(&split.filling, from_ref(term), env);
        if context.has_hole
            && self.may_fill(split, term)
            && self.each([term], rest, env, then, fills)? == Flow::Stop
        {
            return Ok(Flow::Stop);
        }
        for frame in &context.frames {
            if self.is_dead_end(split, frame, term) || !self.enters(frame, term)? {
                continue;
            }
            self.splits.path.extend(frame.path.iter().copied());
            let inner = term.at(&frame.path);
            if with_stack(|| self.each_place(inner, frame.inner, split, rest, env, then))? == Flow::Stop {
                return Ok(Flow::Stop);
            }
            self.splits.path.truncate(length);
        }
        Ok(Flow::Continue)
    }

    /// Whether `term` may be what fills the hole, by its productions and the premise that comes next.
    #[inline]
    fn may_fill(&self, split: &Split, term: &Term) -> bool {
        if !self.wants_only_answers() {
            return true;
        }
        let Some((id, inputs)) = &split.next_call else {
            return may_match(from_ref(&split.pattern), from_ref(term));
        };
        let index = &self.plans[*id].index;
        let is_subject = index.subject().is_some_and(|subject| inputs.contains(&subject));
        !is_subject || !index.rules_for(term).is_empty()
    }

    /// Whether `frame` leads to a part of `term` that neither fills the hole nor has frames of its own.
    #[inline]
    fn is_dead_end(&self, split: &Split, frame: &Frame, term: &Term) -> bool {
        let (Some(form), &[index]) = (frame.form, &frame.path[..]) else { return false };
        let Some(inner) = term.kids().get(index as usize).filter(|_| term.form() == Some(form)) else {
            return false;
        };
        let mut frames = self.calculus.context(frame.inner).frames.iter();
        frames.all(|frame| frame.form.is_some() && frame.form != inner.form()) && !self.may_fill(split, inner)
    }

    /// Whether `term` is this frame around something.
    #[inline]
    pub(super) fn enters(&mut self, frame: &Frame, term: &Term) -> Result<bool, Halt> {
        if frame.form.is_some() && frame.form != term.form() {
            self.doubt_if_opaque(term);
            return Ok(false);
        }
        let Compiled { plan, straight, .. } = self.plans.frame(frame);
        if let Some(code) = straight.as_ref().filter(|_| self.wants_only_answers()) {
            // Most frames ask for no more than their production.
            let is_plain = frame.form.is_some() && code.probes.len() == 1 && code.instructions.is_empty();
            return Ok(is_plain || self.run_straight(code, &[term], &[])?);
        }
        self.holds_of(plan, from_ref(term), &mut Env::new(&self.calculus[frame.rule].metas))
    }
}
