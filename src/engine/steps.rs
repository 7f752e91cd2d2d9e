//! Runs the steps of a plan. A step with several results runs the rest of the plan on each.

use super::explain::Cause;
use super::matching::Values;
use super::plan::{Op, Pairing, Pointwise, Step};
use super::unknown::Undecided;
use super::{Derivation, Env, Flow, Halt, Solutions, Solver, Terms};
use crate::calculus::{Frame, Pat, RelationId, RelationKind, Slot, may_match};
use crate::term::{SortId, Term, with_stack};
use std::slice::from_ref;
use std::sync::Arc;

/// What to do with each solution of some steps.
pub type Then<'t, 'c> = dyn FnMut(&mut Solver<'c>, &mut Env) -> Result<Flow, Halt> + 't;

/// Returns from the enclosing function unless the search should go on.
macro_rules! proceed {
    ($flow:expr) => {
        if $flow? == Flow::Stop {
            return Ok(Flow::Stop);
        }
    };
}

/// The ways in which the body of a `for all` holds of one entry: what it builds, and on what it rests.
type Ways = Vec<(Option<Term>, Vec<Arc<Derivation>>)>;

impl<'c> Solver<'c> {
    /// Whether `steps` have a solution; if so, `env` holds the first.
    pub fn holds(&mut self, steps: &[Step], env: &mut Env) -> Result<bool, Halt> {
        let length = env.trail.len();
        let holds = self.run(steps, env, &mut |_, _| Ok(Flow::Stop))? == Flow::Stop;
        if !holds {
            env.trail.truncate(length);
        }
        Ok(holds)
    }

    /// Calls `then` on each solution of `steps`, until it says to stop.
    pub fn run(&mut self, mut steps: &[Step], env: &mut Env, then: &mut Then<'_, 'c>) -> Result<Flow, Halt> {
        while let [step, rest @ ..] = steps {
            let mut cause = Cause::None;
            let holds = match &step.op {
                Op::Call(relation, written, outputs) => {
                    let inputs: Terms = written.iter().map(|pat| env.build(pat)).collect();
                    let solutions = if self.depth == 0 && self.asked.is_some() {
                        self.call_in_claim(*relation, (written, outputs), &inputs, env)?
                    } else {
                        self.call_premise(*relation, &inputs)?
                    };
                    if self.explains {
                        cause = self.cause(*relation, &inputs, &solutions);
                    }
                    let is_shown = self.derives && self.is_shown(*relation, &solutions);
                    let take = |this: &mut Self, solution: &super::Solution, env: &mut Env| {
                        let fits = this.matches_all(outputs, &solution.outputs, env);
                        env.trail.extend(solution.derivation.iter().filter(|_| fits && is_shown).cloned());
                        fits
                    };
                    match &solutions[..] {
                        [] => false,
                        [only] => take(self, only, env),
                        several => {
                            proceed!(self.each(several, rest, env, then, take));
                            false
                        }
                    }
                }
                op if op.branches() => {
                    proceed!(self.branch(op, rest, env, then, &mut cause));
                    false
                }
                op => self.test(op, env, &mut cause)?,
            };
            if !holds {
                if self.explains {
                    env.blame_step(step, rest.len(), cause);
                }
                return Ok(Flow::Continue);
            }
            steps = rest;
        }
        then(self, env)
    }

    /// Whether a call with these `solutions` is a premise in derivations, and not a side condition.
    fn is_shown(&self, id: RelationId, solutions: &Solutions) -> bool {
        match self.calculus[id].kind {
            RelationKind::Function => (solutions.iter().flat_map(|solution| &solution.derivation))
                .any(|derivation| derivation.falls_through(self.calculus)),
            RelationKind::Test(_) => false,
            RelationKind::Primitive(_) => !super::is_builtin_function(self.calculus, id),
            _ => true,
        }
    }

    /// Runs `rest` on each of `choices` that `take` accepts.
    fn each<T>(
        &mut self,
        choices: impl IntoIterator<Item = T>,
        rest: &[Step],
        env: &mut Env,
        then: &mut Then<'_, 'c>,
        mut take: impl FnMut(&mut Self, T, &mut Env) -> bool,
    ) -> Result<Flow, Halt> {
        let (length, mut undecided) = (env.trail.len(), Undecided::default());
        for choice in choices {
            self.spend(self.last_called)?;
            if take(self, choice, env)
                && undecided.pass_over(with_stack(|| self.run(rest, env, then)))? == Some(Flow::Stop)
            {
                return Ok(Flow::Stop);
            }
            env.trail.truncate(length);
        }
        undecided.or(Flow::Continue)
    }

    /// Runs a step that has at most one result.
    #[inline(never)]
    fn test(&mut self, op: &Op, env: &mut Env, cause: &mut Cause) -> Result<bool, Halt> {
        let doubts = self.doubts();
        Ok(match op {
            Op::Differ([left, right]) => {
                !self.equal(&env.build(left), &env.build(right)) && doubts == self.doubts()
            }
            Op::Fresh(slot) => {
                env.slots[*slot as usize] = self.fresh_for(&env.metas[*slot as usize]);
                true
            }
            Op::Not(steps) => {
                let (length, blame) = (env.trail.len(), env.blame.take());
                let holds = self.decides(steps, env)?;
                env.trail.truncate(length);
                env.blame = blame;
                if holds && self.explains {
                    *cause = self.held(steps, env);
                }
                !holds && doubts == self.doubts()
            }
            _ => env
                .compute(op)?
                .is_some_and(|value| op.result().is_none_or(|pat| self.matches(pat, &value, env))),
        })
    }

    /// Runs a step that may have several results, and `rest` on each.
    #[inline(never)]
    fn branch(
        &mut self,
        op: &Op,
        rest: &[Step],
        env: &mut Env,
        then: &mut Then<'_, 'c>,
        cause: &mut Cause,
    ) -> Result<Flow, Halt> {
        match op {
            Op::Ask(relation, args) => {
                let known: Vec<Option<Term>> =
                    args.iter().map(|(known, pat)| known.then(|| env.build(pat))).collect();
                let answers = env.oracle.as_mut().ok_or(Halt::Undecided)?(*relation, &known)?;
                self.each(answers, rest, env, then, |this, answer, env| {
                    let mut open = args.iter().zip(answer.args.iter()).filter(|((known, _), _)| !known);
                    let fits = open.all(|((_, pat), arg)| this.matches(pat, arg, env));
                    env.trail.push(Derivation::leaf(answer));
                    fits
                })
            }
            Op::Each([collection, pat]) => {
                let name = self.required_name(pat, env);
                self.each(
                    env.build(collection).entries_with(name.as_ref()),
                    rest,
                    env,
                    then,
                    |this, entry, env| this.matches(pat, entry, env),
                )
            }
            Op::Cut([list, front, back]) => {
                let list = env.build(list);
                self.each(self.cuts(&list, back), rest, env, then, |this, (before, after), env| {
                    this.matches(front, &before, env) && this.matches(back, &after, env)
                })
            }
            Op::Split(sort, slot, [whole, filling]) => {
                let (whole, start) = (env.build(whole), self.paths.len());
                if !self.may_split(&whole, *sort, filling)? {
                    return Ok(Flow::Continue);
                }
                let flow = self.split(&whole, *sort, &Split { slot: *slot, filling, rest, start }, env, then);
                self.paths.truncate(start);
                flow
            }
            Op::Reify(slot, whole) => {
                let slot = *slot as usize;
                let Term::Int(range) = env.slots[slot] else { unreachable!("a split comes first") };
                let path = &self.paths[(range >> 32) as usize..range as u32 as usize];
                env.slots[slot] = env.build(whole).replace_at(path, Term::Hole);
                let flow = self.run(rest, env, then);
                // A step between the split and this one may have further solutions.
                if flow != Ok(Flow::Stop) {
                    env.slots[slot] = Term::Int(range);
                }
                flow
            }
            Op::Either(branches, binds) => {
                let (mut found, length, blame) = (Vec::new(), env.trail.len(), env.blame.take());
                let mut undecided = Undecided::default();
                for branch in branches {
                    let flow = self.run(branch, env, &mut |_, env| {
                        found.push((env.slots.clone(), env.trail[length..].to_vec()));
                        Ok(if *binds { Flow::Continue } else { Flow::Stop })
                    });
                    env.trail.truncate(length);
                    if undecided.pass_over(flow)? == Some(Flow::Stop) {
                        undecided = Undecided::default();
                        break;
                    }
                }
                if let Some(inner) = std::mem::replace(&mut env.blame, blame).filter(|_| found.is_empty()) {
                    *cause = inner.into_cause();
                }
                proceed!(self.each(found, rest, env, then, |_, (slots, trail), env| {
                    env.slots = slots;
                    env.trail.extend(trail);
                    true
                }));
                undecided.or(Flow::Continue)
            }
            Op::ForAll(all) => {
                if let Some(holds) = self.holds_by_branches(all, env)? {
                    return if holds { self.run(rest, env, then) } else { Ok(Flow::Continue) };
                }
                let blame = env.blame.take();
                let ways = self.pointwise(all, env, cause)?;
                let inner = std::mem::replace(&mut env.blame, blame);
                match ways {
                    Some(ways) => self.combine(all, &ways, rest, env, then),
                    None => {
                        inner.into_iter().for_each(|inner| *cause = Cause::Within(inner));
                        Ok(Flow::Continue)
                    }
                }
            }
            _ => unreachable!("the other steps do not branch"),
        }
    }

    fn split(
        &mut self,
        term: &Term,
        sort: SortId,
        split: &Split,
        env: &mut Env,
        then: &mut Then<'_, 'c>,
    ) -> Result<Flow, Halt> {
        let calculus = self.calculus;
        let (context, end) = (calculus.context(sort), self.paths.len());
        if context.has_hole && self.may_fill(split, term) {
            proceed!(self.each([term], split.rest, env, then, |this, term, env| {
                env.slots[split.slot as usize] = Term::Int((split.start as i64) << 32 | end as i64);
                this.matches(split.filling, term, env)
            }));
        }
        for frame in &context.frames {
            if !self.is_dead_end(split, frame, term) && self.enters(frame, term)? {
                frame.path.iter().for_each(|&index| self.paths.push(index));
                let inner = term.at(&frame.path);
                proceed!(with_stack(|| self.split(inner, frame.inner, split, env, then)));
                self.paths.truncate(end);
            }
        }
        Ok(Flow::Continue)
    }

    /// Whether `term` may be what fills the hole, by its productions and the premise that comes next.
    #[inline]
    fn may_fill(&self, split: &Split, term: &Term) -> bool {
        if !self.may_run_directly() {
            return true;
        }
        let (Pat::Set(slot), [Step { op: Op::Call(id, inputs, _), .. }, ..]) = (split.filling, split.rest)
        else {
            return may_match(from_ref(split.filling), from_ref(term));
        };
        let relation = &self.plans[*id].index;
        relation
            .subject()
            .is_none_or(|subject| inputs[subject] != Pat::Var(*slot) || !relation.rules_for(term).is_empty())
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
        if let Some(code) = self.plans.frame(frame).code.as_ref().filter(|_| self.may_run_directly()) {
            // Most frames ask for no more than their production.
            let is_plain = frame.form.is_some() && code.probes.len() == 1 && code.instructions.is_empty();
            return Ok(is_plain || self.run_alone(code, &[term], &[])?);
        }
        let mut env = Env::new(&self.calculus[frame.rule].metas);
        Ok(self.matches(&self.plans.frame(frame).inputs[0], term, &mut env)
            && self.holds(&self.plans.frame(frame).steps, &mut env)?)
    }

    /// The ways in which the body holds of each selected entry; `None` if it fails of one.
    #[inline(never)]
    fn pointwise(
        &mut self,
        all: &Pointwise,
        env: &mut Env,
        cause: &mut Cause,
    ) -> Result<Option<Vec<Ways>>, Halt> {
        let explains = self.explains;
        let mut unpaired = || {
            if explains {
                *cause = Cause::Refused(
                    "`with` pairs the entries one to one, and these do not pair up; \
                     to allow others, use `in` after the dot"
                        .into(),
                );
            }
        };
        let collection = env.build(&all.collection);
        let partner = match &all.pairing {
            Pairing::Match(_, _, partner) => env.build(partner),
            _ => Term::Empty,
        };
        let (mut partners, length, mut found) = (partner.entries(), env.trail.len(), Vec::new());
        for entry in collection.entries() {
            let doubts = self.doubts();
            let fits = self.matches(&all.entry, entry, env);
            let selected =
                fits && all.filter.as_ref().map_or(Ok(true), |filter| self.decides(filter, env))?;
            env.blame = None;
            if !selected && all.filter.is_some() && doubts == self.doubts() {
                continue;
            }
            // Maps with the same keys list their entries in the same order.
            let is_paired = match &all.pairing {
                Pairing::Match(_, pat, _) => {
                    selected && partners.next().is_some_and(|other| self.matches(pat, other, env))
                }
                _ => selected,
            };
            if selected && !is_paired {
                unpaired();
            }
            let mut ways = Ways::new();
            if is_paired {
                self.run(&all.body, env, &mut |_, env| {
                    let built = if let Pairing::Build(_, pat, _) = &all.pairing {
                        Some(env.build(pat))
                    } else {
                        None
                    };
                    let flow = if built.is_some() { Flow::Continue } else { Flow::Stop };
                    if ways.iter().all(|(known, _)| *known != built) {
                        ways.push((built, env.trail[length..].to_vec()));
                    }
                    Ok(flow)
                })?;
            }
            env.trail.truncate(length);
            if ways.is_empty() {
                return Ok(None);
            }
            found.push(ways);
        }
        env.blame = None;
        if partners.next().is_some() {
            unpaired();
            return Ok(None);
        }
        Ok(Some(found))
    }

    /// Runs `rest` on each choice of one way for every entry.
    fn combine(
        &mut self,
        all: &Pointwise,
        ways: &[Ways],
        rest: &[Step],
        env: &mut Env,
        then: &mut Then<'_, 'c>,
    ) -> Result<Flow, Halt> {
        let count = ways.iter().fold(1usize, |count, ways| count.saturating_mul(ways.len()));
        self.each(0..count, rest, env, then, |this, mut choice, env| {
            let mut built = Terms::new();
            for ways in ways {
                let (entry, trail) = &ways[choice % ways.len()];
                choice /= ways.len();
                built.extend(entry.clone());
                env.trail.extend(trail.iter().cloned());
            }
            match &all.pairing {
                Pairing::Build(keyed, _, pat) => this.matches(pat, &Term::collection_of(*keyed, built), env),
                _ => true,
            }
        })
    }
}

/// A split in progress.
struct Split<'p> {
    slot: Slot,
    filling: &'p Pat,
    rest: &'p [Step],
    /// Where its path starts in the solver's paths.
    start: usize,
}
