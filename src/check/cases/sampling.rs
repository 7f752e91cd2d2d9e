//! Cases as values in their own right, for callers that print them or bring their own claims.

use super::case::{Candidate, Outcome, Values, drawn_values, is_smaller, show_values};
use super::random::ATTEMPTS;
use super::tester::Tester;
use crate::calculus::{Slot, Statement};
use crate::engine::{Flow, Halt};
use crate::generate::{Enumeration, Obstacle};
use crate::notation::{Quoter, Stated, show};
use std::collections::BTreeSet;

/// How often a case is drawn if there are instances, and the `given` clauses refuse them. A run can do without a
/// case, but one that is asked for by its number cannot be skipped.
const MOST_ATTEMPTS: u64 = 10 * ATTEMPTS;

/// A case that meets the assumptions of its property.
pub struct Sample {
    /// Its number.
    pub index: u64,
    /// Its values.
    pub values: Values,
    /// The judgments that the `for all` clauses state of it.
    statements: Vec<Statement>,
}

/// Finds cases of a property, and tests nothing of them.
pub struct Sampling<'c>(Tester<'c>);

impl<'c> Sampling<'c> {
    /// The cases of `tester`, the largest of which use about `size` recursive rules.
    pub fn new(mut tester: Tester<'c>, size: u32) -> Sampling<'c> {
        tester.drawer.size = size;
        Sampling(tester)
    }

    /// The first cases of a run are kept small. From this number on, they are typical.
    pub fn first_typical(&self) -> u64 {
        u64::from(self.0.drawer.size) * self.0.property().roots.len().max(1) as u64
    }

    /// The case `index`. The error is what last stood in the generator's way, if anything did.
    pub fn draw(&mut self, index: u64) -> Result<Sample, Option<Obstacle>> {
        let (mut obstacle, mut has_instances) = (None, false);
        for attempt in 0..MOST_ATTEMPTS {
            if attempt == ATTEMPTS && !has_instances {
                break;
            }
            match self.0.drawer.draw(index, attempt) {
                Ok(case) => {
                    has_instances = true;
                    if let Ok(Some(statements)) = self.0.assumptions.statements(&case.values) {
                        return Ok(Sample { index, values: case.values, statements });
                    }
                }
                Err(found) => obstacle = Some(found),
            }
        }
        Err(obstacle)
    }

    /// Visits each case of `enumeration` that meets the assumptions. Gives the limit that first left a case
    /// undecided, if one did.
    pub fn enumerate(
        &mut self,
        enumeration: &Enumeration,
        mut visit: impl FnMut(&Self, Sample) -> Flow,
    ) -> Option<Halt> {
        let mut undecided = None;
        for index in 0..enumeration.count() {
            let Some(Candidate { case, halt }) = self.0.enumerated(enumeration, index) else { continue };
            match (self.0.assumptions.statements(&case.values), halt) {
                (Ok(None), _) => {}
                (Err(halt), _) | (_, Some(halt)) => undecided = undecided.or(Some(halt)),
                (Ok(Some(statements)), None) => {
                    if visit(self, Sample { index, values: case.values, statements }) == Flow::Stop {
                        break;
                    }
                }
            }
        }
        undecided
    }

    /// The smaller cases that differ from `values` at one place; `None` if there is no such place.
    pub fn smaller_at(&mut self, values: &Values, site: usize) -> Option<Vec<Values>> {
        let editor = self.0.drawer.editor(values);
        if site >= editor.sites() {
            return None;
        }
        let current = drawn_values(self.0.property(), values);
        let mut smaller = Vec::new();
        for drawn in editor.simplifications(site).filter(|drawn| is_smaller(drawn, &current)) {
            if let Some(case) = self.0.edited(drawn, None)
                && self.0.outcome(&case.values) == Outcome::Passed
            {
                smaller.push(case.values);
            }
        }
        Some(smaller)
    }

    /// The judgments that the `for all` clauses state of `sample`, as text.
    pub fn show_judgments(&self, sample: &Sample) -> Vec<String> {
        let calculus = self.0.calculus();
        let terms = sample.statements.iter().flat_map(|statement| statement.args.iter());
        let mut quoter = Quoter::new(&calculus.syntax, terms);
        let show =
            |statement: &Statement| show(&calculus.syntax, &statement.quote_in_full(calculus, &mut quoter));
        sample.statements.iter().map(show).collect()
    }

    /// Each drawn metavariable with its value as text.
    pub fn show_drawn(&self, sample: &Sample) -> Vec<(String, String)> {
        show_values(self.0.calculus(), self.0.property(), &sample.values)
    }

    /// Each named metavariable of the `for all` clauses, drawn or computed, with its text and size.
    pub fn show_all(&mut self, values: &Values) -> Option<Vec<(String, String, usize)>> {
        let (calculus, property) = (self.0.calculus(), self.0.property());
        let values = self.0.assumptions.complete(values)?;
        let slots: BTreeSet<Slot> =
            property.generated_subgoals().flat_map(|subgoal| subgoal.slots()).collect();
        let mut quoter = Quoter::new(&calculus.syntax, slots.iter().map(|&slot| &values[slot as usize]));
        let shown = slots.iter().filter_map(|&slot| {
            let (meta, value) = (&property.metas[slot as usize], &values[slot as usize]);
            Some((meta.name.as_ref()?.to_string(), quoter.text(value, meta.sort), value.size()))
        });
        Some(shown.collect())
    }
}
