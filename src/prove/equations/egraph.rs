//! An e-graph of positions, kept by `egg`.
//!
//! An e-node is a congruence rule at one context and type, so classes are kept apart by both. Every id stands
//! for one exact term, and every union for one proof.

use super::parts::with_parts;
use crate::engine::Statement;
use crate::prove::rules::{Applier, Names, Proof, Prover, Stop};
use crate::prove::theory::{Congruence, Equality};
use crate::term::{Term, with_stack};
use egg::{Explanation, Id};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// An e-graph gives up at this many terms, which bounds its memory.
const MAX_TERMS: usize = 30_000;
/// A term is matched with each part replaced by at most this many others of that part's class.
const MAX_ALTERNATIVES: usize = 6;
/// Adding or rewriting a term costs about as much as this many goals of a search.
pub const COST: u64 = 3;

/// Its operator is an index into [`EGraph::operators`].
pub type ENode = crate::decide::ENode<usize>;

/// How a congruence takes a term apart.
pub struct Split<'c> {
    /// The congruence.
    pub congruence: &'c Congruence,
    /// The names of its binders.
    pub names: Names,
    /// The positions of the parts.
    parts: Vec<Statement>,
}

/// A term at a position, less its parts.
pub struct Operator<'c> {
    /// One term that has it, from which others are built.
    example: Statement,
    /// How that term is taken apart; `None` if no congruence does.
    pub split: Option<Split<'c>>,
}

impl<'c> Operator<'c> {
    fn of(applier: &mut Applier<'c>, equality: Equality, position: &Statement) -> Result<Operator<'c>, Stop> {
        for congruence in &applier.theory.congruences {
            if let Some(found) = with_parts(applier, equality, &congruence.plan, position, &[])? {
                let (names, parts) = (found.application.names, found.application.premises);
                return Ok(Operator {
                    example: position.clone(),
                    split: Some(Split { congruence, names, parts }),
                });
            }
        }
        Ok(Operator { example: position.clone(), split: None })
    }

    fn parts(&self) -> &[Statement] {
        self.split.as_ref().map_or(&[], |split| &split.parts)
    }

    /// The position of the operator around other parts.
    pub fn around(
        &self,
        applier: &mut Applier,
        equality: Equality,
        parts: &[Statement],
    ) -> Result<Option<Statement>, Stop> {
        let Some(split) = &self.split else { return Ok(Some(self.example.clone())) };
        let pairs = split.parts.iter().zip(parts);
        let answers: Vec<Statement> =
            pairs.map(|(old, new)| old.with_arg(equality.right, equality.left_of(new))).collect();
        let built = with_parts(applier, equality, &split.congruence.plan, &self.example, &answers)?;
        let term = built.and_then(|built| built.application.result);
        Ok(term.map(|term| equality.between(&self.example, &term, &term)))
    }
}

/// Classes of positions that are known to be equal, closed under the theory's congruences.
pub struct EGraph<'c> {
    /// The judgment whose instances are equations.
    pub equality: Equality,
    graph: egg::EGraph<ENode, ()>,
    operators: Vec<Operator<'c>>,
    /// Each operator, by the positions of holes for its parts and of itself around those holes.
    operator_of: FxHashMap<Vec<Statement>, usize>,
    ids: FxHashMap<Statement, Id>,
    terms: Vec<(Id, Statement)>,
    /// The proof of each union, by the number that is its reason.
    reasons: Vec<Rc<Proof>>,
}

impl<'c> EGraph<'c> {
    /// An e-graph with no terms.
    pub fn new(equality: Equality) -> EGraph<'c> {
        EGraph {
            equality,
            graph: egg::EGraph::default()
                .with_explanations_enabled()
                .without_explanation_length_optimization(),
            operators: Vec::new(),
            operator_of: FxHashMap::default(),
            ids: FxHashMap::default(),
            terms: Vec::new(),
            reasons: Vec::new(),
        }
    }

    /// Every term that has been added, in order.
    pub fn terms(&self) -> &[(Id, Statement)] {
        &self.terms
    }

    /// The operator of `node`.
    pub fn operator(&self, node: &ENode) -> &Operator<'c> {
        &self.operators[node.operator]
    }

    /// Adds the term at `position`, and its parts.
    pub fn add(&mut self, prover: &mut Prover<'_, 'c>, position: &Statement) -> Result<Id, Stop> {
        if let Some(&id) = self.ids.get(position) {
            return Ok(id);
        }
        prover.spend(COST)?;
        if self.terms.len() == MAX_TERMS {
            return Err(Stop::Budget);
        }
        let equality = self.equality;
        let operator = Operator::of(prover.applier, equality, position)?;
        let holes: Vec<Statement> =
            operator.parts().iter().map(|part| equality.between(part, &Term::Hole, &Term::Hole)).collect();
        let skeleton = operator.around(prover.applier, equality, &holes)?.unwrap_or(position.clone());
        let parts = operator.parts().iter().map(|part| with_stack(|| self.add(prover, part)));
        let parts = parts.collect::<Result<_, _>>()?;
        let operator = *self.operator_of.entry([holes, vec![skeleton]].concat()).or_insert_with(|| {
            self.operators.push(operator);
            self.operators.len() - 1
        });
        let id = self.graph.add_uncanonical(ENode { operator, parts });
        self.ids.insert(position.clone(), id);
        self.terms.push((id, position.clone()));
        Ok(id)
    }

    /// Joins the term `id` to the right side of each of `proofs`, which are equations that start at it.
    pub fn equate(
        &mut self,
        prover: &mut Prover<'_, 'c>,
        id: Id,
        proofs: Vec<Rc<Proof>>,
    ) -> Result<(), Stop> {
        for proof in proofs {
            let result = self.add(prover, &self.equality.end(&proof.conclusion))?;
            self.graph.union_trusted(id, result, self.reasons.len().to_string());
            self.reasons.push(proof);
        }
        self.graph.rebuild();
        Ok(())
    }

    /// Whether the two terms are in one class.
    pub fn are_equal(&self, left: Id, right: Id) -> bool {
        self.graph.find(left) == self.graph.find(right)
    }

    /// Why they are.
    pub fn explain(&mut self, left: Id, right: Id) -> Explanation<ENode> {
        self.graph.explain_id_equivalence(left, right)
    }

    /// The proof that an explanation cites as `reason`.
    pub fn reason(&self, reason: egg::Symbol) -> Option<Rc<Proof>> {
        self.reasons.get(reason.as_str().parse::<usize>().ok()?).cloned()
    }

    /// Adds each term with one part replaced by an equal one, so that rewrites match up to equality.
    pub fn add_variants(&mut self, prover: &mut Prover<'_, 'c>) -> Result<(), Stop> {
        let alternatives = self.smallest_members();
        let exact: FxHashMap<Id, Statement> = self.terms.iter().cloned().collect();
        for index in 0..self.terms.len() {
            let node = self.graph.id_to_node(self.terms[index].0).clone();
            let parts: Option<Vec<_>> = node.parts.iter().map(|part| exact.get(part).cloned()).collect();
            let Some(parts) = parts else { continue };
            let classes: Vec<Id> = node.parts.iter().map(|&part| self.graph.find(part)).collect();
            for (at, class) in classes.iter().enumerate() {
                let Some(members) = alternatives.get(class) else { continue };
                for other in members.iter().filter(|other| **other != parts[at]) {
                    prover.spend(1)?;
                    let mut varied = parts.clone();
                    varied[at] = other.clone();
                    if let Some(variant) =
                        self.operator(&node).around(prover.applier, self.equality, &varied)?
                        && !self.ids.contains_key(&variant)
                        && prover.applier.is_formed(&variant)?
                    {
                        self.add(prover, &variant)?;
                    }
                }
            }
        }
        self.graph.rebuild();
        Ok(())
    }

    fn smallest_members(&self) -> FxHashMap<Id, Vec<Statement>> {
        let mut members = FxHashMap::<Id, Vec<Statement>>::default();
        for (id, position) in &self.terms {
            members.entry(self.graph.find(*id)).or_default().push(position.clone());
        }
        for class in members.values_mut() {
            class.sort_by_key(|position| self.equality.left_of(position).size());
            class.truncate(MAX_ALTERNATIVES);
        }
        members
    }
}
