//! Searches derivations of declarative judgments. Nothing here is trusted: a goal counts as proved
//! only once the kernel has accepted its expansion to axioms.

mod apply;
mod assumptions;
mod attempt;
mod decide;
mod expand;
mod goals;
mod normalise;
mod present;
mod proof;
mod refute;
mod reprove;
mod reuse;
mod saturate;
mod script;
mod search;

pub use attempt::{ProveOptions, Proved, Session, Unknown, Verdict};
pub use decide::{judge, oracle};
pub use goals::{Goal, NamedGoal};
pub use refute::{Side, Witness};
pub use reprove::ProvedGoals;

use crate::solve::{Halt, Solver, Statement};
use crate::source::Place;
use crate::spec::theory::Procedure;
use crate::spec::{Calculus, RuleId};
use proof::Proof;
use rustc_hash::FxHashMap;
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
    /// How many more goals and rewrites the current search may try.
    work: u64,
    formed: FxHashMap<Statement, bool>,
    proved: FxHashMap<Statement, Rc<Proof>>,
    normal: FxHashMap<(Statement, normalise::Extent), Option<Rc<Proof>>>,
    checking: &'c mut FxHashMap<RuleId, Option<Arc<Procedure>>>,
    /// Instances of lemmas whose proofs did not work, and which are not used again.
    banned: Vec<(RuleId, Statement)>,
    /// The last line of a lemma's proof that could not be derived.
    failed_line: Option<(Place, Statement)>,
}

impl Prover<'_> {
    fn spend(&mut self) -> Result<(), Stop> {
        self.solver.check_clock()?;
        self.work = self.work.checked_sub(1).ok_or(Stop::Budget)?;
        Ok(())
    }

    fn is_banned(&self, rule: RuleId, conclusion: &Statement) -> bool {
        self.banned.iter().any(|(banned, statement)| *banned == rule && statement == conclusion)
    }
}
