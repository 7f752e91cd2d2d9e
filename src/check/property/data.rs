//! A property, as it is tested.

use crate::calculus::{RuleId, Slot, Subgoal};
use crate::engine::Plan;
use crate::generate::Clauses;
use crate::source::Place;
use crate::term::Term;
use std::ops::Deref;

/// The length of a stretch of cases, unless a property says `explore`.
const STRETCH: u64 = 1 << 16;
/// How many cases make a whole run, unless a property says `cases`.
const CASES: u64 = 1000;

/// A claim about a calculus.
pub struct Property {
    /// Its name.
    pub name: String,
    /// What it is in the paper; may be empty.
    pub title: String,
    /// Its name in its file.
    pub place: Place,
    /// What it says.
    pub clauses: Clauses,
    /// The premises of its `for all` and `given` clauses.
    pub assumed: Vec<Subgoal>,
    /// Those of its claim.
    pub claimed: Vec<Subgoal>,
    /// The rules that take turns at the root of the clause that says `by`.
    pub roots: Vec<RuleId>,
    /// Whether a clause asks the oracle.
    pub asks: bool,
    /// Whether the prover is asked before a search.
    pub uses_theory: bool,
    /// Kinds of case to count.
    pub covers: Vec<Cover>,
    /// Saved cases, which are tested first.
    pub regressions: Vec<Regression>,
    /// How many cases it asks for. With none, a run has a fixed amount of work.
    pub cases: Option<u64>,
    /// The largest size to generate at.
    pub size: u32,
    /// If present, a run tests every case up to this size, unless it is told how many or how long.
    pub exhaustive: Option<u32>,
    /// What `explore` says of the length of a stretch of cases, in which later ones grow from earlier ones.
    pub stretch: Option<u64>,
    /// The share of cases, in percent, that may be undecided in a run that passes.
    pub undecided: f64,
    /// Whether a counterexample is the expected result.
    pub expects_failure: bool,
    /// Whether most draws are expected to give no case. One is then given up sooner, and a few make a pass.
    pub has_scarce_cases: bool,
}

impl Deref for Property {
    type Target = Clauses;

    fn deref(&self) -> &Clauses {
        &self.clauses
    }
}

/// A kind of case that a run counts.
pub struct Cover {
    /// What reports call it.
    pub label: String,
    /// The share of cases, in percent, below which the run does not count as a pass.
    pub at_least: Option<f64>,
    /// Premises that must hold, if it has any.
    pub condition: Option<Plan>,
    /// The named metavariables that only those premises have.
    pub slots: Vec<Slot>,
    /// Otherwise, rules of which one must have fired.
    pub using: Vec<RuleId>,
}

/// A saved case.
pub struct Regression {
    /// Its block.
    pub place: Place,
    /// Indexed by [`Slot`].
    pub values: Vec<Option<Term>>,
}

impl Property {
    /// One with no clauses, and the default settings.
    pub(crate) fn empty(place: Place) -> Property {
        Property {
            name: String::new(),
            title: String::new(),
            place,
            clauses: Clauses { fuel: 1000, ..Clauses::default() },
            assumed: Vec::new(),
            claimed: Vec::new(),
            roots: Vec::new(),
            asks: false,
            uses_theory: true,
            covers: Vec::new(),
            regressions: Vec::new(),
            cases: None,
            size: 20,
            exhaustive: None,
            stretch: None,
            undecided: 0.0,
            expects_failure: false,
            has_scarce_cases: false,
        }
    }

    /// How many cases make a run so long that chance is no excuse for a missed share. It is also how many to test where
    /// the work is not counted.
    pub fn usual_cases(&self) -> u64 {
        self.cases.unwrap_or(CASES)
    }

    /// The length of its stretches, unless each of its cases is drawn afresh.
    pub fn stretch_length(&self) -> Option<u64> {
        let may_explore = self.roots.is_empty() && !self.has_scarce_cases && self.drawn().next().is_some();
        Some(self.stretch.unwrap_or(STRETCH)).filter(|&length| may_explore && length > 1)
    }

    /// Whether its `cover` clauses are steps on the way to a rare fault.
    pub fn is_led_by_covers(&self) -> bool {
        self.stretch.is_some() && !self.covers.is_empty()
    }

    /// The drawn metavariable that has this `label`.
    pub fn drawn_slot(&self, label: &str) -> Option<Slot> {
        self.drawn().find(|&slot| self.label(slot) == label)
    }

    /// What the generator makes true.
    pub fn generated_subgoals(&self) -> impl Iterator<Item = &Subgoal> {
        self.drawings.iter().flat_map(|drawing| &drawing.goals)
    }

    /// What reports and regressions call the metavariable in `slot`.
    pub fn label(&self, slot: Slot) -> String {
        let unnamed = || self.metas[..=slot as usize].iter().filter(|meta| meta.name.is_none()).count();
        self.metas[slot as usize]
            .name
            .as_ref()
            .map_or_else(|| format!("_{}", unnamed()), |name| name.to_string())
    }
}
