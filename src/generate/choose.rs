//! Makes the choices of one clause. A choice that succeeds is never revisited; one that fails is retried a few
//! times, smaller, before the failure goes to the choice around it.

use super::exclude::Exclusions;
use super::grammar::produce;
use super::offer::Offer;
use super::options::{Move, Options};
use super::random::{Label, Random, RandomSearch};
use super::regrow::Regrowth;
use super::schedule::{next_of, next_of_all};
use super::scope::scope_of;
use super::tokens::Tokens;
use crate::load::Calculus;
use crate::search::{Origin, Search, TaskId, TaskKind, UnknownId};
use crate::term::{Term, with_stack};

/// How often one task may fail after making further choices, before only leaves are left to it.
const RETRIES: u32 = 3;
/// An option that failed after further choices keeps this much of its weight.
const DISCOURAGEMENT: f32 = 0.3;
/// The size of a term that is chosen only so that a test can run.
const FILLER_SIZE: i32 = 2;

/// Drives a search by random choices.
pub struct Chooser<'c> {
    pub search: RandomSearch<'c>,
    pub tokens: Tokens<'c>,
    pub regrowth: Regrowth,
    pub exclusions: Exclusions<'c>,
    /// The unfinished values of the clause's metavariables.
    pub values: Vec<Option<Term>>,
    /// Whether the instance is given, so that no rule may be left out.
    pub is_deriving: bool,
    /// Whether the search was given up because of one of the `exclusions`.
    pub is_excluded: bool,
    /// How many tasks have been taken up in all.
    pub choices: u64,
}

impl<'c> Chooser<'c> {
    pub fn new(calculus: &'c Calculus) -> Chooser<'c> {
        Chooser {
            search: Search::new(calculus, Random::new(calculus)),
            tokens: Tokens::new(calculus),
            regrowth: Regrowth::default(),
            exclusions: Exclusions::default(),
            values: Vec::new(),
            is_deriving: false,
            is_excluded: false,
            choices: 0,
        }
    }

    /// Makes every choice that is left.
    pub fn finish(&mut self) -> bool {
        if !self.complete(None, 0) {
            return false;
        }
        while let Some(id) = next_of_all(&self.search, &self.regrowth) {
            if !self.choose(id) {
                return false;
            }
        }
        true
    }

    /// Makes the choices that belong to `owner`, and the lookups from the task `first` on.
    fn complete(&mut self, owner: Option<TaskId>, first: TaskId) -> bool {
        while self.search.propagate() {
            let Some(id) = next_of(&self.search, &self.regrowth, owner, first) else { return true };
            if !with_stack(|| self.choose(id)) {
                return false;
            }
        }
        false
    }

    /// Draws options for the task `id` until one succeeds, with all the choices that belong to it.
    fn choose(&mut self, id: TaskId) -> bool {
        let task = self.search.agenda.task(id).clone();
        let (kind, label) = (&task.kind, task.origin.label);
        let size = self.regrowth.opening_size(&self.search.store, kind).unwrap_or(label.size);
        let mut origin =
            task.origin.labelled(Label { size, owner: Some(id), order: 0, is_late: false, ..label });
        let mut options = Options::default();
        self.offer(kind, origin.label, &mut options);
        if options.open.is_empty() {
            self.search.progress.blame(&origin);
        }
        self.choices += 1;
        let mut retries = RETRIES;
        while let Some(index) = options.draw(&mut self.search.strategy.rng)
            && self.search.step()
        {
            let (mark, choices) = (self.search.mark(), self.choices);
            self.search.agenda.finish(id);
            if self.apply(kind, options.open[index].action, &options, origin)
                && (label.owner.is_some() || self.is_still_wanted())
                && self.complete(Some(id), mark.first_task())
            {
                return true;
            }
            self.search.undo(mark);
            // With no further choice, the same option would fail in the same way.
            if self.choices == choices || retries == 0 {
                options.open.remove(index);
                continue;
            }
            let size = origin.label.size;
            if matches!(kind, TaskKind::Call(..) | TaskKind::Root(..)) && size >= 0 {
                options.open[index].weight *= DISCOURAGEMENT;
            } else {
                options.open.remove(index);
            }
            origin.label.size = size.min((size + 1) / 2);
            retries -= 1;
            if retries == 0 {
                options.open.retain(|option| option.is_leaf);
            }
        }
        false
    }

    fn offer(&mut self, kind: &TaskKind<'c>, label: Label, options: &mut Options) {
        let Chooser { search, tokens, values, is_deriving, .. } = self;
        Offer { search, tokens, values, is_deriving: *is_deriving, options }.task(kind, label);
        self.regrowth.offer_reuse(&self.search.store, kind, label.size, options);
    }

    fn apply(
        &mut self,
        kind: &TaskKind<'c>,
        action: Move,
        options: &Options,
        origin: Origin<'c, Label>,
    ) -> bool {
        match action {
            Move::Choose(choice) => self.search.apply(kind, choice, origin),
            Move::Produce(production) => {
                let TaskKind::Any(term, scope) = kind else {
                    unreachable!("no other task is offered productions")
                };
                produce(&mut self.search, term, scope, production, options, origin)
            }
            Move::Fill(unknown) => {
                self.fill(unknown, kind, origin);
                true
            }
            Move::Reuse(unknown) => self.regrowth.reuse(&mut self.search, unknown, kind, origin),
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

    /// Whether the instance may yet meet the later clauses. If not, the search ends.
    fn is_still_wanted(&mut self) -> bool {
        self.is_excluded |= self.exclusions.rule_out(self.search.calculus, &self.search.store, &self.values);
        if self.is_excluded {
            self.search.progress.give_up();
        }
        !self.is_excluded
    }
}
