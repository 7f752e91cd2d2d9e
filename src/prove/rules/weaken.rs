//! Replays a proof in a larger context. The kernel has no weakening, so every line gets the new entries.

use super::proof::Proof;
use crate::calculus::Statement;
use crate::load::Calculus;
use crate::prove::theory::Theory;
use crate::term::{SortId, Term};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// The arguments of `statement` whose sort `wanted` accepts.
pub fn args_of<'s>(
    calculus: &'s Calculus,
    statement: &'s Statement,
    wanted: impl Fn(SortId) -> bool + 's,
) -> impl Iterator<Item = &'s Term> {
    let params = &calculus[statement.relation].params;
    statement.args.iter().zip(params).filter(move |(_, param)| wanted(param.sort)).map(|(arg, _)| arg)
}

/// `fact` with the entries that its contexts lack of those of `goal` added to every context in it.
pub fn widened(calculus: &Calculus, theory: &Theory, fact: &Rc<Proof>, goal: &Statement) -> Rc<Proof> {
    let mut added = FxHashMap::<SortId, Term>::default();
    for &sort in &theory.contexts {
        let context_of = |statement| args_of(calculus, statement, move |found| found == sort).next();
        let (old, new) = (context_of(&fact.conclusion), context_of(goal));
        let is_new = |entry: &&Term| old.is_none_or(|old| old.lookup(entry.key()).is_none());
        let entries = new.into_iter().flat_map(Term::entries).filter(is_new);
        added.insert(sort, Term::map_of(entries.cloned()));
    }
    let extend = |statement: &Statement| {
        let args = statement.args.iter().zip(&calculus[statement.relation].params);
        let args = args.map(|(arg, param)| match added.get(&param.sort) {
            Some(more) => more.union(arg),
            None => arg.clone(),
        });
        Statement::new(statement.relation, args)
    };
    fact.map(&extend, &|name| name.clone())
}

/// A proof of `goal`, if it is `fact` in a larger context.
pub fn weaken(calculus: &Calculus, theory: &Theory, fact: &Rc<Proof>, goal: &Statement) -> Option<Rc<Proof>> {
    let others = |statement| args_of(calculus, statement, |sort| !theory.contexts.contains(&sort));
    if fact.conclusion.relation != goal.relation || !others(&fact.conclusion).eq(others(goal)) {
        return None;
    }
    let proof = widened(calculus, theory, fact, goal);
    (proof.conclusion == *goal).then_some(proof)
}
