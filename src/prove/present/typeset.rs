//! A proof in the forms that can be typeset: trees, and a chain of equations.

use super::chain::{Chain, label, shown_premises};
use super::shorthand::Shorthand;
use crate::calculus::{RuleId, Statement};
use crate::certify::Listing;
use crate::load::Calculus;
use crate::prove::rules::Proof;
use crate::run::Derivation;
use crate::term::{SortId, Term, with_stack};
use rustc_hash::FxHashMap;
use std::rc::Rc;
use std::sync::Arc;
use std::time::Instant;

/// A proof, ready to be typeset.
pub struct Typeset {
    /// Its steps.
    pub body: Body,
    /// For each step that is folded, the goal or the rules that it stands for.
    pub labels: FxHashMap<Statement, String>,
}

/// See [`Typeset::body`].
pub enum Body {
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
    labels: FxHashMap<Statement, String>,
}

impl<'c> Typesetter<'c> {
    /// A typesetter that stops at `deadline`.
    pub fn new(calculus: &'c Calculus, shorthand: Shorthand, deadline: Option<Instant>) -> Typesetter<'c> {
        Typesetter { calculus, shorthand, deadline, done: FxHashMap::default(), labels: FxHashMap::default() }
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

    /// The proof at the level of lemmas. An earlier goal is one step, and so is a chain of equations within a tree.
    pub fn outline(mut self, proof: &Rc<Proof>) -> Option<Typeset> {
        Some(Typeset { body: self.body(proof)?, labels: self.labels })
    }

    fn body(&mut self, proof: &Rc<Proof>) -> Option<Body> {
        let Chain { equality, links } = match Chain::of(self.calculus, proof) {
            Some(chain) if chain.links.len() > 1 => chain,
            _ => return self.tree(proof).map(Body::Tree),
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
        Some(Body::Chain { sort, symbol, first, steps, subtrees })
    }

    fn tree(&mut self, proof: &Rc<Proof>) -> Option<Arc<Derivation>> {
        if let Some(known) = self.done.get(&Rc::as_ptr(proof)) {
            return Some(known.clone());
        }
        let links = Chain::of(self.calculus, proof).map_or(Vec::new(), |chain| chain.links);
        let mut shown: Vec<Rc<Proof>> = shown_premises(self.calculus, proof).cloned().collect();
        if proof.goal.is_some() {
            shown.clear();
            self.labels.insert(self.shorthand.statement(&proof.conclusion), label(self.calculus, proof));
        } else if links.len() > 1 || links.iter().any(|link| link.rules != [label(self.calculus, proof)]) {
            let mut rules: Vec<&str> = Vec::new();
            for rule in links.iter().flat_map(|link| &link.rules) {
                rules.extend((!rules.contains(&&rule[..])).then_some(&rule[..]));
            }
            self.labels.insert(self.shorthand.statement(&proof.conclusion), rules.join(", "));
            shown = links.iter().flat_map(|link| &link.subproofs).cloned().collect();
        }
        let premises = with_stack(|| shown.iter().map(|premise| self.tree(premise)).collect::<Option<_>>())?;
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
