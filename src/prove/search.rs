//! Goal-first search: tries the tactics of one `search` in order, and backtracks.

use super::normalise::{Extent, Rebuilt};
use super::proof::{Names, Proof};
use super::theory::{Action, Commitment, Equality, Tactic};
use super::{Prover, Stop, Tables};
use crate::calculus::RuleId;
use crate::engine::{RulePlan, Statement};
use crate::term::with_stack;
use rustc_hash::FxHashMap;
use std::rc::Rc;
use std::sync::Arc;

/// One run of one search.
pub struct Search<'t> {
    tactics: &'t [Tactic],
    /// The most credit with which each goal has failed. A goal in progress counts as failed.
    failed: FxHashMap<Statement, u32>,
    /// Whether more credit or work might have helped.
    pub was_cut_short: bool,
    /// Goals that failed with no subgoal to blame.
    pub dead_ends: Vec<Statement>,
    /// How many uses of `rarely` tactics lie above the current goal.
    detours: usize,
}

impl<'t> Search<'t> {
    fn new(tactics: &'t [Tactic]) -> Search<'t> {
        Search {
            tactics,
            failed: FxHashMap::default(),
            was_cut_short: false,
            dead_ends: Vec::new(),
            detours: 0,
        }
    }
}

/// What a search is run for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Purpose {
    Goal,
    Lemma,
}

/// A proof with gaps.
enum Sketch {
    Done(Rc<Proof>),
    Open(Statement),
    Rule(RuleId, Statement, Vec<Sketch>, Names),
}

impl<'c> Prover<'c> {
    /// Runs the theory's search at `index`, using `rarely` tactics at most `credit` times along a branch.
    pub(super) fn run_search(
        &mut self,
        purpose: Purpose,
        index: usize,
        goal: &Statement,
        credit: u32,
    ) -> (Search<'c>, Result<Option<Rc<Proof>>, Stop>) {
        let strategy = &self.calculus.theory.searches[index];
        let mut search = Search::new(&strategy.tactics);
        if purpose == Purpose::Goal && strategy.without.is_empty() {
            let found = self.solve(&mut search, goal, credit);
            return (search, found);
        }
        let own = self.other_tables.remove(&(purpose, index)).unwrap_or_else(|| {
            Tables::without(self.calculus, self.tables.off.iter().chain(&strategy.without).copied())
        });
        let outer = std::mem::replace(&mut self.tables, own);
        let found = self.solve(&mut search, goal, credit);
        self.other_tables.insert((purpose, index), std::mem::replace(&mut self.tables, outer));
        (search, found)
    }

    fn solve(
        &mut self,
        search: &mut Search,
        goal: &Statement,
        credit: u32,
    ) -> Result<Option<Rc<Proof>>, Stop> {
        if let Some(proof) = self.tables.proved.get(goal).cloned().or_else(|| self.hypothesis(goal)) {
            return Ok(Some(proof));
        }
        if search.failed.get(goal).is_some_and(|&failed| failed >= credit) {
            return Ok(None);
        }
        self.spend()?;
        search.failed.insert(goal.clone(), u32::MAX);
        let dead_ends = search.dead_ends.len();
        let proof = with_stack(|| self.try_tactics(search, goal, credit))?;
        search.failed.insert(goal.clone(), credit);
        match &proof {
            Some(proof) => {
                search.dead_ends.truncate(dead_ends);
                self.tables.proved.insert(goal.clone(), proof.clone());
            }
            None if search.dead_ends.len() == dead_ends && search.detours == 0 => {
                search.dead_ends.push(goal.clone())
            }
            None => {}
        }
        Ok(proof)
    }

    fn try_tactics(
        &mut self,
        search: &mut Search,
        goal: &Statement,
        credit: u32,
    ) -> Result<Option<Rc<Proof>>, Stop> {
        for tactic in search.tactics {
            let sketches = self.sketches(search, &tactic.action, goal)?;
            let (applies, is_rare) = (!sketches.is_empty(), tactic.commitment == Commitment::Rarely);
            let Some(credit) = credit.checked_sub(is_rare.into()) else {
                search.was_cut_short |= applies;
                continue;
            };
            for sketch in sketches {
                search.detours += usize::from(is_rare);
                let proof = self.complete(search, sketch, credit)?;
                search.detours -= usize::from(is_rare);
                if proof.is_some() {
                    return Ok(proof);
                }
            }
            if applies && tactic.commitment == Commitment::Always {
                break;
            }
        }
        Ok(None)
    }

    fn complete(
        &mut self,
        search: &mut Search,
        sketch: Sketch,
        credit: u32,
    ) -> Result<Option<Rc<Proof>>, Stop> {
        match sketch {
            Sketch::Done(proof) => Ok(Some(proof)),
            Sketch::Open(goal) => self.solve(search, &goal, credit),
            Sketch::Rule(rule, conclusion, premises, names) => {
                let premises = premises.into_iter().map(|premise| self.complete(search, premise, credit));
                let premises = premises.collect::<Result<Option<Vec<_>>, Stop>>()?;
                Ok(premises.map(|premises| Proof::new(rule, conclusion, premises, names)))
            }
        }
    }

    fn sketches(
        &mut self,
        search: &mut Search,
        action: &Action,
        goal: &Statement,
    ) -> Result<Vec<Sketch>, Stop> {
        let sketch = match (action, self.calculus.theory.equality) {
            (Action::Rules(procedures), _) => return self.by_rules(procedures, goal),
            (Action::Reuse, _) => self.reuse(goal)?.or_else(|| self.fact(goal)).map(Sketch::Done),
            (Action::Normalise, Some(equality)) => {
                self.with_half(search, |this| this.by_normal_forms(equality, goal))?
            }
            (Action::Saturate, Some(equality)) if goal.relation == equality.relation => {
                self.with_half(search, |this| this.saturate(equality, goal))?.map(Sketch::Done)
            }
            _ => None,
        };
        Ok(sketch.into_iter().collect())
    }

    /// Gives `attempt`, which may never end, half of the work that is left.
    fn with_half<T>(
        &mut self,
        search: &mut Search,
        attempt: impl FnOnce(&mut Self) -> Result<Option<T>, Stop>,
    ) -> Result<Option<T>, Stop> {
        let kept = self.work / 2;
        self.work -= kept;
        let result = attempt(self);
        self.work += kept;
        if let Err(Stop::Budget) = result {
            search.was_cut_short = true;
            return Ok(None);
        }
        result
    }

    fn by_rules(&mut self, procedures: &[Arc<RulePlan>], goal: &Statement) -> Result<Vec<Sketch>, Stop> {
        let [procedure, later @ ..] = procedures else { return Ok(vec![Sketch::Open(goal.clone())]) };
        let mut sketches = Vec::new();
        let is_hypothetical = self.calculus.theory.hypothetical.contains(&procedure.rule);
        if is_hypothetical && self.facts.is_empty() {
            return Ok(sketches);
        }
        'instances: for instance in self.instances(procedure, goal, self.facts, &[])? {
            let fact =
                instance.premises.first().and_then(|first| self.fact(first)).filter(|_| is_hypothetical);
            if is_hypothetical && fact.is_none() {
                continue;
            }
            for premise in &instance.premises {
                if !self.is_formed(premise)? {
                    continue 'instances;
                }
            }
            let around = |mut premises: Vec<Sketch>| {
                fact.iter().for_each(|fact| premises[0] = Sketch::Done(fact.clone()));
                Sketch::Rule(procedure.rule, goal.clone(), premises, instance.names.clone())
            };
            match instance.premises.split_last() {
                None => sketches.push(around(Vec::new())),
                Some((last, others)) => {
                    // A rule that leaves the goal as it is adds nothing to the proof.
                    let is_idle = last == goal && others.is_empty();
                    for inner in
                        self.by_rules(later, last)?.into_iter().filter(|_| !is_idle || !later.is_empty())
                    {
                        let premises =
                            |inner| others.iter().cloned().map(Sketch::Open).chain([inner]).collect();
                        sketches.push(if is_idle { inner } else { around(premises(inner)) });
                    }
                }
            }
        }
        Ok(sketches)
    }

    fn by_normal_forms(&mut self, equality: Equality, goal: &Statement) -> Result<Option<Sketch>, Stop> {
        if goal.relation != equality.relation {
            for procedure in &self.calculus.theory.replacements {
                if let Some(Rebuilt { instance, proofs }) =
                    self.normalise_parts(equality, procedure, goal, Extent::Full)?
                {
                    let premises = instance.premises.into_iter().zip(proofs);
                    let premises =
                        premises.map(|(premise, proof)| proof.map_or(Sketch::Open(premise), Sketch::Done));
                    return Ok(Some(Sketch::Rule(
                        procedure.rule,
                        goal.clone(),
                        premises.collect(),
                        instance.names,
                    )));
                }
            }
            return Ok(None);
        }
        let left = self.normalise(equality, &equality.start(goal), Extent::Full)?;
        let right = self.normalise(equality, &equality.end(goal), Extent::Full)?;
        let join =
            |conclusion, premises| Sketch::Rule(equality.transitivity, conclusion, premises, Vec::new());
        let after_left = left
            .as_ref()
            .map_or(goal.clone(), |left| goal.with_arg(equality.left, equality.right_of(&left.conclusion)));
        let rest = right.map(|right| {
            let middle =
                Sketch::Open(after_left.with_arg(equality.right, equality.right_of(&right.conclusion)));
            join(after_left.clone(), vec![middle, Sketch::Done(equality.sym(right))])
        });
        Ok(match left {
            Some(left) => {
                Some(join(goal.clone(), vec![Sketch::Done(left), rest.unwrap_or(Sketch::Open(after_left))]))
            }
            None => rest.or_else(|| {
                let is_trivial = goal.args[equality.left] == goal.args[equality.right];
                (is_trivial && !self.is_banned(equality.reflexivity, goal))
                    .then(|| Sketch::Done(equality.refl(goal)))
            }),
        })
    }
}
