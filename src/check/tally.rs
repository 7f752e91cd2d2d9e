//! What is counted of a stretch of cases.

use super::case::Case;
use super::property::Property;
use crate::engine::Halt;
use crate::generate::Obstacle;
use crate::load::Calculus;
use std::collections::BTreeMap;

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
    /// Cases in which an evaluation in the assumptions did not end.
    pub unended: u64,
    /// The undecided cases, by the limit that they reached.
    pub halts: BTreeMap<Halt, u64>,
    pub first_undecided: Option<(u64, Case)>,
    /// A draw of the first abandoned case that did not meet the assumptions.
    pub first_discarded: Option<Case>,
    pub obstacles: BTreeMap<Obstacle, u64>,
    /// For each cover condition, the cases that met it.
    pub covers: Vec<u64>,
    /// For each rule, the cases in which it fired.
    pub fired: Vec<u64>,
    /// For each prescribed root, how many cases were its turn, and how many of those were decided.
    pub roots: Vec<(u64, u64)>,
}

impl Tally {
    pub fn new(calculus: &Calculus, property: &Property) -> Tally {
        Tally {
            covers: vec![0; property.covers.len()],
            fired: vec![0; calculus.rules.len()],
            roots: vec![(0, 0); property.roots.len()],
            ..Tally::default()
        }
    }

    /// Adds the cases that come next.
    pub fn add(&mut self, later: Tally) {
        self.cases += later.cases;
        self.discards += later.discards;
        self.abandoned += later.abandoned;
        self.unended += later.unended;
        self.nodes += later.nodes;
        self.first_undecided = self.first_undecided.take().or(later.first_undecided);
        self.first_discarded = self.first_discarded.take().or(later.first_discarded);
        later.halts.into_iter().for_each(|(halt, count)| *self.halts.entry(halt).or_default() += count);
        later
            .obstacles
            .into_iter()
            .for_each(|(found, count)| *self.obstacles.entry(found).or_default() += count);
        for (sums, counts) in [(&mut self.covers, later.covers), (&mut self.fired, later.fired)] {
            sums.iter_mut().zip(counts).for_each(|(sum, count)| *sum += count);
        }
        self.roots
            .iter_mut()
            .zip(later.roots)
            .for_each(|(sum, count)| *sum = (sum.0 + count.0, sum.1 + count.1));
    }

    /// Cases whose assumptions ran out of fuel, and those that are undecided.
    pub fn halted(&self) -> (u64, u64) {
        (self.unended, self.halts.values().sum())
    }

    /// The undecided cases in which an evaluation did not end.
    pub fn unended_claims(&self) -> u64 {
        self.halts.iter().filter(|(halt, _)| halt.is_unended()).map(|(_, count)| count).sum()
    }
}
