//! A search in progress: how it starts, and how it goes back.

use super::agenda::{Agenda, AgendaMark};
use super::heads::Heads;
use super::limits::{CALLS, DEPTH, Progress};
use super::memo::Memo;
use super::names::FreshNames;
use super::store::{Store, StoreMark};
use super::strategy::{Descent, Strategy};
use super::task::{Origin, Task, TaskId, TaskKind};
use crate::calculus::{RelationKind, RuleId, Subgoal};
use crate::engine::{Halt, Solver, is_builtin_function};
use crate::load::Calculus;
use crate::term::{Name, SortId, Symbol, Term};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use std::rc::Rc;
use std::time::Instant;

/// How one question is searched.
#[derive(Clone, Copy, Default)]
pub struct Mode {
    /// How many steps an evaluation may take.
    pub fuel: u64,
    /// Whether to forgo the shortcuts that lose some solutions, such as taking each fresh key for a new one.
    pub is_thorough: bool,
    /// Whether binders and substitutions are taken apart before their terms are known, so that no unknown has to be
    /// guessed for their sake. See `nominal.rs`.
    pub is_nominal: bool,
    /// Whether the first premise that reaches a limit of the solver counts as holding. That is for a caller that
    /// runs the premises again on each solution, and reports the limit then.
    pub passes_first_halt: bool,
}

/// A state of a search to come back to.
#[derive(Clone, Copy)]
pub struct Mark {
    store: StoreMark,
    agenda: AgendaMark,
    unfolded: usize,
    required: usize,
}

impl Mark {
    /// The first task made after it.
    pub fn first_task(&self) -> TaskId {
        self.agenda.tasks
    }
}

/// Searches solutions of premises in one calculus. A method that gives `false` has found that there is none, and
/// may have done part of its work: the caller must go back to a [`Mark`].
pub struct Search<'c, S: Strategy<'c>> {
    /// The calculus.
    pub calculus: &'c Calculus,
    /// What labels the tasks.
    pub strategy: S,
    /// The unknowns.
    pub store: Store,
    /// The tasks.
    pub agenda: Agenda<'c, S::Label>,
    /// The steps that are left, and the reasons for a failure.
    pub progress: Progress<'c>,
    /// The names that have been made up.
    pub names: FreshNames,
    /// The task at which propagation last failed.
    pub last_failed: Option<TaskId>,
    /// How the present question is searched.
    pub mode: Mode,
    /// Runs the calls whose inputs are known.
    pub solver: Solver<'c>,
    pub(super) heads: Heads<'c>,
    pub(super) memo: Memo,
    /// A premise whose call is yet to be made, and the rule that must conclude it.
    pub(super) root: Option<(&'c Subgoal, RuleId)>,
    pub(super) unfolded: Vec<RuleId>,
    /// The hashes of the calls that are required only once.
    pub(super) required: IndexSet<u64, FxBuildHasher>,
    /// Room for the metavariables of the next rule.
    pub(super) spare_slots: Vec<Option<Term>>,
}

impl<'c, S: Strategy<'c>> Search<'c, S> {
    /// A search with no tasks.
    pub fn new(calculus: &'c Calculus, strategy: S) -> Self {
        let mut solver = Solver::new(calculus);
        solver.takes_prefixes = true;
        solver.limits.calls = CALLS;
        solver.limits.depth = DEPTH;
        Search {
            calculus,
            strategy,
            store: Store::default(),
            agenda: Agenda::default(),
            progress: Progress::default(),
            names: FreshNames::default(),
            last_failed: None,
            mode: Mode::default(),
            solver,
            heads: Heads::new(calculus),
            memo: Memo::new(&calculus.syntax),
            root: None,
            unfolded: Vec::new(),
            required: IndexSet::default(),
            spare_slots: Vec::new(),
        }
    }

    /// From here on, the search ends with [`Halt::Time`] once `deadline` has passed.
    pub fn set_deadline(&mut self, deadline: Option<Instant>) {
        self.solver.limits.deadline = deadline;
    }

    /// Fails if the deadline has passed.
    pub fn check_clock(&self) -> Result<(), Halt> {
        self.solver.check_clock()
    }

    /// Starts a question about `terms`: renews the limits of the solver, and keeps fresh names apart from theirs.
    /// Each attempt at a part of the question then starts with [`Search::restart`].
    pub fn begin<'t>(&mut self, terms: impl IntoIterator<Item = &'t Term>, mode: Mode) {
        self.mode = mode;
        self.solver.limits.fuel = mode.fuel;
        self.solver.begin(terms);
        self.memo.tested.clear();
        self.names.clear();
        self.progress.halt = None;
    }

    /// Drops all unknowns and tasks, and allows so many `steps`. The names made so far stay taken.
    pub fn restart(&mut self, steps: i64) {
        self.store.clear();
        self.agenda.clear();
        self.memo.allowed.clear();
        self.unfolded.clear();
        self.required.clear();
        self.progress.allow(steps);
        self.progress.blamed_rule = None;
        self.progress.blamed_subgoal = None;
    }

    /// The present state. No task may be awake: set a mark only after [`Search::propagate`].
    pub fn mark(&self) -> Mark {
        Mark {
            store: self.store.mark(),
            agenda: self.agenda.mark(),
            unfolded: self.unfolded.len(),
            required: self.required.len(),
        }
    }

    /// Undoes all that was done since `mark`. The steps stay spent.
    pub fn undo(&mut self, mark: Mark) {
        self.store.undo(mark.store);
        self.agenda.undo(mark.agenda);
        self.unfolded.truncate(mark.unfolded);
        self.required.truncate(mark.required);
    }

    /// Counts one step, and tells whether the search may take it.
    #[inline]
    pub fn step(&mut self) -> bool {
        self.progress.step(&mut self.store, &self.solver)
    }

    /// The rules that have been read backwards since the restart, without those that were undone.
    pub fn unfolded(&self) -> &[RuleId] {
        &self.unfolded
    }

    /// Adds a task, which the next propagation looks at.
    #[inline(always)]
    pub fn add(&mut self, kind: TaskKind<'c>, origin: Origin<'c, S::Label>) -> TaskId {
        let computes = self.computes(&kind);
        self.agenda.add(Rc::new(Task { kind, origin }), computes)
    }

    fn computes(&self, kind: &TaskKind) -> bool {
        match kind {
            TaskKind::Call(relation, _) => match self.calculus[*relation].kind {
                RelationKind::Function | RelationKind::Closure(_) => true,
                RelationKind::Primitive(_) => is_builtin_function(self.calculus, *relation),
                _ => false,
            },
            TaskKind::Insert(_)
            | TaskKind::Union(_)
            | TaskKind::Append(_)
            | TaskKind::Builtin(..)
            | TaskKind::Substitute(..)
            | TaskKind::Plug(..) => true,
            _ => false,
        }
    }

    /// The origin of a task that comes by `descent` from one of `origin`.
    #[inline(always)]
    pub(super) fn descend(&mut self, origin: Origin<'c, S::Label>, descent: Descent) -> Origin<'c, S::Label> {
        origin.labelled(self.strategy.label(&self.store, origin.label, descent))
    }

    /// A fresh name. One that `binds` may not be free in a solution.
    pub fn fresh(&mut self, sort: SortId, hint: Option<&Symbol>, binds: bool) -> Name {
        let syntax = &self.calculus.syntax;
        let name = self.solver.fresh_name(sort, &syntax.hint_for(hint.unwrap_or(&syntax[sort].stems[0])));
        self.names.record(&name, binds);
        name
    }
}
