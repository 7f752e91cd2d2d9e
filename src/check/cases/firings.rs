//! Counts how often each rule gives a solution, for coverage.

use crate::calculus::{Definition, RuleId};
use crate::engine::{Interests, Observer, Solver};

/// The observer that counts. The solver of a property's cases has one.
pub struct Firings {
    /// By [`RuleId`].
    pub counts: Vec<u64>,
}

impl Firings {
    /// No rule of `calculus` has fired.
    pub fn new(calculus: &Definition) -> Firings {
        Firings { counts: vec![0; calculus.rules.len()] }
    }

    /// Those that `solver` has.
    pub fn of<'s>(solver: &'s Solver) -> &'s Firings {
        solver.observers.get().expect("the solver counts firings")
    }

    /// The same, to change.
    pub fn of_mut<'s>(solver: &'s mut Solver) -> &'s mut Firings {
        solver.observers.get_mut().expect("the solver counts firings")
    }
}

impl Observer for Firings {
    fn interests(&self) -> Interests {
        Interests { firings: true, ..Interests::default() }
    }

    fn fired(&mut self, rule: RuleId) {
        self.counts[rule.0 as usize] += 1;
    }
}
