//! One run of one search: tries its tactics in order at each goal, and backtracks.

use super::sketch::Sketch;
use super::tactics::sketches;
use crate::calculus::Statement;
use crate::prove::equations::Memory;
use crate::prove::rules::{Found, Proof, Prover, Stop};
use crate::prove::theory::{Commitment, Tactic};
use crate::term::with_stack;
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// What has been found under one set of rules. It outlasts a run.
#[derive(Default)]
pub struct Tables {
    proved: FxHashMap<Statement, Rc<Proof>>,
    equations: Memory,
}

/// How a run ended.
pub struct Searched {
    /// The proof, if one was found.
    pub found: Found,
    /// Whether more credit or work might have helped.
    pub was_cut_short: bool,
    /// Goals that failed with no subgoal to blame.
    pub dead_ends: Vec<Statement>,
}

/// Searches a proof of `goal`, using `rarely` tactics at most `credit` times along a branch.
pub fn search(
    prover: &mut Prover,
    tables: &mut Tables,
    tactics: &[Tactic],
    goal: &Statement,
    credit: u32,
) -> Searched {
    let mut search = Search {
        prover,
        tables,
        tactics,
        failed: FxHashMap::default(),
        was_cut_short: false,
        dead_ends: Vec::new(),
        detours: 0,
    };
    let found = search.solve(goal, credit);
    Searched { found, was_cut_short: search.was_cut_short, dead_ends: search.dead_ends }
}

struct Search<'s, 'p, 'c> {
    prover: &'s mut Prover<'p, 'c>,
    tables: &'s mut Tables,
    tactics: &'s [Tactic],
    /// The most credit with which each goal has failed. A goal in progress counts as failed.
    failed: FxHashMap<Statement, u32>,
    was_cut_short: bool,
    dead_ends: Vec<Statement>,
    /// How many uses of `rarely` tactics lie above the current goal.
    detours: u32,
}

impl Search<'_, '_, '_> {
    fn solve(&mut self, goal: &Statement, credit: u32) -> Found {
        if let Some(proof) = self.tables.proved.get(goal) {
            return Ok(Some(proof.clone()));
        }
        if let Some(proof) = self.prover.given.by_hypothesis(self.prover.applier, goal) {
            return Ok(Some(proof));
        }
        if self.failed.get(goal).is_some_and(|&failed| failed >= credit) {
            return Ok(None);
        }
        self.prover.spend(1)?;
        self.failed.insert(goal.clone(), u32::MAX);
        let dead_ends = self.dead_ends.len();
        let proof = with_stack(|| self.try_tactics(goal, credit))?;
        self.failed.insert(goal.clone(), credit);
        if let Some(proof) = &proof {
            self.dead_ends.truncate(dead_ends);
            self.tables.proved.insert(goal.clone(), proof.clone());
        } else if self.dead_ends.len() == dead_ends && self.detours == 0 {
            self.dead_ends.push(goal.clone());
        }
        Ok(proof)
    }

    fn try_tactics(&mut self, goal: &Statement, credit: u32) -> Found {
        for tactic in self.tactics {
            let cost = u32::from(tactic.commitment == Commitment::Rarely);
            if cost > credit && self.was_cut_short {
                continue;
            }
            let Some(sketches) = sketches(self.prover, &mut self.tables.equations, &tactic.action, goal)?
            else {
                self.was_cut_short = true;
                continue;
            };
            if sketches.is_empty() {
                continue;
            }
            if cost > credit {
                self.was_cut_short = true;
                continue;
            }
            for sketch in sketches {
                self.detours += cost;
                let proof = self.complete(sketch, credit - cost)?;
                self.detours -= cost;
                if proof.is_some() {
                    return Ok(proof);
                }
            }
            if tactic.commitment == Commitment::Always {
                break;
            }
        }
        Ok(None)
    }

    fn complete(&mut self, sketch: Sketch, credit: u32) -> Found {
        match sketch {
            Sketch::Done(proof) => Ok(Some(proof)),
            Sketch::Open(goal) => self.solve(&goal, credit),
            Sketch::Rule { rule, conclusion, premises, names } => {
                let premises = premises.into_iter().map(|premise| self.complete(premise, credit));
                let premises = premises.collect::<Result<Option<Vec<_>>, Stop>>()?;
                Ok(premises.map(|premises| Proof::new(rule, conclusion, premises, names)))
            }
        }
    }
}
