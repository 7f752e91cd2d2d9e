//! Searches derivations of declarative judgments, and counterexamples to them. The search is not trusted:
//! a goal counts as proved only once the kernel has accepted its expansion to axioms. Reading a goal
//! (`goal_file`, `assumptions`) and refuting it (`refute`, `instances`) are.

mod apply;
mod assumptions;
mod attempt;
mod audit;
mod decide;
mod egraph;
mod equality;
mod expand;
mod goal;
mod goal_file;
mod instances;
mod items;
mod lemma_test;
mod normalise;
mod present;
mod proof;
mod refute;
mod reprove;
mod reuse;
mod script;
mod search;
mod setting;
mod testing;
#[cfg(test)]
mod tests;
pub mod theory;

pub use attempt::{ProveOptions, Proved, Session, Unknown, Verdict};
pub use decide::judge;
pub use goal::Goal;
pub use goal_file::{NamedGoal, Reading};
pub use refute::{Side, Witness};
pub use testing::{BuiltInProver, GoalDetector};

use crate::calculus::RuleId;
use crate::engine::{Halt, RulePlan, Solver, Statement};
use crate::load::Calculus;
use crate::source::Place;
use proof::Proof;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;
use std::sync::Arc;
use std::time::Instant;

/// Why a search ended without an answer.
#[derive(Clone, Copy, Debug)]
enum Stop {
    /// It used up its share of work.
    Budget,
    /// The expansion to axioms has too many lines.
    TooLarge,
    Halt(Halt),
}

impl From<Halt> for Stop {
    fn from(halt: Halt) -> Stop {
        Stop::Halt(halt)
    }
}

/// The state of the search for one goal.
struct Prover<'c> {
    calculus: &'c Calculus,
    solver: Solver<'c>,
    earlier: &'c [reuse::Earlier],
    /// The hypotheses and earlier goals, for hypothetical rules.
    facts: &'c [Rc<Proof>],
    /// How many more goals and rewrites the current search may try.
    work: u64,
    formed: FxHashMap<Statement, bool>,
    /// Those of the search that is running; otherwise those of the goal.
    tables: Tables,
    /// Those of searches that do without further rules, or that prove lemmas.
    other_tables: FxHashMap<(search::Purpose, usize), Tables>,
    checking: &'c mut FxHashMap<RuleId, Option<Arc<RulePlan>>>,
    /// Instances of lemmas whose proofs did not work, and which are not used again.
    banned: Vec<(RuleId, Statement)>,
    /// The last line of a lemma's proof that could not be derived.
    failed_line: Option<(Place, Statement)>,
    /// Whether a search within that proof used up its work.
    script_ran_out: bool,
}

/// What has been found without some rules.
#[derive(Default)]
struct Tables {
    off: FxHashSet<RuleId>,
    proved: FxHashMap<Statement, Rc<Proof>>,
    normal: FxHashMap<(Statement, normalise::Extent), Option<Rc<Proof>>>,
}

impl Tables {
    fn without(calculus: &Calculus, rules: impl Iterator<Item = RuleId>) -> Tables {
        Tables { off: calculus.theory.resting_on(&rules.collect::<Vec<_>>()), ..Tables::default() }
    }
}

impl<'c> Prover<'c> {
    /// A prover of `goal` that may use these earlier goals, and these hypotheses and other facts.
    fn new(
        calculus: &'c Calculus,
        goal: &Goal,
        (earlier, facts): (&'c [reuse::Earlier], &'c [Rc<Proof>]),
        checking: &'c mut FxHashMap<RuleId, Option<Arc<RulePlan>>>,
        deadline: Option<Instant>,
    ) -> Prover<'c> {
        let mut solver = Solver::new(calculus).memoising().assuming(goal.facts());
        (solver.limits.deadline, solver.guesses) = (deadline, true);
        Prover {
            calculus,
            solver,
            earlier,
            facts,
            work: 0,
            formed: FxHashMap::default(),
            tables: Tables::without(calculus, goal.setting.without.iter().copied()),
            other_tables: FxHashMap::default(),
            checking,
            banned: Vec::new(),
            failed_line: None,
            script_ran_out: false,
        }
    }

    fn spend(&mut self) -> Result<(), Stop> {
        self.solver.check_clock()?;
        self.work = self.work.checked_sub(1).ok_or(Stop::Budget)?;
        Ok(())
    }

    fn is_banned(&self, rule: RuleId, conclusion: &Statement) -> bool {
        self.tables.off.contains(&rule)
            || self.banned.iter().any(|(banned, statement)| *banned == rule && statement == conclusion)
    }
}
