//! The strategy of complete search: it notes each use of a rule, and gives every answer to every guess in turn.

use super::facts::{Known, Turn};
use super::guide::InferenceId;
use crate::calculus::RuleId;
use crate::engine::{Allowance, Terms};
use crate::load::Calculus;
use crate::search::{Bindings, Descent, Mark, Mode, Search, Store, Strategy};
use crate::term::Term;

/// So many calls of the solver count as one step.
const CALLS_PER_STEP: u64 = 8;

/// A search with the strategy [`Complete`].
pub type CompleteSearch<'c> = Search<'c, Complete<'c>>;

/// Where a task stands in the derivation.
#[derive(Clone, Copy, Default)]
pub struct Label {
    /// The position of the use whose premise it is.
    pub parent: Option<u32>,
    /// Its place among the calls, in the order in which they were required.
    pub order: u32,
    /// The rules between it and the question.
    pub depth: u32,
}

/// One use of a rule.
pub struct Use {
    pub rule: RuleId,
    /// The arguments of its conclusion.
    pub args: Terms,
    /// The position of the use whose premise it concludes.
    pub parent: Option<u32>,
    /// The [`Label::order`] of that premise.
    pub order: u32,
    /// What it follows, in a guided round.
    pub inference: Option<InferenceId>,
    /// The values of its metavariables.
    pub slots: Vec<Option<Term>>,
}

/// An answer to a guess, and how many there are.
type Guess = (usize, usize);

pub struct Complete<'c> {
    calculus: &'c Calculus,
    pub known: &'c Known,
    /// The derivation so far. Each comes after its parent.
    pub uses: Vec<Use>,
    /// A call this deep is not unfolded without a choice.
    pub max_depth: u32,
    guesses: Vec<Guess>,
    guessed: usize,
    calls: u32,
}

impl<'c> Strategy<'c> for Complete<'c> {
    type Label = Label;

    fn label(&mut self, _: &Store, earlier: Label, descent: Descent) -> Label {
        if let Descent::Call(_) = descent {
            self.calls = self.calls.wrapping_add(1);
            return Label { order: self.calls, ..earlier };
        }
        let Descent::Rule { rule, args, .. } = descent else { return earlier };
        self.uses.push(Use {
            rule,
            args: args.iter().cloned().collect(),
            parent: earlier.parent,
            order: earlier.order,
            inference: None,
            slots: Vec::new(),
        });
        Label { parent: Some(self.uses.len() as u32 - 1), depth: earlier.depth + 1, ..earlier }
    }

    fn unfolds(&self, label: Label, rule: RuleId) -> bool {
        label.depth < self.max_depth
            && self.known.turn(rule) != Turn::Structural
            && self.calculus[self.calculus[rule].relation].coinduction.is_none()
    }

    fn unfolded(&mut self, label: Label, bindings: &Bindings) {
        if let Some(own) = label.parent {
            self.uses[own as usize].slots = bindings.slots.clone();
        }
    }

    fn guess(&mut self) -> bool {
        self.guess_name(2) == 0
    }

    fn guess_name(&mut self, count: usize) -> usize {
        if self.guessed == self.guesses.len() {
            self.guesses.push((0, count));
        }
        self.guessed += 1;
        self.guesses[self.guessed - 1].0
    }
}

/// A search whose premises run within `allowance`.
pub fn new_search<'c>(calculus: &'c Calculus, allowance: &Allowance) -> CompleteSearch<'c> {
    let known = Known::of(calculus);
    let strategy = Complete {
        calculus,
        known,
        uses: Vec::new(),
        max_depth: 0,
        guesses: Vec::new(),
        guessed: 0,
        calls: 0,
    };
    let mut search = Search::new(calculus, strategy);
    search.solver.limits = allowance.limits;
    search.solver.takes_prefixes = false;
    search.solver.search_steps = Some(allowance.steps);
    search
}

/// Drops all unknowns and tasks, for a goal about `terms`. The steps that are left stay so.
pub fn renew<'t>(search: &mut CompleteSearch, terms: impl IntoIterator<Item = &'t Term>) {
    let steps = steps_left(search);
    let mode = Mode {
        fuel: search.solver.limits.fuel,
        is_thorough: true,
        is_nominal: true,
        passes_first_halt: false,
    };
    search.begin(terms, mode);
    search.restart(steps);
    search.strategy.uses.clear();
}

/// The steps that are left, less what the solver has done since the search was renewed.
pub fn steps_left(search: &CompleteSearch) -> i64 {
    search.progress.steps_left() - (search.solver.calls_made() / CALLS_PER_STEP) as i64
}

/// Does one thing again and again from the same state, until each guess in it has had each answer.
pub struct Replay {
    mark: Mark,
    uses: usize,
    /// The answers of the next time, unless there is none.
    guesses: Option<Vec<Guess>>,
}

impl Replay {
    /// From the present state, in which no task is awake.
    pub fn new(search: &CompleteSearch) -> Replay {
        Replay { mark: search.mark(), uses: search.strategy.uses.len(), guesses: Some(Vec::new()) }
    }

    /// Goes back to that state.
    pub fn undo(&self, search: &mut CompleteSearch) {
        search.undo(self.mark);
        search.strategy.uses.truncate(self.uses);
    }

    /// Goes back, and unless all answers have been given, tells whether `act` and propagation succeed.
    pub fn next<'c>(
        &mut self,
        search: &mut CompleteSearch<'c>,
        act: impl FnOnce(&mut CompleteSearch<'c>) -> bool,
    ) -> Option<bool> {
        self.undo(search);
        (search.strategy.guesses, search.strategy.guessed) = (self.guesses.take()?, 0);
        search.last_failed = None;
        let holds = search.step() && act(search) && search.propagate();
        let mut guesses = std::mem::take(&mut search.strategy.guesses);
        guesses.truncate(search.strategy.guessed);
        search.strategy.guessed = 0;
        while let Some((answer, count)) = guesses.pop() {
            if answer + 1 < count {
                guesses.push((answer + 1, count));
                self.guesses = Some(guesses);
                break;
            }
        }
        Some(holds)
    }
}
