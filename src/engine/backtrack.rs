//! Choice points. One runs the rest of its block on each of its alternatives in turn, and cuts the trail back
//! between them. No register needs restoring: the rest writes each before it reads it.

use super::answer::{Flow, Solution, Terms};
use super::env::{Env, Support};
use super::execute::Reached;
use super::limits::{Halt, Undecided};
use super::observer::{FailedStep, Obstacle};
use super::plan::{Block, Call, Choice, Instruction, Plan, Share, Step};
use super::registers::Owned;
use super::searching::Sought;
use super::solver::Solver;
use super::values::Values;
use crate::calculus::{First, Statement};
use crate::term::{Term, with_stack};
use std::mem::{replace, take};
use std::slice::from_ref;

/// The effort of a question to the oracle. Its true cost depends on what it remembers.
const ORACLE_EFFORT: u64 = 3_000;

/// What to do with each solution of a plan.
pub type Then<'t, 'c> = dyn FnMut(&mut Solver<'c>, &mut Env) -> Result<Flow, Halt> + 't;

/// The instructions of a block that are yet to run.
#[derive(Clone, Copy)]
pub(super) struct Rest<'b> {
    pub block: &'b Block,
    pub at: usize,
    pub end: usize,
}

impl<'b> Rest<'b> {
    pub fn of(block: &'b Block) -> Rest<'b> {
        Rest { block, at: 0, end: block.instructions.len() }
    }

    pub fn skip(self, count: usize) -> Rest<'b> {
        Rest { at: self.at + count, ..self }
    }

    fn instructions(self) -> &'b [Instruction] {
        &self.block.instructions[self.at..self.end]
    }

    /// The step of its first instruction, and those after it.
    fn steps(self) -> &'b [Step] {
        &self.block.steps[self.block.step_at(self.at)..]
    }
}

/// What follows a call.
enum Called {
    /// Its one solution fits, so it leaves no choice point.
    GoesOn,
    /// The rest has run on each solution that fits.
    Ended(Flow),
}

impl<'c> Solver<'c> {
    /// Whether `plan` has a solution; if so, `env` holds the first.
    pub fn holds(&mut self, plan: &Plan, env: &mut Env) -> Result<bool, Halt> {
        self.holds_of(plan, &[], env)
    }

    /// Like [`Solver::holds`], for a plan with `inputs`.
    pub fn holds_of(&mut self, plan: &Plan, inputs: &[Term], env: &mut Env) -> Result<bool, Halt> {
        let length = env.trail.len();
        let holds = self.run_on(plan, inputs, env, &mut |_, _| Ok(Flow::Stop))? == Flow::Stop;
        if !holds {
            env.trail.truncate(length);
        }
        Ok(holds)
    }

    /// Like [`Solver::holds`], where a failure counts: it must not rest on a part of an evaluation.
    pub fn tests(&mut self, plan: &Plan, env: &mut Env) -> Result<bool, Halt> {
        self.without_prefixes(|this| this.holds(plan, env))
    }

    /// Like [`Solver::tests`], where a success may refute something: it must not rest on samples.
    pub fn decides(&mut self, plan: &Plan, env: &mut Env) -> Result<bool, Halt> {
        self.exactly(|this| this.tests(plan, env))
    }

    /// Calls `then` on each solution of `plan`, until it says to stop.
    pub fn run(&mut self, plan: &Plan, env: &mut Env, then: &mut Then<'_, 'c>) -> Result<Flow, Halt> {
        self.run_on(plan, &[], env, then)
    }

    /// Like [`Solver::run`], for a plan with `inputs`.
    pub fn run_on(
        &mut self,
        plan: &Plan,
        inputs: &[Term],
        env: &mut Env,
        then: &mut Then<'_, 'c>,
    ) -> Result<Flow, Halt> {
        let (code, length) = (plan.code(env.metas), env.slots.len());
        env.reserve(code.registers);
        let flow = if self.fits(&code.head, inputs, env) {
            self.resume(Rest::of(&code.body), env, then)
        } else {
            Ok(Flow::Continue)
        };
        env.slots.truncate(length);
        flow
    }

    /// Whether `rest` has a solution; if so, `env` holds the first.
    pub(super) fn rest_holds(&mut self, rest: Rest, env: &mut Env) -> Result<bool, Halt> {
        let length = env.trail.len();
        let holds = self.resume(rest, env, &mut |_, _| Ok(Flow::Stop))? == Flow::Stop;
        if !holds {
            env.trail.truncate(length);
        }
        Ok(holds)
    }

    /// Like [`Solver::decides`], for an inner block.
    pub(super) fn block_decides(&mut self, block: &Block, env: &mut Env) -> Result<bool, Halt> {
        self.exactly(|this| this.without_prefixes(|this| this.rest_holds(Rest::of(block), env)))
    }

    pub(super) fn without_prefixes<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let takes_prefixes = take(&mut self.takes_prefixes);
        let result = work(self);
        self.takes_prefixes = takes_prefixes;
        result
    }

    /// Whether `terms` fit the patterns that `matcher` stands for; if so, their metavariables are set.
    #[inline]
    pub(super) fn fits(&mut self, matcher: &[Instruction], terms: &[Term], env: &mut Env) -> bool {
        matcher.is_empty() || matches!(self.advance(matcher, terms, env), Ok(Reached::End))
    }

    /// Runs `instructions` on the registers of `env`.
    #[inline(never)]
    fn advance(
        &mut self,
        instructions: &[Instruction],
        matched: &[Term],
        env: &mut Env,
    ) -> Result<Reached, Halt> {
        let mut registers = Owned { slots: &mut env.slots, matched, origin: env.origin };
        let reached = self.execute(instructions, &mut registers, &[])?;
        if let Reached::Failure(at) = reached {
            self.doubt_failure(&instructions[at], &registers);
        }
        Ok(reached)
    }

    /// Calls `then` on each solution of `rest`, until it says to stop.
    pub(super) fn resume(
        &mut self,
        mut rest: Rest,
        env: &mut Env,
        then: &mut Then<'_, 'c>,
    ) -> Result<Flow, Halt> {
        while rest.at < rest.end {
            rest = match self.advance(rest.instructions(), &[], env)? {
                Reached::End => break,
                Reached::Failure(at) => return Ok(self.fail(rest.skip(at), env, Obstacle::Unmet)),
                Reached::Choice(at) => rest.skip(at),
            };
            rest = match &rest.instructions()[0] {
                Instruction::Call(call) => match self.among_solutions(call, rest, env, then)? {
                    Called::GoesOn => rest.skip(1 + call.matching),
                    Called::Ended(flow) => return Ok(flow),
                },
                Instruction::Not(inner) if self.surely_fails(inner, rest, env)? => rest.skip(1),
                Instruction::Not(_) => return Ok(Flow::Continue),
                Instruction::Choose(choice) => return self.choose(choice, rest, env, then),
                _ => unreachable!("the other instructions are no choice points"),
            };
        }
        then(self, env)
    }

    /// Gives up the first step of `point`, and so goes back to the last choice point.
    #[inline]
    pub(super) fn fail(&mut self, point: Rest, env: &mut Env, obstacle: Obstacle) -> Flow {
        if self.observers.wanted.failures {
            self.report_failure(point.steps(), env, obstacle);
        }
        Flow::Continue
    }

    #[cold]
    fn report_failure(&mut self, steps: &[Step], env: &mut Env, obstacle: Obstacle) {
        let (calculus, metas, slots) = (self.calculus, env.metas, &env.slots[..]);
        let failed =
            FailedStep { calculus, step: &steps[0], steps_left: steps.len() - 1, metas, slots, obstacle };
        let newer = self.observers.ask(|observer| observer.step_failed(&failed, env.failure.as_ref()));
        env.failure = newer.or(env.failure.take());
    }

    /// A choice point: runs `rest` on each of `alternatives` that `take` accepts.
    pub(super) fn each<T>(
        &mut self,
        alternatives: impl IntoIterator<Item = T>,
        rest: Rest,
        env: &mut Env,
        then: &mut Then<'_, 'c>,
        mut take: impl FnMut(&mut Self, T, &mut Env) -> bool,
    ) -> Result<Flow, Halt> {
        let (length, mut undecided) = (env.trail.len(), Undecided::default());
        for alternative in alternatives {
            self.spend(self.work.last_called)?;
            if take(self, alternative, env)
                && undecided.pass_over(with_stack(|| self.resume(rest, env, then)))? == Some(Flow::Stop)
            {
                return Ok(Flow::Stop);
            }
            env.trail.truncate(length);
        }
        undecided.or(Flow::Continue)
    }

    /// Runs `call`, with which `point` begins.
    #[inline]
    fn among_solutions(
        &mut self,
        call: &Call,
        point: Rest,
        env: &mut Env,
        then: &mut Then<'_, 'c>,
    ) -> Result<Called, Halt> {
        let inputs: Terms = call.arguments.iter().map(|&argument| env.value(argument).clone()).collect();
        let solutions = if self.is_in_claim() {
            self.call_in_claim(&point.steps()[0], &inputs, env)?
        } else {
            self.call_premise(call.relation, &inputs)?
        };
        let matcher = &point.instructions()[1..=call.matching];
        let take = |this: &mut Self, solution: &Solution, env: &mut Env| {
            for (&result, output) in call.results.iter().zip(&solution.outputs) {
                env.slots[result as usize] = output.clone();
            }
            let fits = this.fits(matcher, &[], env);
            if let Some(evidence) = solution.evidence.as_ref().filter(|_| fits) {
                env.trail.push(Support::Evidence(evidence.clone()));
            }
            fits
        };
        let obstacle = match &solutions[..] {
            [] => Obstacle::NoSolution(call.relation, &inputs, self.observers.last_failure.clone()),
            [only] if take(self, only, env) => return Ok(Called::GoesOn),
            [only] => Obstacle::OtherSolution(call.relation, &inputs, only),
            [first, ..] => match self.each(&solutions, point.skip(1 + call.matching), env, then, take)? {
                Flow::Stop => return Ok(Called::Ended(Flow::Stop)),
                Flow::Continue => Obstacle::OtherSolution(call.relation, &inputs, first),
            },
        };
        Ok(Called::Ended(self.fail(point, env, obstacle)))
    }

    /// Whether `inner`, which the first instruction of `point` denies, has no solution for any instance.
    #[inline(never)]
    fn surely_fails(&mut self, inner: &Block, point: Rest, env: &mut Env) -> Result<bool, Halt> {
        let (length, failure, doubts) = (env.trail.len(), env.failure.take(), self.doubts());
        let holds = self.block_decides(inner, env)?;
        env.trail.truncate(length);
        env.failure = failure;
        if !holds && doubts == self.doubts() {
            return Ok(true);
        }
        self.fail(point, env, if holds { Obstacle::Held(&inner.steps) } else { Obstacle::Unmet });
        Ok(false)
    }

    /// Runs `choice`, with which `point` begins.
    #[inline(never)]
    fn choose(
        &mut self,
        choice: &Choice,
        point: Rest,
        env: &mut Env,
        then: &mut Then<'_, 'c>,
    ) -> Result<Flow, Halt> {
        let (rest, mut obstacle) = (point.skip(1), Obstacle::Unmet);
        // A misfit with an opaque term raises a doubt, so then no alternative may be left out.
        let may_skip = self.schema.is_none();
        let flow = match choice {
            Choice::Ask { relation, known, open } => {
                let known: Vec<_> = known.iter().map(|pat| pat.as_ref().map(|pat| env.build(pat))).collect();
                self.work.earlier += ORACLE_EFFORT;
                match env.oracle.as_mut().ok_or(Halt::Undecided)?(*relation, &known) {
                    Err(Halt::Undecided) if self.is_in_claim() && known.iter().all(Option::is_some) => {
                        let statement = Statement::new(*relation, known.into_iter().flatten());
                        self.by_search((Sought::Statement(&statement), &[]), rest, env, then, &mut obstacle)?
                    }
                    answers => self.each(answers?, rest, env, then, |this, statement, env| {
                        let found = statement.args.iter().zip(&known).filter(|(_, known)| known.is_none());
                        let found: Terms = found.map(|(arg, _)| arg.clone()).collect();
                        let fits = this.fits(open, &found, env);
                        env.trail.push(Support::Answer(statement));
                        fits
                    })?,
                }
            }
            Choice::Search { conjunction, outputs } => {
                let inputs: Terms =
                    conjunction.inputs.iter().map(|&slot| env.slots[slot as usize].clone()).collect();
                let sought = Sought::Conjunction(conjunction, &inputs);
                self.by_search((sought, outputs), rest, env, then, &mut obstacle)?
            }
            Choice::Entry { collection, name, entry } => {
                let name = name.filter(|_| may_skip).map(|slot| env.value(slot.into()).clone());
                let collection = env.build(collection);
                let entries = collection.entries_with(name.as_ref().and_then(Term::as_name));
                self.each(entries, rest, env, then, |this, term, env| this.fits(entry, from_ref(term), env))?
            }
            Choice::Cut { list, length, parts } => {
                let list = env.build(list);
                let take =
                    |this: &mut Self, (front, back), env: &mut Env| this.fits(parts, &[front, back], env);
                match length.filter(|_| may_skip) {
                    Some(length) => self.each(list.cut_off(length), rest, env, then, take)?,
                    None => {
                        let cuts = list.cuts().map(|(front, back)| (front, back.clone()));
                        self.each(cuts, rest, env, then, take)?
                    }
                }
            }
            Choice::Divide { joint, share, whole, first, parts } => {
                let (syntax, whole) = (&self.calculus.syntax, env.build(whole));
                let known = (*share == Share::Known).then(|| env.build(first));
                let first = known
                    .as_ref()
                    .map_or(if *share == Share::Single { First::Single } else { First::Any }, First::Known);
                // Building the parts counts as work, so that a great many divisions reach the limit in good time.
                let cost = 2 * joint.operands(syntax, &whole).len() as u64;
                self.each(joint.divisions(syntax, &whole, first), rest, env, then, |this, two, env| {
                    this.add_work(cost);
                    this.fits(parts, &two, env)
                })?
            }
            Choice::Split(split) => self.split(split, rest, env, then)?,
            Choice::Either { branches, binds } => {
                self.either(branches, *binds, rest, env, then, &mut obstacle)?
            }
            Choice::Zip(zip) => self.zip(zip, rest, env, then, &mut obstacle)?,
            Choice::Position { list, parts } => {
                let list = env.build(list);
                let take = |this: &mut Self, (position, entry): (i64, &Term), env: &mut Env| {
                    this.fits(parts, &[Term::Int(position), entry.clone()], env)
                };
                self.each((0..).zip(list.entries()), rest, env, then, take)?
            }
            Choice::ForAll(all) => self.for_all(all, rest, env, then, &mut obstacle)?,
            Choice::Quantified(all) => match self.quantified(all, env, &mut obstacle)? {
                true => return self.resume(rest, env, then),
                false => Flow::Continue,
            },
        };
        Ok(if flow == Flow::Stop { flow } else { self.fail(point, env, obstacle) })
    }

    fn either(
        &mut self,
        branches: &[Block],
        binds: bool,
        rest: Rest,
        env: &mut Env,
        then: &mut Then<'_, 'c>,
        obstacle: &mut Obstacle,
    ) -> Result<Flow, Halt> {
        let (mut found, length, failure) = (Vec::new(), env.trail.len(), env.failure.take());
        let mut undecided = Undecided::default();
        for branch in branches {
            let flow = self.resume(Rest::of(branch), env, &mut |_, env| {
                found.push((env.slots.clone(), env.trail[length..].to_vec()));
                Ok(if binds { Flow::Continue } else { Flow::Stop })
            });
            env.trail.truncate(length);
            if undecided.pass_over(flow)? == Some(Flow::Stop) {
                undecided = Undecided::default();
                break;
            }
        }
        if let Some(inner) = replace(&mut env.failure, failure).filter(|_| found.is_empty()) {
            *obstacle = Obstacle::Branches(inner);
        }
        let flow = self.each(found, rest, env, then, |_, (slots, trail), env| {
            env.slots = slots;
            env.trail.extend(trail);
            true
        })?;
        if flow == Flow::Stop { Ok(flow) } else { undecided.or(flow) }
    }
}
