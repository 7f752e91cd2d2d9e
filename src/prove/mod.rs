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
mod normalise;
mod present;
mod proof;
mod refute;
mod reprove;
mod reuse;
mod script;
mod search;
mod setting;
#[cfg(test)]
mod tests;

pub use attempt::{ProveOptions, Proved, Session, Unknown, Verdict};
pub use decide::{judge, oracle};
pub use goal::Goal;
pub use goal_file::{NamedGoal, Reading};
pub use refute::{Side, Witness};
pub use reprove::ProvedGoals;

use crate::solve::{Halt, Solver, Statement};
use crate::source::Place;
use crate::spec::RulePlan;
use crate::spec::{Calculus, RuleId};
use proof::Proof;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;
use std::sync::Arc;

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

impl Prover<'_> {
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
