//! Proves a statement from a few facts by the means that one line of a script names.

use super::apply::Applier;
use super::names::Names;
use super::proof::{Found, Proof};
use super::stop::Stop;
use super::weaken::weaken;
use crate::calculus::{RuleId, Statement};
use crate::notation::Stated;
use crate::prove::theory::{Equality, Means};
use crate::term::with_stack;
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// One line of a proof stands for at most this many of its rules, one above another.
const MAX_DEPTH: usize = 16;

/// An account of a line that fails follows at most this many of its rules.
const MAX_BLAMED: usize = 3;

/// Runs the theory's search at a position on a statement. Searches use lines, so they come in as a closure.
type RunSearch<'l, 'c> = dyn FnMut(&mut Applier<'c>, usize, &Statement) -> Found + 'l;

/// What one line of a proof has to work with.
pub struct Scope<'l, 'c> {
    /// What the line names.
    pub means: &'l Means,
    /// The premises, and what the lines before it have proved.
    pub facts: &'l [Rc<Proof>],
    /// The lemma that is being proved, if the line is `by induction`.
    pub lemma: Option<RuleId>,
    /// The names that binders keep where they can.
    pub names: Names,
    /// Serves `by search`.
    pub search: Option<&'l mut RunSearch<'l, 'c>>,
}

/// Proves `goal` from the facts of `scope` by its means alone.
pub fn derive<'c>(applier: &mut Applier<'c>, scope: Scope<'_, 'c>, goal: &Statement) -> Found {
    Deriver { applier, scope, tried: FxHashSet::default() }.derive(goal, 0)
}

/// Why the rules of `scope` do not prove `goal`: the first that matches it, and the premise at which that fails.
pub fn blame<'c>(applier: &mut Applier<'c>, scope: Scope<'_, 'c>, goal: &Statement) -> Result<String, Stop> {
    let calculus = applier.calculus;
    let (mut deriver, mut goal) = (Deriver { applier, scope, tried: FxHashSet::default() }, goal.clone());
    if !deriver.applier.is_formed(&goal)? {
        return Ok("that does not meet its presuppositions".to_owned());
    }
    let (means, mut steps, mut passed) = (deriver.scope.means, Vec::new(), vec![goal.clone()]);
    while steps.len() < MAX_BLAMED {
        let Some((rule, fault)) = deriver.first_fault(&goal, &passed)? else { break };
        match fault {
            Ok(premise) => {
                steps.push(format!("{} needs `{}`", calculus[rule].name, premise.show(calculus)));
                passed.push(premise.clone());
                goal = premise;
            }
            Err(condition) => {
                steps.push(format!("{} {condition}", calculus[rule].name));
                return Ok(steps.join(", for which "));
            }
        }
    }
    let names: Vec<&str> = means.rules.iter().map(|&rule| calculus[rule].name.as_str()).collect();
    Ok(match (&steps[..], &names[..]) {
        ([], []) => "the line names no rule that concludes that".to_owned(),
        ([], _) => format!("none of {} concludes that", names.join(", ")),
        _ => steps.join(", for which ") + ", which the line does not derive",
    })
}

struct Deriver<'a, 'l, 'c> {
    applier: &'a mut Applier<'c>,
    scope: Scope<'l, 'c>,
    /// Goals that have failed, or are in progress.
    tried: FxHashSet<Statement>,
}

impl Deriver<'_, '_, '_> {
    fn fact(&self, goal: &Statement) -> Option<Rc<Proof>> {
        Proof::among(self.scope.facts, goal)
    }

    fn derive(&mut self, goal: &Statement, depth: usize) -> Found {
        if let Some(fact) = self.fact(goal) {
            return Ok(Some(fact));
        }
        self.applier.solver.check_clock()?;
        if depth > MAX_DEPTH || !self.tried.insert(goal.clone()) || !self.applier.is_formed(goal)? {
            return Ok(None);
        }
        let proof = with_stack(|| self.by_means(goal, depth))?;
        if proof.is_some() {
            self.tried.remove(goal);
        }
        Ok(proof)
    }

    fn by_means(&mut self, goal: &Statement, depth: usize) -> Found {
        let (calculus, theory, means) = (self.applier.calculus, self.applier.theory, self.scope.means);
        if means.weakens
            && let Some(proof) = self.scope.facts.iter().find_map(|fact| weaken(calculus, theory, fact, goal))
        {
            return Ok(Some(proof));
        }
        if let (Some(index), Some(search)) = (means.search, &mut self.scope.search)
            && let Some(proof) = search(self.applier, index, goal)?
        {
            return Ok(Some(proof));
        }
        let rules: Vec<RuleId> = means.rules.iter().copied().chain(self.scope.lemma).collect();
        match theory.equality_of(goal.relation) {
            Some(equality) if means.rewrites => self.by_rewriting(equality, &rules, goal, depth),
            _ => self.by_any(&rules, goal, depth + 1),
        }
    }

    /// Uses `rules` in either direction, at the root or under congruences.
    fn by_rewriting(
        &mut self,
        equality: Equality,
        rules: &[RuleId],
        goal: &Statement,
        depth: usize,
    ) -> Found {
        if equality.left_of(goal) == equality.right_of(goal) {
            return Ok(Some(equality.refl(goal)));
        }
        let flipped = equality.flipped(goal);
        let congruences: Vec<RuleId> =
            self.applier.theory.congruences.iter().map(|congruence| congruence.plan.rule).collect();
        // Congruence goes into smaller terms, so it does not count as depth.
        for (rules, depth) in [(rules, depth + 1), (&congruences[..], depth)] {
            if let Some(proof) = self.by_any(rules, goal, depth)? {
                return Ok(Some(proof));
            }
            if let Some(fact) = self.fact(&flipped) {
                return Ok(Some(equality.sym(fact)));
            }
            if let Some(proof) = self.by_any(rules, &flipped, depth)? {
                return Ok(Some(equality.sym(proof)));
            }
        }
        Ok(None)
    }

    /// The first rule that matches `goal`, with a premise that is not derived and not among `passed`; or else with the
    /// text of what it needs to apply.
    #[expect(clippy::type_complexity)]
    fn first_fault(
        &mut self,
        goal: &Statement,
        passed: &[Statement],
    ) -> Result<Option<(RuleId, Result<Statement, String>)>, Stop> {
        let (calculus, theory, mut unmet) = (self.applier.calculus, self.applier.theory, None);
        for &rule in self.scope.means.rules.iter().filter(|&&rule| calculus[rule].relation == goal.relation) {
            let Some(checking) = self.applier.checking_plan(rule) else { continue };
            let mut applies = false;
            for plan in [&checking].into_iter().chain(theory.choosing.get(&rule)) {
                for application in self.applier.backwards(plan, goal, self.scope.facts, &self.scope.names)? {
                    applies = true;
                    for premise in
                        application.premises.into_iter().filter(|premise| !passed.contains(premise))
                    {
                        if self.derive(&premise, 0)?.is_none() {
                            return Ok(Some((rule, Ok(premise))));
                        }
                    }
                }
            }
            if !applies && unmet.is_none() {
                unmet = self
                    .applier
                    .unmet_premise(&checking, goal, self.scope.facts, &self.scope.names)?
                    .map(|text| (rule, Err(text)));
            }
        }
        Ok(unmet)
    }

    /// Prefers an application whose premises are all facts.
    fn by_any(&mut self, rules: &[RuleId], goal: &Statement, depth: usize) -> Found {
        let (calculus, theory) = (self.applier.calculus, self.applier.theory);
        let mut candidates = Vec::new();
        for &rule in rules.iter().filter(|&&rule| calculus[rule].relation == goal.relation) {
            for plan in self.applier.checking_plan(rule).iter().chain(theory.choosing.get(&rule)) {
                for application in self.applier.backwards(plan, goal, self.scope.facts, &self.scope.names)? {
                    let known: Option<Vec<_>> =
                        application.premises.iter().map(|premise| self.fact(premise)).collect();
                    if let Some(premises) = known {
                        return Ok(Some(Proof::new(rule, goal.clone(), premises, application.names)));
                    }
                    candidates.push((rule, application));
                }
            }
        }
        for (rule, application) in candidates {
            let premises = application.premises.iter().map(|premise| self.derive(premise, depth));
            if let Some(premises) = premises.collect::<Result<Option<Vec<_>>, Stop>>()? {
                return Ok(Some(Proof::new(rule, goal.clone(), premises, application.names)));
            }
        }
        Ok(None)
    }
}
