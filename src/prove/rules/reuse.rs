//! Replays the proof of an earlier goal at other values of its variables, and at other abstract terms. The result is
//! checked like any other, so none of this is trusted.

use super::apply::Applier;
use super::derive::{Scope, derive};
use super::given::{Earlier, Given};
use super::proof::{Found, Proof};
use super::stop::Stop;
use super::weaken::{args_of, widened};
use crate::calculus::Statement;
use crate::load::Calculus;
use crate::prove::statement::holds;
use crate::prove::theory::{Equality, Means, Theory, name_sort};
use crate::term::{Name, Term, with_stack};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// A proof of `goal` from an earlier goal with the same terms, in either order.
pub fn reuse(applier: &mut Applier, given: &Given, goal: &Statement) -> Found {
    let theory = applier.theory;
    let sides = |statement: &Statement| {
        Some(theory.sides_of(statement.relation)?.map(|at| statement.args[at].clone()))
    };
    let Some(terms) = sides(goal) else { return Ok(None) };
    for earlier in given.general() {
        let Some(mut patterns) = sides(&earlier.proof.conclusion) else { continue };
        for _ in 0..2 {
            let mut replay = Replay::new(applier, earlier);
            if patterns.iter().zip(&terms).all(|(pattern, term)| replay.matches(pattern, term))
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
        if replay.variable(pattern).is_none()
            && pattern.size() > 1
            && replay.matches(pattern, equality.left_of(position))
        {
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
    /// What its names and abstract terms stand for.
    assignment: FxHashMap<Name, Term>,
    /// The variables that stand for terms which are none.
    values: FxHashMap<Name, Term>,
}

impl<'r> Replay<'r> {
    fn new<'c: 'r>(applier: &Applier<'c>, earlier: &'r Earlier) -> Replay<'r> {
        Replay {
            calculus: applier.calculus,
            theory: applier.theory,
            earlier,
            assignment: FxHashMap::default(),
            values: FxHashMap::default(),
        }
    }

    fn contexts(&self, statement: &'r Statement) -> impl Iterator<Item = &'r Term> + use<'r> {
        let theory = self.theory;
        args_of(self.calculus, statement, |sort| theory.contexts.contains(&sort))
    }

    /// Whether the earlier goal says the same of any other name in the place of `name`.
    fn is_general(&self, name: &Term) -> bool {
        let mut contexts = self.contexts(&self.earlier.proof.conclusion).peekable();
        contexts.peek().is_none() || contexts.any(|context| context.lookup(name).is_some())
    }

    /// The name of the variable that `pattern` is, if it is one of those.
    fn variable<'t>(&self, pattern: &'t Term) -> Option<&'t Name> {
        name_sort(&self.calculus.syntax, pattern.form()?)?;
        pattern.kids()[0].as_name().filter(|_| self.is_general(&pattern.kids()[0]))
    }

    /// Extends the assignment so that it takes `pattern`, a term of the earlier goal, to `term`.
    fn matches(&mut self, pattern: &Term, term: &Term) -> bool {
        if let Some(name) = self.variable(pattern).filter(|_| pattern.form() != term.form()) {
            let value = self.values.entry(name.clone()).or_insert_with(|| term.clone());
            return value == term && term.is_locally_closed() && !self.assignment.contains_key(name);
        }
        if let Term::Name(name) = pattern
            && (self.calculus.syntax.is_opaque(name)
                || (term.as_name().is_some() && self.is_general(pattern)))
        {
            let value = self.assignment.entry(name.clone()).or_insert_with(|| term.clone());
            return value == term && term.is_locally_closed() && !self.values.contains_key(name);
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
                if entry.key().as_name().is_some_and(|name| self.values.contains_key(name)) {
                    continue;
                }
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
            if let Some(value) = self.variable(part).and_then(|name| self.values.get(name)) {
                return Some(value.clone());
            }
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
            let args =
                statement.args.iter().zip(&self.calculus[statement.relation].params).map(|(arg, param)| {
                    let gone = self.values.keys().filter(|_| self.theory.contexts.contains(&param.sort));
                    self.instantiate(
                        &gone.fold(arg.clone(), |arg, name| arg.remove(&Term::Name(name.clone()))),
                        shift,
                    )
                });
            Statement::new(statement.relation, args)
        };
        for assumption in &self.earlier.assumptions {
            if !holds(&mut applier.solver, &replace(assumption))? {
                return Ok(None);
            }
        }
        // Most tries end here, before the whole proof is copied.
        let alone = Proof::supposed(&replace(&self.earlier.proof.conclusion));
        if !applier.is_formed(&widened(self.calculus, self.theory, &alone, goal).conclusion)? {
            return Ok(None);
        }
        let replayed = self.earlier.proof.map(&replace, &|name| shifted(name, shift));
        let mut fact = widened(self.calculus, self.theory, &replayed, goal);
        if !self.values.is_empty() {
            let Some(mended) = mend(applier, &fact, &mut FxHashMap::default())? else { return Ok(None) };
            fact = mended;
        }
        let fact = fact.named(&self.earlier.name);
        let scope =
            Scope { means: &self.theory.reuse, facts: &[fact], lemma: None, names: Vec::new(), search: None };
        derive(applier, scope, goal)
    }
}

fn shifted(name: &Name, shift: u32) -> Name {
    if name.id == 0 { name.clone() } else { Name::new(name.sort, name.text.clone(), name.id + shift) }
}

/// `proof`, in which terms have taken the places of variables, with reflexivity where that has spoilt a line.
fn mend(applier: &mut Applier, proof: &Rc<Proof>, done: &mut FxHashMap<*const Proof, Rc<Proof>>) -> Found {
    if let Some(mended) = done.get(&Rc::as_ptr(proof)) {
        return Ok(Some(mended.clone()));
    }
    applier.solver.check_clock()?;
    let (theory, conclusion) = (applier.theory, &proof.conclusion);
    let Some(plan) = proof.rule.and_then(|rule| applier.checking_plan(rule)) else { return Ok(None) };
    let mended = if applier.backwards(&plan, conclusion, &proof.premises, &proof.names)?.is_empty() {
        let reflexivities = theory.equalities.iter().map(|equality| equality.reflexivity);
        let means = Means {
            rules: reflexivities.chain(theory.reuse.rules.iter().copied()).collect(),
            ..Means::default()
        };
        derive(
            applier,
            Scope { means: &means, facts: &[], lemma: None, names: Vec::new(), search: None },
            conclusion,
        )?
    } else if applier.is_formed(conclusion)? {
        let premises = proof.premises.iter().map(|premise| with_stack(|| mend(applier, premise, done)));
        let premises = premises.collect::<Result<Option<Vec<_>>, Stop>>()?;
        premises.map(|premises| Proof::new(proof.rule, conclusion.clone(), premises, proof.names.clone()))
    } else {
        None
    };
    done.extend(mended.clone().map(|mended| (Rc::as_ptr(proof), mended)));
    Ok(mended)
}
