//! A proof in the forms that can be typeset: trees, and a chain of equations.

use super::chain::{Chain, shown_premises};
use super::shorthand::Shorthand;
use crate::calculus::RuleId;
use crate::engine::Statement;
use crate::kernel::Listing;
use crate::load::Calculus;
use crate::prove::rules::Proof;
use crate::run::Derivation;
use crate::term::{SortId, Term, with_stack};
use rustc_hash::FxHashMap;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Instant;

/// A proof, ready to be typeset.
pub enum Typeset {
    /// One tree.
    Tree(Arc<Derivation>),
    /// A chain of equations.
    Chain {
        /// The sort of its terms.
        sort: SortId,
        /// The sign between them.
        symbol: String,
        /// The first of them.
        first: Term,
        /// Each further term, with the rules that lead to it.
        steps: Vec<(Term, Vec<String>)>,
        /// The derivations of those steps that have premises.
        subtrees: Vec<Arc<Derivation>>,
    },
}

/// Prepares one proof. Its methods give `None` if time runs out.
pub struct Typesetter<'c> {
    calculus: &'c Calculus,
    shorthand: Shorthand,
    deadline: Option<Instant>,
    /// Proofs share their subproofs.
    done: FxHashMap<*const Proof, Arc<Derivation>>,
}

impl<'c> Typesetter<'c> {
    /// A typesetter that stops at `deadline`.
    pub fn new(calculus: &'c Calculus, shorthand: Shorthand, deadline: Option<Instant>) -> Typesetter<'c> {
        Typesetter { calculus, shorthand, deadline, done: FxHashMap::default() }
    }

    /// The derivation that the kernel accepted.
    pub fn listing(self, listing: &Listing) -> Option<Arc<Derivation>> {
        let mut nodes: Vec<Arc<Derivation>> = Vec::new();
        for line in &listing.lines {
            let premises = line.premises.iter().map(|&premise| nodes[premise].clone()).collect();
            nodes.push(self.node(line.rule, &line.conclusion, premises)?);
        }
        nodes.pop()
    }

    /// The proof at the level of lemmas.
    pub fn outline(mut self, proof: &Rc<Proof>) -> Option<Typeset> {
        let Chain { equality, links } = match Chain::of(self.calculus, proof) {
            Some(chain) if chain.links.len() > 1 => chain,
            _ => return self.tree(proof).map(Typeset::Tree),
        };
        let (mut steps, mut subtrees) = (Vec::new(), Vec::new());
        for link in links {
            if self.is_late() {
                return None;
            }
            for subproof in &link.subproofs {
                subtrees.push(self.tree(subproof)?);
            }
            steps.push((self.shorthand.term(&link.term), link.rules));
        }
        let (sort, symbol) = (equality.sort(self.calculus), equality.symbol(self.calculus).to_owned());
        let first = self.shorthand.term(equality.left_of(&proof.conclusion));
        Some(Typeset::Chain { sort, symbol, first, steps, subtrees })
    }

    fn tree(&mut self, proof: &Rc<Proof>) -> Option<Arc<Derivation>> {
        if let Some(known) = self.done.get(&Rc::as_ptr(proof)) {
            return Some(known.clone());
        }
        let premises = shown_premises(self.calculus, proof);
        let premises = with_stack(|| premises.map(|premise| self.tree(premise)).collect::<Option<_>>())?;
        let node = self.node(proof.rule, &proof.conclusion, premises)?;
        self.done.insert(Rc::as_ptr(proof), node.clone());
        Some(node)
    }

    fn node(
        &self,
        rule: Option<RuleId>,
        conclusion: &Statement,
        premises: Vec<Arc<Derivation>>,
    ) -> Option<Arc<Derivation>> {
        if self.is_late() {
            return None;
        }
        Some(Arc::new(Derivation { conclusion: self.shorthand.statement(conclusion), rule, premises }))
    }

    fn is_late(&self) -> bool {
        self.calculus.host().has_passed(self.deadline)
    }
}
