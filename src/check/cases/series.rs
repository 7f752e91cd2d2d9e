//! The numbered cases of a property: tests the case with a given number, and counts it.

use super::case::{Candidate, Case, Outcome, Tested};
use super::explore::{Exploration, test_explored};
use super::firings::Firings;
use super::random::test_drawn;
use super::tally::Tally;
use super::tester::Tester;
use crate::engine::Halt;
use crate::generate::Enumeration;
use std::sync::Arc;

/// The effort of a case beside its draws and its test.
const EFFORT_OF_CASE: u64 = 40;

/// How a number gives a case.
#[derive(Clone)]
pub enum Strategy<'c> {
    /// Each is drawn afresh.
    Random,
    /// Later ones grow from earlier ones.
    Exploring(Arc<Exploration>),
    /// They are those of an enumeration.
    Exhaustive(&'c Enumeration),
}

/// The cases of a property. Each follows from the seed and its number.
pub struct Series<'c> {
    /// What runs the property on them.
    pub tester: Tester<'c>,
    strategy: Strategy<'c>,
}

impl<'c> Series<'c> {
    /// The cases that `strategy` gives. Several series may share one.
    pub fn new(mut tester: Tester<'c>, strategy: Strategy<'c>) -> Series<'c> {
        if let Strategy::Exploring(_) = strategy {
            let calculus = tester.calculus();
            tester.drawer.is_exploring = true;
            Firings::of_mut(&mut tester.assumptions.solver).note_features(calculus);
        }
        Series { tester, strategy }
    }

    /// Says that the case `index` was begun or taken, and will not be tested.
    pub fn give_up_at(&self, index: u64) {
        if let Strategy::Exploring(exploration) = &self.strategy {
            exploration.end_at(index);
        }
    }

    /// If it has its exploration to itself: tests the cases that the case `index` rests on, and counts none.
    pub fn catch_up(&mut self, index: u64) {
        let (Strategy::Exploring(exploration), Some(length)) =
            (&mut self.strategy, self.tester.property().stretch_length())
        else {
            return;
        };
        if !(index - index % length..=index).contains(&exploration.next()) {
            *exploration = Arc::new(Exploration::new(length, index, 1));
        }
        for earlier in exploration.next()..index {
            test_explored(exploration, &mut self.tester, earlier, &mut Tally::default());
        }
    }

    /// Whether the cases are those of an enumeration.
    pub fn is_exhaustive(&self) -> bool {
        matches!(self.strategy, Strategy::Exhaustive(_))
    }

    /// The counts of none of its cases.
    pub fn empty_tally(&self) -> Tally {
        Tally::new(self.tester.calculus(), self.tester.property())
    }

    /// Tests the case `index`, counts it in `tally`, and gives it if it fails. It waits for any cases that it rests on.
    pub fn test(&mut self, index: u64, tally: &mut Tally) -> Option<Case> {
        let (effort, nodes) = (self.tester.effort(), tally.nodes);
        let failure = self.test_and_count(index, tally);
        tally.effort += self.tester.effort() - effort + EFFORT_OF_CASE + tally.nodes - nodes;
        for (rule, cost) in self.tester.drawer.generator.take_costs() {
            *tally.costs.entry(rule).or_default() += cost;
        }
        failure
    }

    fn test_and_count(&mut self, index: u64, tally: &mut Tally) -> Option<Case> {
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
                tally.hashes.push(case.hash());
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
            Strategy::Exploring(exploration) => test_explored(exploration, &mut self.tester, index, tally),
            Strategy::Exhaustive(enumeration) => {
                let tested = test_enumerated(&mut self.tester, enumeration, index);
                tally.discards += u64::from(tested.is_none());
                tested
            }
        }
    }

    fn count_rules(&self, tally: &mut Tally) {
        for rule in Firings::of(&self.tester.assumptions.solver).rules() {
            if let Some(cases) = tally.fired.get_mut(rule.0 as usize) {
                *cases += 1;
            }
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
