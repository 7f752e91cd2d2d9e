//! Runs a property on one case, wherever that came from.

use super::assumptions::Assumptions;
use super::case::{Candidate, Case, Outcome, Tested, Values, show_values};
use super::claim::{Claim, Explanation, ThenClauses};
use super::covers::Covered;
use super::drawer::{Drawer, Source};
use super::firings::Firings;
use super::prover::TheoremProver;
use crate::calculus::RuleId;
use crate::check::property::Property;
use crate::engine::{Halt, Observer};
use crate::generate::Enumeration;
use crate::load::Calculus;
use crate::term::Term;
use std::time::Instant;

/// The steps of a search for what the prover has left undecided.
const STEPS_AFTER_PROVER: i64 = 3_000;

/// Tests the cases of one property on one thread.
pub struct Tester<'c> {
    pub(super) drawer: Drawer<'c>,
    pub(super) assumptions: Assumptions<'c>,
    claim: &'c dyn Claim,
    pub(super) covered: Covered<'c>,
    /// The effort that has gone into edits.
    pub(super) editing: u64,
}

impl<'c> Tester<'c> {
    /// One that tests the `then` clauses of `property`, and has no oracle.
    pub fn new(calculus: &'c Calculus, property: &'c Property, seed: u64, deadline: Option<Instant>) -> Self {
        Tester {
            drawer: Drawer::new(calculus, property, seed, deadline),
            assumptions: Assumptions::new(calculus, property, deadline),
            claim: &ThenClauses,
            covered: Covered::new(property),
            editing: 0,
        }
    }

    /// Lets `prover` decide the declarative premises, and a search those that it leaves undecided.
    pub fn asking(mut self, prover: &dyn TheoremProver) -> Tester<'c> {
        let has_theory = self.property().uses_theory && prover.has_theory(self.calculus());
        // Judgments that need a theory are mostly beyond a search, which would only be slow.
        self.drawer.searches = !has_theory;
        self.assumptions.solver.steps_after_oracle = has_theory.then_some(STEPS_AFTER_PROVER);
        if self.property().asks {
            self.assumptions.oracle = Some(match has_theory {
                true => prover.oracle(self.calculus(), self.assumptions.deadline()),
                false => Box::new(|_, _| Err(Halt::Undecided)),
            });
        }
        self
    }

    /// Tests `claim` in place of the `then` clauses.
    pub fn claiming(self, claim: &'c dyn Claim) -> Tester<'c> {
        Tester { claim, ..self }
    }

    /// The rules that it tests.
    pub fn calculus(&self) -> &'c Calculus {
        self.assumptions.calculus
    }

    /// The property that it tests.
    pub fn property(&self) -> &'c Property {
        self.assumptions.property
    }

    /// What its cases follow from.
    pub fn seed(&self) -> u64 {
        self.drawer.seed
    }

    /// The assumptions of that property.
    pub fn assumptions(&self) -> &Assumptions<'c> {
        &self.assumptions
    }

    /// Whether the deadline has not passed, and the user has not asked for an end.
    pub fn has_time(&self) -> bool {
        self.assumptions.solver.check_clock().is_ok()
    }

    /// Runs the property at `values`, without its `cover` clauses.
    pub(super) fn outcome(&mut self, values: &Values) -> Outcome {
        self.begin_case();
        self.claim.test(&mut self.assumptions, values, &mut |_, _| {})
    }

    /// Runs the property on `case`, and notes which `cover` clauses hold of it.
    pub(super) fn test(&mut self, case: Case) -> Tested {
        self.begin_case();
        let outcome = self
            .claim
            .test(&mut self.assumptions, &case.values, &mut |solver, env| self.covered.note(solver, env));
        // A declarative derivation is never run, so its rules count where the generator used them.
        let firings = Firings::of_mut(&mut self.assumptions.solver);
        for &rule in self.drawer.trusted_rules() {
            firings.fired(rule);
        }
        Tested { case, outcome }
    }

    /// The work of drawing and testing so far, which is the same on every machine.
    pub(super) fn effort(&self) -> u64 {
        self.drawer.generator.effort() + self.assumptions.solver.effort() + self.editing
    }

    /// Lets the generator keep the costs of the rules, for the tally.
    pub fn profiling(mut self) -> Tester<'c> {
        self.drawer.generator.profile();
        self
    }

    fn begin_case(&mut self) {
        self.covered.clear();
        Firings::of_mut(&mut self.assumptions.solver).clear();
    }

    /// The failing `case` and why it fails, as a report shows them.
    pub fn explain(&mut self, case: &Case) -> Explanation {
        self.assumptions.allow_for_reasons();
        self.claim.explain(&mut self.assumptions, &case.values).unwrap_or_else(|| Explanation {
            values: show_values(self.calculus(), self.property(), &case.values),
            reasons: Vec::new(),
        })
    }

    /// Whether an enumerated case is left out only if it is shown not to meet the assumptions.
    pub fn filters_exactly(&self) -> bool {
        !self.drawer.needs_derivation || (self.drawer.searches && self.property().roots.is_empty())
    }

    /// The case with `drawn` as its values, unless they fail something that the generator would have seen to.
    pub(super) fn candidate(
        &mut self,
        drawn: Vec<Term>,
        rule: Option<RuleId>,
        source: Source,
    ) -> Option<Candidate> {
        let mut values = self.drawer.known.clone();
        self.assumptions.solver.begin(&drawn);
        for (slot, value) in self.property().drawn().zip(drawn) {
            if !self.assumptions.has_sorted_fields(slot, &value) {
                return None;
            }
            values[slot as usize] = Some(value);
        }
        self.drawer.derive(Case { values, rule }, source, self.assumptions.solver.limits)
    }

    /// The case with `drawn` as its values, if they are known to meet all that the generator would have seen to.
    pub(super) fn edited(&mut self, drawn: Vec<Term>, rule: Option<RuleId>) -> Option<Case> {
        let Candidate { case, halt } = self.candidate(drawn, rule, Source::Edited)?;
        halt.is_none().then_some(case)
    }

    /// The case `index` of `enumeration`, with the first of the prescribed roots that derives it.
    pub(super) fn enumerated(&mut self, enumeration: &Enumeration, index: u64) -> Option<Candidate> {
        let drawn = enumeration.case(index)?;
        let roots = &self.property().roots;
        if roots.is_empty() {
            return self.candidate(drawn, None, Source::Enumerated);
        }
        let mut undecided = None;
        for &rule in roots {
            match self.candidate(drawn.clone(), Some(rule), Source::Enumerated) {
                Some(candidate) if candidate.halt.is_none() => return Some(candidate),
                other => undecided = undecided.or(other),
            }
        }
        undecided
    }

    /// `case`, which was made of parts of others, if its fields are in their sub-sorts.
    pub(super) fn well_sorted(&mut self, case: Case) -> Option<Case> {
        for (slot, value) in (0..).zip(&case.values) {
            if let Some(value) = value
                && !self.assumptions.has_sorted_fields(slot, value)
            {
                return None;
            }
        }
        Some(case)
    }
}
