//! What is counted of a number of cases.

use super::case::Case;
use crate::check::property::Property;
use crate::engine::Halt;
use crate::generate::{Costs, Obstacle};
use crate::load::Calculus;
use std::collections::BTreeMap;

/// The counts of some cases of one property.
#[derive(Clone, Default)]
pub struct Tally {
    /// Cases on which the claim was decided.
    pub cases: u64,
    /// Draws that gave no instance, or one that does not meet the assumptions.
    pub discards: u64,
    /// Cases of which every draw was discarded.
    pub abandoned: u64,
    /// The sum of the sizes of the decided cases.
    pub nodes: u64,
    /// Their hashes, until whoever counts the distinct ones takes them.
    pub hashes: Vec<u64>,
    /// The work of all the draws and tests, in calls of the solver or their equivalent.
    pub effort: u64,
    /// What the generator has spent on each rule, if it was asked to note that.
    pub costs: Costs,
    /// Cases in which an evaluation in the assumptions did not end.
    pub unended: u64,
    /// The undecided cases, by the limit that they reached.
    pub halts: BTreeMap<Halt, u64>,
    /// The first of those, with its number.
    pub first_undecided: Option<(u64, Case)>,
    /// The smallest of those that a search left undecided, with its number.
    pub suspect: Option<(u64, Case)>,
    /// A draw of the first abandoned case that did not meet the assumptions.
    pub first_discarded: Option<Case>,
    /// The draws that gave no instance, by what stood in the way.
    pub obstacles: BTreeMap<Obstacle, u64>,
    /// For each cover condition, the cases that met it.
    pub covers: Vec<u64>,
    /// For each rule, the cases in which it fired.
    pub fired: Vec<u64>,
    /// One for each prescribed root.
    pub roots: Vec<RootTurns>,
}

/// How a rule has fared at the root.
#[derive(Clone, Copy, Default)]
pub struct RootTurns {
    /// How many cases were its turn.
    pub turns: u64,
    /// How many of those were decided.
    pub cases: u64,
}

impl Tally {
    /// That of no cases.
    pub fn new(calculus: &Calculus, property: &Property) -> Tally {
        Tally {
            covers: vec![0; property.covers.len()],
            fired: vec![0; calculus.rules.len()],
            roots: vec![RootTurns::default(); property.roots.len()],
            ..Tally::default()
        }
    }

    /// Adds the cases that come next, but for their hashes.
    pub fn add(&mut self, later: Tally) {
        self.cases += later.cases;
        self.discards += later.discards;
        self.abandoned += later.abandoned;
        self.unended += later.unended;
        self.nodes += later.nodes;
        self.effort += later.effort;
        for (rule, cost) in later.costs {
            *self.costs.entry(rule).or_default() += cost;
        }
        self.first_undecided = self.first_undecided.take().or(later.first_undecided);
        self.first_discarded = self.first_discarded.take().or(later.first_discarded);
        if let Some((index, case)) = &later.suspect {
            self.note_suspect(*index, case);
        }
        add_by_key(&mut self.halts, later.halts);
        add_by_key(&mut self.obstacles, later.obstacles);
        add_by_position(&mut self.covers, &later.covers);
        add_by_position(&mut self.fired, &later.fired);
        for (sum, root) in self.roots.iter_mut().zip(later.roots) {
            sum.turns += root.turns;
            sum.cases += root.cases;
        }
    }

    /// Every draw of a case has come to nothing. `discarded` is one that did not meet the assumptions.
    pub fn abandon(&mut self, discarded: Option<Case>) {
        self.abandoned += 1;
        self.first_discarded = self.first_discarded.take().or(discarded);
    }

    /// A search has left the case `index` undecided.
    pub fn note_suspect(&mut self, index: u64, case: &Case) {
        if self.suspect.as_ref().is_none_or(|(_, least)| case.size() < least.size()) {
            self.suspect = Some((index, case.clone()));
        }
    }

    /// The cases that a limit left undecided.
    pub fn undecided(&self) -> u64 {
        self.halts.values().sum()
    }

    /// The undecided cases in which an evaluation did not end.
    pub fn unended_claims(&self) -> u64 {
        self.halts.iter().filter(|(halt, _)| halt.is_unended()).map(|(_, count)| count).sum()
    }

    /// The cases that came to no verdict, for whatever reason.
    pub fn lost(&self) -> u64 {
        self.abandoned + self.unended + self.undecided()
    }
}

fn add_by_key<K: Ord>(sums: &mut BTreeMap<K, u64>, counts: BTreeMap<K, u64>) {
    for (key, count) in counts {
        *sums.entry(key).or_default() += count;
    }
}

fn add_by_position(sums: &mut [u64], counts: &[u64]) {
    for (sum, count) in sums.iter_mut().zip(counts) {
        *sum += count;
    }
}
