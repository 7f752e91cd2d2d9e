//! The state of the machine, and what it counts.

use super::answer::{Solutions, Terms};
use super::coinduction::Hypotheses;
use super::fresh::Asked;
use super::limits::{Halt, Limits, Work};
use super::memo::Memo;
use super::observer::{Interests, Observer};
use super::observers::Observers;
use super::plan::Plans;
use super::primitive::PrimitiveStates;
use super::recent::Recent;
use super::schematic::Schema;
use super::sharing::Shared;
use super::split::Splits;
use crate::calculus::{Meta, RelationId, RuleId};
use crate::load::Calculus;
use crate::term::{Name, SortId, Symbol, Term};

/// The clock is read once in this many calls.
const CLOCK_PERIOD: u64 = 1 << 10;

/// Runs the rules of one calculus.
pub struct Solver<'c> {
    /// The calculus.
    pub calculus: &'c Calculus,
    /// Its plans.
    pub plans: &'c Plans,
    /// The limits of each question.
    pub limits: Limits,
    /// Those who follow its work.
    pub observers: Observers,
    /// Whether primitives take opaque terms for constants. That may guide a search, but proves nothing.
    pub guesses: bool,
    /// Whether a `visits` premise outside all rules gives the states so far when it reaches a limit. That
    /// suits assumptions, which then only admit fewer cases.
    pub takes_prefixes: bool,
    /// If present, the names that code outside all rules makes: first those that are given, and then new ones.
    pub supply: Option<Supply>,
    /// If it works for a search, the steps that are left to all the searches that its premises start.
    pub search_steps: Option<i64>,
    /// The steps of a search for what the oracle has left undecided, if not the usual number.
    pub steps_after_oracle: Option<i64>,
    pub(super) work: Work,
    /// The number of the last fresh name.
    pub(super) last_name: u32,
    pub(super) splits: Splits,
    pub(super) tables: Tables,
    /// Present if terms may be opaque.
    pub(super) schema: Option<Schema>,
    pub(super) hypotheses: Hypotheses,
    pub(super) primitive_states: PrimitiveStates,
}

/// Names to use in turn where a fresh one is needed. Whoever gives them sees to it that they are fresh.
#[derive(Default)]
pub struct Supply {
    /// It grows if more are needed.
    pub names: Vec<Name>,
    /// How many have been used.
    pub used: usize,
}

/// The answers that a solver keeps.
#[derive(Default)]
pub(super) struct Tables {
    /// Present for callers that repeat their questions.
    pub memo: Option<Memo>,
    /// Of the calls on which several rules were costly.
    pub shared: Shared,
    /// During an evaluation, the results of sub-sort tests.
    pub tested: Option<Recent<bool>>,
    /// The last call that a property made of a judgment with several solutions.
    pub last_search: Option<(RelationId, Terms, Solutions)>,
    /// Present while claims are run: those of their premises that have made fresh names.
    pub asked: Option<Vec<Asked>>,
}

impl<'c> Solver<'c> {
    /// A solver with the default limits, and no observer.
    pub fn new(calculus: &'c Calculus) -> Solver<'c> {
        Solver {
            calculus,
            plans: calculus.part(),
            limits: Limits::default(),
            observers: Observers::default(),
            guesses: false,
            takes_prefixes: false,
            supply: None,
            search_steps: None,
            steps_after_oracle: None,
            work: Work { calls: 0, earlier: 0, last_called: RelationId(0), depth: 0, samples: 0 },
            last_name: 0,
            splits: Splits::default(),
            tables: Tables::default(),
            schema: None,
            hypotheses: Hypotheses::default(),
            primitive_states: PrimitiveStates::default(),
        }
    }

    /// Lets `observer` follow its work.
    pub fn observed_by(mut self, observer: impl Observer) -> Solver<'c> {
        self.observers.add(observer);
        self
    }

    /// Remembers the answers of recursive judgments, for callers that repeat their questions.
    pub fn memoising(mut self) -> Solver<'c> {
        self.tables.memo = Some(Memo::default());
        self
    }

    /// For the clauses of a property: premises outside all rules hold up to the choice of fresh names.
    pub fn for_claims(mut self) -> Solver<'c> {
        (self.tables.asked, self.takes_prefixes) = (Some(Vec::new()), true);
        self
    }

    /// Starts a question about `terms`: renews the limits, and keeps fresh names apart from theirs.
    pub fn begin<'t>(&mut self, terms: impl IntoIterator<Item = &'t Term>) {
        self.last_name = Term::newest_name_in(terms);
        self.renew_calls();
        self.work.depth = 0;
        self.tables.last_search = None;
        if let Some(asked) = &mut self.tables.asked {
            asked.clear();
        }
        self.tables.shared.clear();
        self.observers.last_failure = None;
    }

    /// Gives the current question its whole allowance of calls again.
    pub fn renew_calls(&mut self) {
        self.work.earlier += std::mem::take(&mut self.work.calls);
    }

    /// A name that no term of the current question mentions.
    pub fn fresh_name(&mut self, sort: SortId, hint: &Symbol) -> Name {
        self.last_name += 1;
        let name = Name::new(sort, hint.clone(), self.last_name);
        let Some(supply) = self.supply.as_mut().filter(|_| self.work.depth == 0) else { return name };
        if supply.used == supply.names.len() {
            supply.names.push(name.clone());
        }
        supply.used += 1;
        Some(&supply.names[supply.used - 1]).filter(|given| given.sort == sort).cloned().unwrap_or(name)
    }

    pub(super) fn fresh_for(&mut self, meta: &Meta) -> Term {
        let hint =
            meta.name.as_ref().map_or_else(|| Symbol::new("x"), |name| self.calculus.syntax.hint_for(name));
        Term::Name(self.fresh_name(meta.sort, &hint))
    }

    /// Halts if the deadline has passed, or the user has asked for an end.
    pub fn check_clock(&self) -> Result<(), Halt> {
        let host = self.calculus.host();
        if host.is_interrupted() || host.has_passed(self.limits.deadline) { Err(Halt::Time) } else { Ok(()) }
    }

    /// All its work so far, in calls or their equivalent. It is the same on every machine, and what one question
    /// adds does not depend on the earlier ones.
    pub fn effort(&self) -> u64 {
        self.work.earlier + self.work.calls
    }

    /// Counts one unit of work against the limits.
    #[inline]
    pub(super) fn spend(&mut self, relation: RelationId) -> Result<(), Halt> {
        (self.work.calls, self.work.last_called) = (self.work.calls + 1, relation);
        if self.work.calls > self.limits.calls {
            return Err(Halt::Calls(relation));
        }
        if self.work.calls.is_multiple_of(CLOCK_PERIOD) { self.check_clock() } else { Ok(()) }
    }

    /// Counts `amount` of work, but stops short of the next reading of the clock, which would else be passed over.
    pub(super) fn add_work(&mut self, amount: u64) {
        let (calls, last) = (self.work.calls + amount, CLOCK_PERIOD - 1);
        self.work.calls =
            if calls > (self.work.calls | last) { calls - (calls + 1) % CLOCK_PERIOD } else { calls };
    }

    /// Counts one more rule in progress.
    #[inline(always)]
    pub(super) fn descend(&mut self, rule: RuleId) -> Result<(), Halt> {
        self.observers.tried(rule);
        if self.work.depth >= self.limits.depth {
            return Err(Halt::Depth(rule));
        }
        self.work.depth += 1;
        Ok(())
    }

    /// Whether nothing inspects, doubts or remembers the calls, so that work which cannot change their outputs
    /// may be left out.
    #[inline]
    pub(super) fn wants_only_answers(&self) -> bool {
        !self.observers.inspect_rules() && self.schema.is_none() && self.tables.memo.is_none()
    }

    /// Whether the running code is that of a claim, and of no rule.
    #[inline]
    pub(super) fn is_in_claim(&self) -> bool {
        self.work.depth == 0 && self.tables.asked.is_some()
    }

    /// Runs `work`, which may call the calculus's rules, without reporting its solutions or failures.
    pub(super) fn quietly<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.reporting(Interests { solutions: false, failures: false, ..self.observers.wanted }, work)
    }

    /// Runs `work`, and reports just the `wanted` events of it.
    #[inline]
    pub(super) fn reporting<T>(&mut self, wanted: Interests, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.observers.wanted, wanted);
        let result = work(self);
        self.observers.wanted = outer;
        result
    }
}
