//! Runs the proof of a lemma at one instance.

use super::apply::{asked, choose_names, names_in};
use super::proof::{Names, Proof};
use super::search::Purpose;
use super::theory::{Case, Means};
use super::{Prover, Stop};
use crate::calculus::RuleId;
use crate::engine::{Env, RulePlan, Statement};
use crate::kernel::fitting;
use crate::term::{Term, with_stack};
use rustc_hash::FxHashSet;
use std::cell::Cell;
use std::mem::{replace, take};
use std::rc::Rc;
use std::sync::Arc;

/// One line of a proof stands for at most this many of its rules, one above another.
const MAX_DEPTH: usize = 16;
/// The goals and rewrites that a line `by search` may try, and its uses of `rarely` along a branch.
const SEARCH_WORK: u64 = 20_000;
const SEARCH_CREDIT: u32 = 2;

/// What one line of a proof has to work with.
pub struct Scope<'s> {
    means: &'s Means,
    lemma: Option<RuleId>,
    facts: &'s [Rc<Proof>],
    names: Names,
    /// Goals that have failed, or are in progress.
    tried: FxHashSet<Statement>,
}

impl<'s> Scope<'s> {
    pub fn new(means: &'s Means, facts: &'s [Rc<Proof>]) -> Scope<'s> {
        Scope { means, lemma: None, facts, names: Vec::new(), tried: FxHashSet::default() }
    }

    fn fact(&self, goal: &Statement) -> Option<Rc<Proof>> {
        self.facts.iter().find(|fact| fact.conclusion == *goal).cloned()
    }
}

impl Prover<'_> {
    /// A proof of the same conclusion from the same premises, by the lemma's own proof.
    pub(super) fn by_script(&mut self, proof: &Proof, cases: &[Case]) -> Result<Option<Rc<Proof>>, Stop> {
        (self.failed_line, self.script_ran_out) = (None, false);
        cases.iter().find_map(|case| self.by_case(proof, case).transpose()).transpose()
    }

    fn by_case(&mut self, proof: &Proof, case: &Case) -> Result<Option<Rc<Proof>>, Stop> {
        let matching_hypotheses = Cell::new(true);
        let mut oracle = |relation, known: &[Option<Term>]| {
            Ok(match matching_hypotheses.get() {
                true => fitting(proof.premises.iter().map(|premise| &premise.conclusion), relation, known),
                false => asked(relation, known).into_iter().collect(),
            })
        };
        let (mut env, args) = (Env::new(&case.metas).asking(&mut oracle), &proof.conclusion.args);
        choose_names(&mut env, &case.metas, &case.names, args, &proof.names, proof.newest);
        let premise_terms = proof.premises.iter().flat_map(|premise| premise.conclusion.args.iter());
        self.solver.begin(args.iter().chain(&env.slots).chain(premise_terms));
        if !self.solver.matches_all(&case.inputs, args, &mut env)
            || !self.solver.holds(&case.hypotheses, &mut env)?
        {
            return Ok(None);
        }
        matching_hypotheses.set(false);
        let (mut facts, mut links) = (proof.premises.clone(), Vec::new());
        for line in &case.lines {
            env.trail.clear();
            self.solver.begin(args.iter().chain(&env.slots));
            if !self.solver.holds(&line.steps, &mut env)? {
                return Ok(None);
            }
            for goal in env.trail.iter().map(|answer| &answer.conclusion) {
                let names = names_in(&env, &case.metas, &case.names);
                let lemma = proof.rule.filter(|_| line.means.by_induction);
                let Some(derived) =
                    self.derive(&mut Scope { lemma, names, ..Scope::new(&line.means, &facts) }, goal, 0)?
                else {
                    self.failed_line = Some((line.place.clone(), goal.clone()));
                    return Ok(None);
                };
                if line.is_link { links.push(derived) } else { facts.push(derived) }
            }
        }
        let chain = self.calculus.theory.equality.and_then(|equality| equality.chain(&links));
        Ok(chain.or(facts.pop()))
    }

    /// Proves `goal` from the facts of `scope` by its means alone.
    pub(super) fn derive(
        &mut self,
        scope: &mut Scope,
        goal: &Statement,
        depth: usize,
    ) -> Result<Option<Rc<Proof>>, Stop> {
        if let Some(fact) = scope.fact(goal) {
            return Ok(Some(fact));
        }
        self.solver.check_clock()?;
        if depth > MAX_DEPTH || !scope.tried.insert(goal.clone()) || !self.is_formed(goal)? {
            return Ok(None);
        }
        let proof = with_stack(|| self.by_means(scope, goal, depth))?;
        if proof.is_some() {
            scope.tried.remove(goal);
        }
        Ok(proof)
    }

    fn by_means(
        &mut self,
        scope: &mut Scope,
        goal: &Statement,
        depth: usize,
    ) -> Result<Option<Rc<Proof>>, Stop> {
        let (theory, means) = (&self.calculus.theory, scope.means);
        if let Some(weakened) =
            scope.facts.iter().filter(|_| means.weakens).find_map(|fact| self.weaken(fact, goal))
        {
            return Ok(Some(weakened));
        }
        if let Some(index) = means.search
            && let Some(proof) = self.search_for_lemma(index, goal)?
        {
            return Ok(Some(proof));
        }
        let rules: Vec<RuleId> = means.rules.iter().copied().chain(scope.lemma).collect();
        let Some(equality) =
            theory.equality.filter(|equality| means.rewrites && equality.relation == goal.relation)
        else {
            return self.by_any(scope, &rules, goal, depth + 1);
        };
        if equality.left_of(goal) == equality.right_of(goal) {
            return Ok(Some(equality.refl(goal)));
        }
        let flipped = equality.flipped(goal);
        let congruences: Vec<RuleId> = theory.congruences.iter().map(|congruence| congruence.rule).collect();
        // Congruence goes into smaller terms, so it does not count as depth.
        for (rules, depth) in [(&rules, depth + 1), (&congruences, depth)] {
            if let Some(proof) = self.by_any(scope, rules, goal, depth)? {
                return Ok(Some(proof));
            }
            if let Some(proof) = scope
                .fact(&flipped)
                .map_or_else(|| self.by_any(scope, rules, &flipped, depth), |fact| Ok(Some(fact)))?
            {
                return Ok(Some(equality.sym(proof)));
            }
        }
        Ok(None)
    }

    /// Earlier goals and hypotheses are left out, for they may rest on the lemma.
    fn search_for_lemma(&mut self, index: usize, goal: &Statement) -> Result<Option<Rc<Proof>>, Stop> {
        let outer = (take(&mut self.earlier), take(&mut self.facts), replace(&mut self.work, SEARCH_WORK));
        let (_, found) = self.run_search(Purpose::Lemma, index, goal, SEARCH_CREDIT);
        (self.earlier, self.facts, self.work) = outer;
        if let Err(Stop::Budget) = found {
            self.script_ran_out = true;
            return Ok(None);
        }
        found
    }

    fn by_any(
        &mut self,
        scope: &mut Scope,
        rules: &[RuleId],
        goal: &Statement,
        depth: usize,
    ) -> Result<Option<Rc<Proof>>, Stop> {
        let calculus = self.calculus;
        let mut candidates = Vec::new();
        for &rule in rules.iter().filter(|&&rule| calculus[rule].relation == goal.relation) {
            for procedure in self.checking(rule).iter().chain(calculus.theory.choosing.get(&rule)) {
                for instance in self.instances(procedure, goal, scope.facts, &scope.names)? {
                    let known: Option<Vec<_>> =
                        instance.premises.iter().map(|premise| scope.fact(premise)).collect();
                    match known {
                        Some(premises) => {
                            return Ok(Some(Proof::new(rule, goal.clone(), premises, instance.names)));
                        }
                        None => candidates.push((rule, instance)),
                    }
                }
            }
        }
        for (rule, instance) in candidates {
            let premises = instance.premises.iter().map(|premise| self.derive(scope, premise, depth));
            if let Some(premises) = premises.collect::<Result<Option<Vec<_>>, Stop>>()? {
                return Ok(Some(Proof::new(rule, goal.clone(), premises, instance.names)));
            }
        }
        Ok(None)
    }

    pub(super) fn checking(&mut self, rule: RuleId) -> Option<Arc<RulePlan>> {
        self.checking
            .entry(rule)
            .or_insert_with(|| self.calculus.checking_plan(rule).ok().map(Arc::new))
            .clone()
    }
}
