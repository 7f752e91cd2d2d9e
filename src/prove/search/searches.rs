//! The searches of a theory at one goal, each with what it has found so far.

use super::backtrack::{Searched, Tables, search};
use crate::calculus::{RuleId, Statement};
use crate::prove::rules::{Prover, RuleSet};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// What a search is run for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Purpose {
    /// The goal itself.
    Goal,
    /// A line in the proof of a lemma.
    Lemma,
}

/// The tables of all searches at one goal.
#[derive(Default)]
pub struct Searches {
    /// Those of the searches for the goal that use every rule which the goal may: the written ones, and the inferred.
    shared: [Tables; 2],
    /// Those of each other search, with the rules that are off in it.
    own: FxHashMap<(Purpose, usize), (RuleSet, Tables)>,
}

impl Searches {
    /// Runs the theory's search at `index`, using `rarely` tactics at most `credit` times along a branch.
    pub fn run(
        &mut self,
        prover: &mut Prover,
        purpose: Purpose,
        index: usize,
        goal: &Statement,
        credit: u32,
    ) -> Searched {
        let theory = prover.applier.theory;
        let strategy = &theory.searches[index];
        let was_in_default = std::mem::replace(&mut prover.applier.is_in_default, strategy.is_inferred);
        let searched = if purpose == Purpose::Goal && strategy.without.is_empty() {
            search(
                prover,
                &mut self.shared[usize::from(strategy.is_inferred)],
                &strategy.tactics,
                goal,
                credit,
            )
        } else {
            let (off, tables) = self.own.entry((purpose, index)).or_insert_with(|| {
                let without: Vec<RuleId> =
                    prover.applier.off().iter().chain(&strategy.without).copied().collect();
                (Rc::new(theory.resting_on(&without)), Tables::default())
            });
            let outer = prover.applier.replace_off(off.clone());
            let searched = search(prover, tables, &strategy.tactics, goal, credit);
            prover.applier.replace_off(outer);
            searched
        };
        prover.applier.is_in_default = was_in_default;
        searched
    }
}
