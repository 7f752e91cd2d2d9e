//! One round of the search for derivations: depth first, with a limit on *departures*. A move departs if an earlier
//! one for its task did not fail at once, if it stacks one structural rule on another, or if it makes up a subject. So
//! a derivation that follows the syntax costs nothing however large it is, and each round admits more uses of rules
//! such as subsumption.

use super::facts::Turn;
use super::failure::Failures;
use super::fill::fill;
use super::guide::{Guide, InferenceId};
use super::offer::{Coverage, Move, Offer, make, next_filling, next_offer};
use super::question::{Posed, Question};
use super::solution::Solutions;
use super::strategy::{CompleteSearch, Replay, renew};
use crate::calculus::{RelationId, RuleId};
use crate::engine::Halt;
use crate::search::{Choice, Origin, TaskId, TaskKind};
use crate::term::{Term, with_stack};
use std::ops::ControlFlow::{self, Break, Continue};

/// A goal is compared with so many of those above it.
const ANCESTORS: usize = 24;
/// The depth that is allowed beyond the size of the question, in the first round.
const SPARE_DEPTH: u32 = 12;
/// The steps that one move may take, for each level of depth that is allowed.
const STEPS_PER_LEVEL: i64 = 32;

/// Why a round ends before it has tried all that it may.
pub enum Stop {
    /// It has all the solutions that are wanted.
    Enough,
    Steps,
    Time,
}

/// A round in progress.
pub struct Round<'r, 'c> {
    search: &'r mut CompleteSearch<'c>,
    question: &'r Question<'c>,
    solutions: &'r mut Solutions,
    /// Present if failures are noted.
    pub failures: Option<&'r mut Failures>,
    /// How many departures a derivation may have.
    departures: u32,
    /// If present, its rules are the only ones tried for the calls that it knows.
    pub guide: Option<Guide<'r>>,
    max_depth: u32,
    /// Whether a later round would try more.
    pub is_cut: bool,
    /// Why no round may try everything.
    pub doubt: Option<Halt>,
    posed: Posed,
}

/// What came of a move and its propagation.
enum Attempt {
    Holds,
    Fails,
    Undecided,
}

/// What is left to a derivation.
#[derive(Clone, Copy)]
struct Budget {
    departures: u32,
    /// Moves that use no rule, and guess.
    guesses: u32,
}

impl<'r, 'c> Round<'r, 'c> {
    pub fn new(
        search: &'r mut CompleteSearch<'c>,
        question: &'r Question<'c>,
        solutions: &'r mut Solutions,
        departures: u32,
    ) -> Self {
        let posed = Posed::default();
        Round {
            search,
            question,
            solutions,
            failures: None,
            departures,
            guide: None,
            max_depth: 0,
            is_cut: false,
            doubt: None,
            posed,
        }
    }

    pub fn run(&mut self) -> ControlFlow<Stop> {
        let question = self.question;
        renew(self.search, question.given());
        let size = question.given().map(Term::size).sum::<usize>().min(1 << 20) as u32;
        let guided = self.guide.map_or(0, |guide| guide.inferences.len() as u32);
        self.max_depth = (size + SPARE_DEPTH).saturating_mul(1 + self.departures).saturating_add(guided);
        // A guide is followed one rule at a time.
        self.search.strategy.max_depth = if self.guide.is_some() { 0 } else { self.max_depth };
        let budget = Budget { departures: self.departures, guesses: self.max_depth.saturating_mul(4) };
        let mut replay = Replay::new(self.search);
        loop {
            match self.attempt(&mut replay, |search, posed| question.pose(search, posed))? {
                Some(Attempt::Holds) => self.go_on(budget)?,
                Some(Attempt::Fails) => self.note_failure(None),
                Some(Attempt::Undecided) => {}
                None => return Continue(()),
            }
        }
    }

    /// Tries each way to finish the present derivation.
    fn go_on(&mut self, budget: Budget) -> ControlFlow<Stop> {
        let width = 2 + self.departures as usize;
        let next = next_offer(self.search, width).map(|offer| (Some(offer.task), offer));
        let Some((task, offer)) =
            next.or_else(|| next_filling(self.search, &self.posed.terms, &self.posed.wanted, width))
        else {
            return self.finish();
        };
        match offer.coverage {
            Coverage::Whole => {}
            Coverage::Prefix => self.is_cut = true,
            Coverage::Part => self.doubt("a side condition waits for a name or string that no rule decides"),
        }
        let label = task.map(|task| self.search.agenda.task(task).origin.label).unwrap_or_default();
        if let Some(guide) = self.guide.filter(|_| self.is_call(task)) {
            let inferences = guide.inferences_for(self.search, &self.search.agenda.task(offer.task).origin);
            if !inferences.is_empty() {
                return self.follow(offer.task, &inferences, budget);
            }
        }
        if offer.moves.is_empty() || task.is_some_and(|task| self.repeats_ancestor(task)) {
            self.search.last_failed = None;
            self.note_failure(task);
            return Continue(());
        }
        if label.depth > self.max_depth || budget.guesses == 0 {
            self.is_cut = true;
            return Continue(());
        }
        let mut has_gone_on = false;
        for action in &offer.moves {
            let (departs, guesses) = match action {
                Move::Choose(Choice::Rule(rule)) if self.is_call(task) => {
                    (self.always_departs(*rule, &offer), 0)
                }
                _ => (false, 1),
            };
            let mut replay = Replay::new(self.search);
            loop {
                let departures = budget.departures.checked_sub(u32::from(departs || has_gone_on));
                // Whether the move would fail at once matters only until the round is known to be cut.
                if departures.is_none() && self.is_cut {
                    replay.undo(self.search);
                    break;
                }
                let act = |search: &mut CompleteSearch<'c>, _: &mut Posed| match (task, action) {
                    (None, Move::Fill(unknown, filling)) => {
                        fill(search, *unknown, filling, Origin::default())
                    }
                    _ => make(search, offer.task, action),
                };
                match (self.attempt(&mut replay, act)?, departures) {
                    (None, _) => break,
                    (Some(Attempt::Fails), _) => self.note_failure(task),
                    (Some(Attempt::Undecided), _) => {}
                    (Some(Attempt::Holds), _) if self.guide.is_none() && self.has_idle_rule() => {}
                    (Some(Attempt::Holds), None) => self.is_cut = true,
                    (Some(Attempt::Holds), Some(departures)) => {
                        has_gone_on = true;
                        with_stack(|| self.go_on(Budget { departures, guesses: budget.guesses - guesses }))?;
                    }
                }
            }
        }
        Continue(())
    }

    /// Concludes the call `task` by the rule of each of `inferences`.
    fn follow(
        &mut self,
        task: TaskId,
        inferences: &[(InferenceId, RuleId)],
        budget: Budget,
    ) -> ControlFlow<Stop> {
        for &(inference, rule) in inferences {
            let (mut replay, own) = (Replay::new(self.search), self.search.strategy.uses.len());
            while let Some(attempt) =
                self.attempt(&mut replay, |search, _| make(search, task, &Move::Choose(Choice::Rule(rule))))?
            {
                if let Attempt::Holds = attempt {
                    self.search.strategy.uses[own].inference = Some(inference);
                    with_stack(|| self.go_on(budget))?;
                }
            }
        }
        Continue(())
    }

    fn finish(&mut self) -> ControlFlow<Stop> {
        let added = self.solutions.add(self.search, self.question, &self.posed);
        match self.search.progress.halt.take().or(added.err()) {
            Some(halt) => self.pass_over(halt),
            None if self.solutions.is_enough() => Break(Stop::Enough),
            None => Continue(()),
        }
    }

    fn doubt(&mut self, reason: &str) {
        self.doubt.get_or_insert_with(|| Halt::search(reason));
    }

    fn note_failure(&mut self, task: Option<TaskId>) {
        if let Some(failures) = &mut self.failures {
            failures.note(self.search, self.search.last_failed.or(task));
        }
    }

    /// Another derivation may do without a premise that the solver could not decide.
    fn pass_over(&mut self, halt: Halt) -> ControlFlow<Stop> {
        match self.doubt.insert(halt) {
            Halt::Time => Break(Stop::Time),
            Halt::Calls(_) => Break(Stop::Steps),
            _ => Continue(()),
        }
    }

    /// Whether to take `rule` for the call of `offer` is a departure even if the rules before it fail at once.
    fn always_departs(&self, rule: RuleId, offer: &Offer) -> bool {
        let (known, task) = (self.search.strategy.known, self.search.agenda.task(offer.task));
        let is_unknown = |&at: &usize| self.search.store.as_unknown(&task.kind.terms()[at]).is_some();
        match known.turn(rule) {
            Turn::Leaf => false,
            Turn::Recursive => {
                offer.moves.len() > 1
                    && known.subjects(self.search.calculus[rule].relation).iter().all(is_unknown)
            }
            Turn::Structural => self.is_structural(task.origin.label.parent),
        }
    }

    /// Like [`Replay::next`]. Propagation that runs on and on is cut short, so that other moves get their turn.
    fn attempt(
        &mut self,
        replay: &mut Replay,
        act: impl FnOnce(&mut CompleteSearch<'c>, &mut Posed) -> bool,
    ) -> ControlFlow<Stop, Option<Attempt>> {
        let steps = self.search.progress.steps_left();
        let allowed = steps.min(STEPS_PER_LEVEL * i64::from(self.max_depth));
        self.search.progress.allow(allowed);
        let holds = replay.next(self.search, |search| act(search, &mut self.posed));
        let (left, halt) = (self.search.progress.steps_left(), self.search.progress.halt.take());
        self.search.progress.allow(steps - (allowed - left).max(0));
        if self.search.progress.is_given_up() || self.search.store.is_exhausted() {
            return Break(Stop::Steps);
        }
        Continue(match (holds, halt) {
            (None, _) => None,
            (_, Some(halt)) => self.pass_over(halt).map_continue(|()| Some(Attempt::Undecided))?,
            (Some(true), None) => Some(Attempt::Holds),
            (Some(false), None) if left >= 0 => Some(Attempt::Fails),
            (Some(false), None) => {
                self.is_cut = true;
                Some(Attempt::Undecided)
            }
        })
    }

    fn is_call(&self, task: Option<TaskId>) -> bool {
        task.is_some_and(|task| matches!(self.search.agenda.task(task).kind, TaskKind::Call(..)))
    }

    fn is_structural(&self, position: Option<u32>) -> bool {
        let strategy = &self.search.strategy;
        position.is_some_and(|at| strategy.known.turn(strategy.uses[at as usize].rule) == Turn::Structural)
    }

    /// Whether the use at `position` concludes these `args` of `relation`.
    fn concludes(&self, position: u32, relation: RelationId, args: &[Term]) -> bool {
        let used = &self.search.strategy.uses[position as usize];
        self.search.calculus[used.rule].relation == relation
            && used.args.iter().zip(args).rev().all(|(own, arg)| self.search.store.is_same(own, arg))
    }

    /// Whether `task` is the same goal as one above it. A least derivation has no such goal.
    fn repeats_ancestor(&self, task: TaskId) -> bool {
        let task = self.search.agenda.task(task);
        let TaskKind::Call(relation, args) = &task.kind else { return false };
        let uses = &self.search.strategy.uses;
        let above = std::iter::successors(task.origin.label.parent, |&at| uses[at as usize].parent);
        above.take(ANCESTORS).any(|at| self.concludes(at, *relation, args))
    }

    /// Whether the premise of a structural rule has turned out to be its conclusion, as with subsumption by
    /// reflexivity. The derivation without that rule is tried too.
    fn has_idle_rule(&self) -> bool {
        let uses = &self.search.strategy.uses;
        self.search.store.visit(uses.len() as u32);
        uses.iter().any(|used| {
            let above = std::iter::successors(used.parent, |&at| uses[at as usize].parent);
            let mut structural = above.take(ANCESTORS).take_while(|&at| self.is_structural(Some(at)));
            structural.any(|at| self.concludes(at, self.search.calculus[used.rule].relation, &used.args))
        })
    }
}
