//! Replays the proof of an earlier goal with other variables, and at other abstract terms. The result is
//! checked like any other, so none of this is trusted.

use super::apply::Applier;
use super::derive::{Scope, derive};
use super::given::{Earlier, Given};
use super::proof::{Found, Proof};
use super::stop::Stop;
use super::weaken::{args_of, widened};
use crate::engine::{Statement, Terms};
use crate::load::Calculus;
use crate::prove::statement::holds;
use crate::prove::theory::{Equality, Theory};
use crate::term::{Name, Term, with_stack};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// A proof of `goal` from an earlier goal with the same terms, in either order.
pub fn reuse(applier: &mut Applier, given: &Given, goal: &Statement) -> Found {
    let Some(equality) = applier.theory.equality else { return Ok(None) };
    let (calculus, sort) = (applier.calculus, equality.sort(applier.calculus));
    let subjects = |statement| args_of(calculus, statement, |found| found == sort).cloned().collect();
    let terms: Terms = subjects(goal);
    for earlier in given.general() {
        let mut patterns: Terms = subjects(&earlier.proof.conclusion);
        for _ in 0..2 {
            let mut replay = Replay::new(applier, earlier);
            if patterns.len() == terms.len()
                && patterns.iter().zip(&terms).all(|(pattern, term)| replay.matches(pattern, term))
                && let Some(proof) = replay.prove(applier, goal)?
            {
                return Ok(Some(proof));
            }
            patterns.reverse();
        }
    }
    Ok(None)
}

/// Proofs that the term at `position` equals another, by earlier equations.
pub fn rewrite_by_earlier(
    applier: &mut Applier,
    given: &Given,
    equality: Equality,
    position: &Statement,
) -> Result<Vec<Rc<Proof>>, Stop> {
    let mut found = Vec::new();
    for earlier in given.general().filter(|earlier| earlier.proof.conclusion.relation == equality.relation) {
        let equation = &earlier.proof.conclusion;
        let (pattern, mut replay) = (equality.left_of(equation), Replay::new(applier, earlier));
        // An equation whose left side is a bare variable would apply everywhere.
        if pattern.size() > 1 && replay.matches(pattern, equality.left_of(position)) {
            let goal = position.with_arg(equality.right, &replay.instantiate(equality.right_of(equation), 0));
            found.extend(replay.prove(applier, &goal)?);
        }
    }
    Ok(found)
}

/// One use of an earlier goal.
struct Replay<'r> {
    calculus: &'r Calculus,
    theory: &'r Theory,
    earlier: &'r Earlier,
    /// What its variables and abstract terms stand for.
    assignment: FxHashMap<Name, Term>,
}

impl<'r> Replay<'r> {
    fn new<'c: 'r>(applier: &Applier<'c>, earlier: &'r Earlier) -> Replay<'r> {
        Replay {
            calculus: applier.calculus,
            theory: applier.theory,
            earlier,
            assignment: FxHashMap::default(),
        }
    }

    fn contexts(&self, statement: &'r Statement) -> impl Iterator<Item = &'r Term> + use<'r> {
        let theory = self.theory;
        args_of(self.calculus, statement, |sort| theory.contexts.contains(&sort))
    }

    /// Extends the assignment so that it takes `pattern`, a term of the earlier goal, to `term`.
    fn matches(&mut self, pattern: &Term, term: &Term) -> bool {
        if let Term::Name(name) = pattern {
            let mut contexts = self.contexts(&self.earlier.proof.conclusion);
            let is_variable =
                term.as_name().is_some() && contexts.any(|context| context.lookup(pattern).is_some());
            if is_variable || self.calculus.syntax.is_opaque(name) {
                return self.assignment.entry(name.clone()).or_insert_with(|| term.clone()) == term;
            }
        }
        match (pattern.shape(), term.shape()) {
            (Some(first), Some(second)) if first.code() == second.code() => with_stack(|| {
                pattern.kids().iter().zip(term.kids()).all(|(pattern, term)| self.matches(pattern, term))
            }),
            _ => pattern == term,
        }
    }

    /// The types of the variables may fix abstract terms that the terms themselves do not mention.
    fn matches_contexts(&mut self, goal: &'r Statement) -> bool {
        for (old, new) in self.contexts(&self.earlier.proof.conclusion).zip(self.contexts(goal)) {
            for entry in old.entries() {
                let key = self.instantiate(entry.key(), 0);
                if !new.lookup(&key).is_some_and(|other| self.matches(entry, other)) {
                    return false;
                }
            }
        }
        true
    }

    /// `term` under the assignment, with `shift` added to the numbers of its other fresh names.
    fn instantiate(&self, term: &Term, shift: u32) -> Term {
        term.rewrite(0, &mut |part, _| {
            let name = part.as_name()?;
            Some(self.assignment.get(name).cloned().unwrap_or(Term::Name(shifted(name, shift))))
        })
    }

    /// A proof of `goal` from the earlier goal under the assignment, by the theory's `reuse` item.
    fn prove(mut self, applier: &mut Applier, goal: &'r Statement) -> Found {
        applier.solver.check_clock()?;
        if !self.matches_contexts(goal) {
            return Ok(None);
        }
        let shift = Term::newest_name_in(goal.args.iter());
        let replace = |statement: &Statement| {
            Statement::new(statement.relation, statement.args.iter().map(|arg| self.instantiate(arg, shift)))
        };
        for assumption in &self.earlier.assumptions {
            if !holds(&mut applier.solver, &replace(assumption))? {
                return Ok(None);
            }
        }
        let replayed = self.earlier.proof.map(&replace, &|name| shifted(name, shift));
        let fact = widened(self.calculus, self.theory, &replayed, goal).named(&self.earlier.name);
        if !applier.is_formed(&fact.conclusion)? {
            return Ok(None);
        }
        let scope =
            Scope { means: &self.theory.reuse, facts: &[fact], lemma: None, names: Vec::new(), search: None };
        derive(applier, scope, goal)
    }
}

fn shifted(name: &Name, shift: u32) -> Name {
    if name.id == 0 { name.clone() } else { Name::new(name.sort, name.text.clone(), name.id + shift) }
}
