//! Runs each version of a program, and checks the gradual guarantees between neighbours.

use super::blame::FailedCast;
use super::guarantee::{Finding, compare};
use super::lattice::Lattice;
use super::subsets::neighbours;
use crate::check::{CheckVerdict, parallel};
use crate::run::{Ended, Outcome, RunOptions};

/// What running the versions shows.
pub struct Survey {
    /// One for each version.
    pub outcomes: Vec<Outcome>,
    /// For each version, the cast that failed, if one did.
    pub faults: Vec<Option<FailedCast>>,
    /// Each pair of versions with none between them.
    pub edges: Vec<Edge>,
}

/// A version, and one that is just less precise.
pub struct Edge {
    /// The position of the more precise.
    pub from: usize,
    /// The position of the less precise.
    pub to: usize,
    /// `None` if both guarantees hold.
    pub finding: Option<Finding>,
}

impl Survey {
    /// Runs each version of `lattice`, on all cores, and compares it with those next to it.
    pub fn of(lattice: &Lattice, options: RunOptions) -> Survey {
        let run = |&version: &usize| {
            let program = lattice.program(version);
            let ended = program.ended(options);
            let fault = if matches!(ended.outcome, Outcome::Error(_)) {
                FailedCast::of(&program, options)
            } else {
                None
            };
            (ended, fault)
        };
        let versions: Vec<usize> = (0..lattice.versions.len()).collect();
        let runs = parallel::map(lattice.calculus.host(), &versions, 0, run);
        let (ends, faults): (Vec<Ended>, _) = runs.into_iter().unzip();
        let edge = |(from, to): (usize, usize)| {
            let finding = compare(lattice.calculus, lattice.migration, [&ends[from], &ends[to]]);
            Edge { from, to, finding }
        };
        let edges = neighbours(&lattice.versions).into_iter().map(edge).collect();
        Survey { outcomes: ends.into_iter().map(|ended| ended.outcome).collect(), faults, edges }
    }

    /// It has failed if a guarantee is violated or a version gets stuck.
    pub fn verdict(&self) -> CheckVerdict {
        let findings = || self.edges.iter().filter_map(|edge| edge.finding.as_ref());
        let is_stuck = self.outcomes.iter().any(|outcome| matches!(outcome, Outcome::Stuck(_)));
        if is_stuck || findings().any(Finding::is_violation) {
            CheckVerdict::Failed
        } else if findings().next().is_some() {
            CheckVerdict::Undecided
        } else {
            CheckVerdict::Passed
        }
    }
}
