//! Replays a proof elsewhere: in a larger context, with other variables, at other abstract terms.
//! The result is checked like any other, so none of this is trusted.

use super::assumptions::holds;
use super::proof::Proof;
use super::script::Scope;
use super::theory::Equality;
use super::{Prover, Stop};
use crate::calculus::RuleId;
use crate::engine::{Statement, Terms};
use crate::load::Calculus;
use crate::term::{Name, SortId, Symbol, Term, with_stack};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// A goal that has been proved.
#[derive(Clone)]
pub struct Earlier {
    pub name: Symbol,
    pub proof: Rc<Proof>,
    pub assumptions: Vec<Statement>,
    /// The hypotheses and axioms that its derivation uses.
    pub hypotheses: Vec<Statement>,
    pub axioms: Vec<RuleId>,
}

/// What an earlier goal's variables and abstract terms stand for.
type Assignment = FxHashMap<Name, Term>;

/// The arguments of `statement` whose sort `wanted` accepts.
fn args_of<'s>(
    calculus: &'s Calculus,
    statement: &'s Statement,
    wanted: impl Fn(SortId) -> bool + 's,
) -> impl Iterator<Item = &'s Term> {
    let params = &calculus[statement.relation].params;
    statement.args.iter().zip(params).filter(move |(_, param)| wanted(param.sort)).map(|(arg, _)| arg)
}

impl Prover<'_> {
    fn is_context(&self, sort: SortId) -> bool {
        self.calculus.theory.contexts.contains(&sort)
    }

    /// `fact` with entries added to every context in it, if that makes its contexts those of `goal`.
    fn widened(&self, fact: &Rc<Proof>, goal: &Statement) -> Rc<Proof> {
        let calculus = self.calculus;
        let mut added = FxHashMap::<SortId, Term>::default();
        for &sort in &calculus.theory.contexts {
            let [old, new] = [&fact.conclusion, goal]
                .map(|statement| args_of(calculus, statement, move |found| found == sort).next());
            let entries = new
                .into_iter()
                .flat_map(Term::entries)
                .filter(|entry| old.is_none_or(|old| old.lookup(entry.key()).is_none()));
            added.insert(sort, Term::map_of(entries.cloned()));
        }
        let extend = |statement: &Statement| {
            let args = statement.args.iter().zip(&calculus[statement.relation].params);
            Statement::new(
                statement.relation,
                args.map(|(arg, param)| added.get(&param.sort).map_or(arg.clone(), |more| more.union(arg))),
            )
        };
        fact.map(&extend, &|name| name)
    }

    /// A proof of `goal`, if it is `fact` in a larger context.
    pub(super) fn weaken(&self, fact: &Rc<Proof>, goal: &Statement) -> Option<Rc<Proof>> {
        let [old, new] = [&fact.conclusion, goal]
            .map(|statement| args_of(self.calculus, statement, |sort| !self.is_context(sort)));
        (fact.conclusion.relation == goal.relation && old.eq(new))
            .then(|| self.widened(fact, goal))
            .filter(|proof| proof.conclusion == *goal)
    }

    /// The terms that a statement is about: its arguments of the sort that equations are between.
    fn subjects(&self, equality: Equality, statement: &Statement) -> Terms {
        let sort = self.calculus[equality.relation].params[equality.left].sort;
        args_of(self.calculus, statement, move |found| found == sort).cloned().collect()
    }

    /// A proof of `goal` from an earlier goal with the same terms.
    pub(super) fn reuse(&mut self, goal: &Statement) -> Result<Option<Rc<Proof>>, Stop> {
        let Some(equality) = self.calculus.theory.equality else { return Ok(None) };
        let terms = self.subjects(equality, goal);
        for earlier in self.earlier.iter().filter(|earlier| earlier.hypotheses.is_empty()) {
            let mut patterns = self.subjects(equality, &earlier.proof.conclusion);
            for _ in 0..2 {
                let mut assignment = Assignment::default();
                if patterns.len() == terms.len()
                    && patterns
                        .iter()
                        .zip(&terms)
                        .all(|(pattern, term)| self.assign(earlier, pattern, term, &mut assignment))
                    && let Some(proof) = self.adapt(earlier, assignment, goal)?
                {
                    return Ok(Some(proof));
                }
                patterns.reverse();
            }
        }
        Ok(None)
    }

    /// Proofs that the term at `position` equals another, by earlier equations.
    pub(super) fn rewrite_by_earlier(
        &mut self,
        equality: Equality,
        position: &Statement,
    ) -> Result<Vec<Rc<Proof>>, Stop> {
        let mut found = Vec::new();
        for earlier in self.earlier.iter().filter(|earlier| {
            earlier.hypotheses.is_empty() && earlier.proof.conclusion.relation == equality.relation
        }) {
            let (pattern, other) =
                (equality.left_of(&earlier.proof.conclusion), equality.right_of(&earlier.proof.conclusion));
            let mut assignment = Assignment::default();
            // An equation whose left side is a bare variable would apply everywhere.
            if pattern.size() > 1
                && self.assign(earlier, pattern, equality.left_of(position), &mut assignment)
            {
                let goal = position.with_arg(equality.right, &instantiate(other, &assignment, 0));
                found.extend(self.adapt(earlier, assignment, &goal)?);
            }
        }
        Ok(found)
    }

    fn assign(&self, earlier: &Earlier, pattern: &Term, term: &Term, assignment: &mut Assignment) -> bool {
        if let Term::Name(name) = pattern {
            let mut contexts =
                args_of(self.calculus, &earlier.proof.conclusion, |sort| self.is_context(sort));
            let is_variable =
                term.as_name().is_some() && contexts.any(|context| context.lookup(pattern).is_some());
            if is_variable || self.calculus.syntax.is_opaque(*name) {
                return assignment.entry(*name).or_insert_with(|| term.clone()) == term;
            }
        }
        match (pattern.shape(), term.shape()) {
            (Some(first), Some(second)) if first.code() == second.code() => with_stack(|| {
                pattern
                    .kids()
                    .iter()
                    .zip(term.kids())
                    .all(|(pattern, term)| self.assign(earlier, pattern, term, assignment))
            }),
            _ => pattern == term,
        }
    }

    fn adapt(
        &mut self,
        earlier: &Earlier,
        mut assignment: Assignment,
        goal: &Statement,
    ) -> Result<Option<Rc<Proof>>, Stop> {
        let calculus = self.calculus;
        self.solver.check_clock()?;
        // The types of the variables may fix abstract terms that the terms themselves do not mention.
        let contexts =
            |statement| args_of(calculus, statement, |sort| calculus.theory.contexts.contains(&sort));
        for (old, new) in contexts(&earlier.proof.conclusion).zip(contexts(goal)) {
            for entry in old.entries() {
                let key = instantiate(entry.key(), &assignment, 0);
                if !new.lookup(&key).is_some_and(|other| self.assign(earlier, entry, other, &mut assignment))
                {
                    return Ok(None);
                }
            }
        }
        let shift = Term::newest_name_in(goal.args.iter());
        let replace = |statement: &Statement| {
            Statement::new(
                statement.relation,
                statement.args.iter().map(|arg| instantiate(arg, &assignment, shift)),
            )
        };
        for fact in earlier.assumptions.iter().map(replace) {
            if !holds(&mut self.solver, &fact)? {
                return Ok(None);
            }
        }
        let mut fact = self.widened(&earlier.proof.map(&replace, &|name| shifted(name, shift)), goal);
        Rc::get_mut(&mut fact).into_iter().for_each(|fact| fact.goal = Some(earlier.name));
        if !self.is_formed(&fact.conclusion)? {
            return Ok(None);
        }
        self.derive(&mut Scope::new(&calculus.theory.reuse, &[fact]), goal, 0)
    }
}

fn shifted(name: Name, shift: u32) -> Name {
    if name.id == 0 { name } else { Name::new(name.sort, name.text, name.id + shift) }
}

fn instantiate(term: &Term, assignment: &Assignment, shift: u32) -> Term {
    term.rewrite(0, &mut |part, _| {
        part.as_name().map(|name| assignment.get(&name).cloned().unwrap_or(Term::Name(shifted(name, shift))))
    })
}
