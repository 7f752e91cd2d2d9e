//! Makes the choices of one clause. A choice that succeeds is never revisited; one that fails is retried a few
//! times, smaller, before the failure goes to the choice around it.

use super::blame::Blames;
use super::grammar::produce;
use super::label::{Coins, Label};
use super::offer::Offer;
use super::options::{Move, Options};
use super::profile::Profiler;
use super::random::{Random, RandomSearch};
use super::regrow::Regrowth;
use super::schedule::{next_of, next_of_all};
use super::scope::scope_of;
use super::tokens::Tokens;
use super::trace::{Advice, Guide, TaskKey, Trace};
use crate::load::Calculus;
use crate::search::{Choice, Origin, Search, Task, TaskId, TaskKind, UnknownId};
use crate::term::{Term, with_stack};

/// How often one task may fail after making further choices, before only leaves are left to it.
pub const RETRIES: u32 = 3;
/// The same comes about once so many tasks within it have failed,
const DEAD_ENDS: u64 = 10;
/// and so many more for each unit of its size.
const DEAD_ENDS_PER_SIZE: u64 = 3;
/// An option that failed after further choices keeps this much of its weight.
pub const DISCOURAGEMENT: f32 = 0.3;
/// The size of a term that is chosen only so that a test can run.
const FILLER_SIZE: i32 = 2;

/// Drives a search by random choices.
pub struct Chooser<'c> {
    pub search: RandomSearch<'c>,
    pub tokens: Tokens<'c>,
    pub regrowth: Regrowth,
    /// The unfinished values of the clause's metavariables.
    pub values: Vec<Option<Term>>,
    /// The choices that stand so far.
    pub trace: Trace,
    pub guide: Guide,
    pub blames: Blames,
    pub profiler: Option<Profiler>,
    counts: Counts,
}

/// How many tasks have been taken up, and with what result.
#[derive(Clone, Copy, Default)]
struct Counts {
    choices: u64,
    /// Those that succeeded with other options left. Without one, a failure would only be repeated.
    commitments: u64,
    /// Those that failed, other than within one that then succeeded.
    dead_ends: u64,
}

/// A task that has been taken up.
#[derive(Clone, Copy)]
struct Taken<'t, 'c> {
    id: TaskId,
    task: &'t Task<'c, Label>,
    /// That of the tasks which come of it.
    origin: Origin<'c, Label>,
    /// The decision of the guide that those follow.
    guide: Option<usize>,
}

impl<'c> Chooser<'c> {
    pub fn new(calculus: &'c Calculus) -> Chooser<'c> {
        Chooser {
            search: Search::new(calculus, Random::new(calculus)),
            tokens: Tokens::new(calculus),
            regrowth: Regrowth::default(),
            values: Vec::new(),
            trace: Trace::default(),
            guide: Guide::default(),
            blames: Blames::new(calculus),
            profiler: None,
            counts: Counts::default(),
        }
    }

    /// Makes every choice that is left, after the decision `guide` if there is one.
    pub fn finish(&mut self, guide: Option<usize>) -> bool {
        if !self.complete(None, 0, guide) {
            return false;
        }
        while let Some(id) = next_of_all(&self.search, &self.regrowth) {
            if !self.choose(id, guide) {
                return false;
            }
        }
        true
    }

    /// Makes the choices that belong to `owner`, and those that cannot wait from the task `first` on.
    fn complete(&mut self, owner: Option<TaskId>, first: TaskId, guide: Option<usize>) -> bool {
        while self.search.propagate() {
            let Some(id) = next_of(&self.search, &self.regrowth, owner, first) else { return true };
            if !with_stack(|| self.choose(id, guide)) {
                return false;
            }
        }
        false
    }

    /// Draws options for the task `id` until one succeeds, with all the choices that belong to it.
    fn choose(&mut self, id: TaskId, around: Option<usize>) -> bool {
        let task = self.search.agenda.task(id).clone();
        let (label, rng) = (task.origin.label, &mut self.search.strategy.rng);
        let guided = around.and_then(|around| self.guide.take(around, TaskKey::of(&task), label.size, rng));
        let (size, first) = match guided {
            Some((_, Advice::Follow(action, coins))) => (1, Some((action, coins))),
            Some((_, Advice::Redraw(size) | Advice::Surround(size))) => (size, None),
            None => (self.regrowth.opening_size(&self.search.store, &task.kind).unwrap_or(label.size), None),
        };
        let origin = task.origin.labelled(label.taken_up(id, size));
        let taken = Taken { id, task: &task, origin, guide: guided.map(|(at, _)| at).or(around) };
        let dead_ends = self.counts.dead_ends;
        self.counts.choices += 1;
        let has_succeeded = self.try_options(taken, first);
        self.counts.dead_ends = if has_succeeded { dead_ends } else { self.counts.dead_ends + 1 };
        self.blames.conclude(&task, has_succeeded, &mut self.search.progress);
        has_succeeded
    }

    fn try_options(&mut self, mut taken: Taken<'_, 'c>, first: Option<(Move, Coins)>) -> bool {
        let (kind, size) = (&taken.task.kind, taken.origin.label.size);
        let mut options = Options::default();
        self.offer(kind, taken.origin.label, &mut options);
        if options.open.is_empty() {
            self.search.progress.blame(&taken.origin);
        }
        let mut first = first.and_then(|(action, coins)| Some((options.position_for(action, kind)?, coins)));
        let patience =
            if self.is_given(kind) { u64::MAX } else { DEAD_ENDS + DEAD_ENDS_PER_SIZE * size.max(0) as u64 };
        let most_dead_ends = self.counts.dead_ends.saturating_add(patience);
        let (mut retries, mut furthest) = (RETRIES, None);
        while let Some((index, coins)) = first.take().or_else(|| self.draw(&options))
            && self.search.step()
        {
            let (before, steps) = (self.counts, self.search.progress.steps_left());
            if self.try_option(taken, options.open[index].action, coins, &options) {
                self.counts.commitments += u64::from(options.open.len() > 1);
                return true;
            }
            Blames::keep_furthest(&mut furthest, steps, &self.search.progress);
            let size = taken.origin.label.size;
            let may_differ = self.counts.commitments > before.commitments;
            if may_differ
                && retries > 0
                && size >= 0
                && matches!(kind, TaskKind::Call(..) | TaskKind::Root(..))
            {
                options.open[index].weight *= DISCOURAGEMENT;
            } else {
                options.open.remove(index);
            }
            if self.counts.choices > before.choices && retries > 0 {
                if retries == RETRIES && size > 0 && !self.seems_inhabited(taken) {
                    break;
                }
                taken.origin.label.size = size.min((size + 1) / 2);
                retries = if self.counts.dead_ends > most_dead_ends { 0 } else { retries - 1 };
                if retries == 0 {
                    options.open.retain(|option| option.is_leaf);
                }
            }
        }
        Blames::restore(furthest, &mut self.search.progress);
        false
    }

    /// Whether a task is about a term that is given, so that there is no other to try instead.
    fn is_given(&self, kind: &TaskKind) -> bool {
        let (relation, args) = match kind {
            TaskKind::Call(relation, args) => (*relation, args),
            TaskKind::Root(rule, args) => (self.search.calculus[*rule].relation, args),
            _ => return self.search.strategy.is_deriving,
        };
        let subject = self.search.strategy.facts.role(relation).subject;
        self.search.strategy.is_deriving
            || subject.is_some_and(|at| self.search.store.walk(&args[at]).is_ground())
    }

    /// Whether a small term has the type that a task asks for, if it asks for one. If none has, a large one would be
    /// found by luck alone, and only after much search.
    fn seems_inhabited(&mut self, mut taken: Taken<'_, 'c>) -> bool {
        let (TaskKind::Call(relation, args), random) = (&taken.task.kind, &mut self.search.strategy) else {
            return true;
        };
        let (role, store) = (random.facts.role(*relation), &self.search.store);
        let is_free = |at: usize| store.as_unknown(&args[at]).is_some();
        // The type of a clause's own term is the user's choice, and is worth any search.
        let is_asked = taken.task.origin.rule.is_some() && !random.is_deriving && !random.is_wide;
        if !is_asked || !role.subject.is_some_and(is_free) || role.result.is_none_or(is_free) {
            return true;
        }
        let (mark, decisions, counts) = (self.search.mark(), self.trace.decisions(), self.counts);
        (taken.origin.label.size, taken.guide) = (0, None);
        let is_inhabited = self.try_options(taken, None);
        self.search.undo(mark);
        self.trace.undo(decisions + 1);
        self.counts.dead_ends = counts.dead_ends;
        is_inhabited
    }

    fn draw(&mut self, options: &Options) -> Option<(usize, Coins)> {
        let random = &mut self.search.strategy;
        Some((options.draw(&mut random.rng)?, random.toss()))
    }

    /// Makes one move, and all the choices that belong to it. If one fails, all is undone.
    fn try_option(&mut self, taken: Taken<'_, 'c>, action: Move, coins: Coins, options: &Options) -> bool {
        let (mark, host) = (self.search.mark(), self.search.calculus.host());
        let decision = self.trace.open(TaskKey::of(taken.task), action, coins);
        let profiled = if let Move::Choose(Choice::Rule(rule)) = action { Some(rule) } else { None };
        if let Some((profiler, rule)) = self.profiler.as_mut().zip(profiled) {
            profiler.enter(rule, host.now());
        }
        (self.search.strategy.coins, self.search.strategy.copies) = (coins, 0);
        self.search.agenda.finish(taken.id);
        let has_succeeded = self.apply(&taken.task.kind, action, options, taken.origin)
            && self.complete(Some(taken.id), mark.first_task(), taken.guide);
        if let Some((profiler, _)) = self.profiler.as_mut().zip(profiled) {
            profiler.leave(has_succeeded, host.now());
        }
        if has_succeeded {
            self.trace.close(decision);
        } else {
            self.trace.undo(decision);
            self.search.undo(mark);
            self.search.strategy.copies = 0;
        }
        has_succeeded
    }

    fn offer(&mut self, kind: &TaskKind<'c>, label: Label, options: &mut Options) {
        let Chooser { search, tokens, values, .. } = self;
        Offer { search, tokens, values, options }.task(kind, label);
        self.regrowth.offer_reuse(&self.search.store, kind, label.size, options);
    }

    fn apply(
        &mut self,
        kind: &TaskKind<'c>,
        action: Move,
        options: &Options,
        origin: Origin<'c, Label>,
    ) -> bool {
        match (action, kind) {
            (Move::Choose(choice), _) => self.search.apply(kind, choice, origin),
            (Move::Produce(production), TaskKind::Any(term, scope)) => {
                produce(&mut self.search, term, scope, production, options, origin)
            }
            (Move::Fill(unknown), _) => {
                self.fill(unknown, kind, origin);
                true
            }
            (Move::Reuse(unknown), _) => self.regrowth.reuse(&mut self.search, unknown, kind, origin),
            (Move::Template(index), TaskKind::Call(relation, args)) => {
                let subject = self.search.strategy.facts.role(*relation).subject;
                let (Some(subject), outlook) = (subject, self.search.strategy.outlook) else { return false };
                let (template, is_exact) = (&outlook.templates[index], self.search.strategy.coins.is_exact);
                let rule = &self.search.calculus[template.rule];
                let instance = self.search.instance_of(rule, &template.pattern, is_exact.then_some(origin));
                self.search.add(kind.clone(), origin);
                self.search.unify(&args[subject], &instance, &origin)
            }
            (Move::Equate([first, second]), TaskKind::Call(relation, args)) => {
                self.search.add(TaskKind::Confirm(*relation, args.clone()), origin);
                self.search.unify(&args[first], &args[second], &origin)
            }
            (Move::Imitate(form), TaskKind::Substitute(_, [body, ..])) => {
                let blank = self.search.blank(form, origin);
                self.search.add(kind.clone(), origin);
                self.search.unify(body, &blank, &origin)
            }
            _ => unreachable!("a task is offered only the moves that suit it"),
        }
    }

    /// Lets the grammar choose `unknown`, and then asks for the task again.
    fn fill(&mut self, unknown: UnknownId, kind: &TaskKind<'c>, origin: Origin<'c, Label>) {
        let size = self.search.strategy.any_size(FILLER_SIZE);
        let scope = scope_of(&self.search, &self.values, unknown, kind);
        let filler = origin.labelled(Label { size, is_filler: true, ..origin.label });
        self.search.add(TaskKind::Any(Term::Unknown(unknown), scope), filler);
        self.search.add(kind.clone(), origin.labelled(Label { order: 1, ..origin.label }));
    }
}
