//! The numbered cases of a property: tests the case with a given number, and counts it.

use super::case::{Candidate, Case, Outcome, Tested};
use super::explore::Stretch;
use super::firings::Firings;
use super::random::test_drawn;
use super::tally::Tally;
use super::tester::Tester;
use crate::engine::Halt;
use crate::generate::Enumeration;

/// How a number gives a case.
enum Strategy<'c> {
    Random,
    Exploring(Stretch),
    Exhaustive(&'c Enumeration),
}

/// The cases of a property. Each follows from the seed and its number, whichever were tested before it.
pub struct Series<'c> {
    /// What runs the property on them.
    pub tester: Tester<'c>,
    strategy: Strategy<'c>,
}

impl<'c> Series<'c> {
    /// The cases of `enumeration`, or with none, those that the generator draws.
    pub fn new(tester: Tester<'c>, enumeration: Option<&'c Enumeration>) -> Series<'c> {
        let strategy = match (enumeration, tester.property().stretch) {
            (Some(enumeration), _) => Strategy::Exhaustive(enumeration),
            (None, Some(length)) => Strategy::Exploring(Stretch::new(length)),
            (None, None) => Strategy::Random,
        };
        Series { tester, strategy }
    }

    /// Whether the cases are those of an enumeration.
    pub fn is_exhaustive(&self) -> bool {
        matches!(self.strategy, Strategy::Exhaustive(_))
    }

    /// The counts of none of its cases.
    pub fn empty_tally(&self) -> Tally {
        Tally::new(self.tester.calculus(), self.tester.property())
    }

    /// Tests the case `index`, counts it in `tally`, and gives it if it fails.
    pub fn test(&mut self, index: u64, tally: &mut Tally) -> Option<Case> {
        let root = self.root_of(index);
        if let Some(root) = root {
            tally.roots[root].turns += 1;
        }
        let Tested { case, outcome } = self.find_and_test(index, tally)?;
        match outcome.clone() {
            Outcome::Discarded | Outcome::Halted(Halt::Time) => return None,
            Outcome::Halted(halt) => {
                if let Halt::Search(_) = halt {
                    tally.note_suspect(index, &case);
                }
                *tally.halts.entry(halt).or_default() += 1;
                tally.first_undecided.get_or_insert_with(|| (index, case.clone()));
            }
            Outcome::Unended => tally.unended += 1,
            Outcome::Passed | Outcome::Failed => {
                tally.cases += 1;
                tally.nodes += case.size() as u64;
                if let Some(root) = root {
                    tally.roots[root].cases += 1;
                }
            }
        }
        self.count_rules(tally);
        if matches!(outcome, Outcome::Passed | Outcome::Failed) {
            self.count_covers(tally);
        }
        (outcome == Outcome::Failed).then_some(case)
    }

    /// Which of the prescribed roots has its turn at the case `index`.
    fn root_of(&self, index: u64) -> Option<usize> {
        let roots = self.tester.property().roots.len() as u64;
        (roots > 0 && !self.is_exhaustive()).then(|| (index % roots) as usize)
    }

    /// The case `index` with its outcome, if one is found that meets the assumptions.
    fn find_and_test(&mut self, index: u64, tally: &mut Tally) -> Option<Tested> {
        match &mut self.strategy {
            Strategy::Random => test_drawn(&mut self.tester, index, tally),
            Strategy::Exploring(stretch) => stretch.test(&mut self.tester, index, tally),
            Strategy::Exhaustive(enumeration) => {
                let tested = test_enumerated(&mut self.tester, enumeration, index);
                tally.discards += u64::from(tested.is_none());
                tested
            }
        }
    }

    fn count_rules(&mut self, tally: &mut Tally) {
        let fired = &mut Firings::of_mut(&mut self.tester.assumptions.solver).counts;
        // A declarative derivation is never run, so its rules count where the generator used them.
        for rule in self.tester.drawer.trusted_rules() {
            fired[rule.0 as usize] += 1;
        }
        for (cases, &times) in tally.fired.iter_mut().zip(fired.iter()) {
            *cases += u64::from(times > 0);
        }
    }

    fn count_covers(&self, tally: &mut Tally) {
        for (index, cases) in tally.covers.iter_mut().enumerate() {
            *cases += u64::from(self.tester.covered.holds(index, &self.tester.assumptions.solver));
        }
    }
}

fn test_enumerated(tester: &mut Tester, enumeration: &Enumeration, index: u64) -> Option<Tested> {
    let Candidate { case, halt } = tester.enumerated(enumeration, index)?;
    let Tested { case, outcome } = tester.test(case).unless_discarded()?;
    Some(Tested { case, outcome: outcome.unless_halted(halt) })
}
