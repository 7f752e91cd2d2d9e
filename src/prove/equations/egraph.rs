//! An e-graph of positions, kept by `egg`.
//!
//! An e-node is a production at one context and type, so classes are kept apart by both. The body of a binder is a
//! position in a larger context. Every id stands for one exact term, and every union for one proof.

use super::layer::{Layer, Site, equality_at};
use crate::calculus::Statement;
use crate::prove::rules::{Applier, Names, Proof, Prover, Stop};
use crate::term::{Term, with_stack};
use egg::{Explanation, Id};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::rc::Rc;

/// An e-graph gives up at this many terms, which bounds its memory.
const MAX_TERMS: usize = 30_000;
/// Adding or rewriting a term costs about as much as this many goals of a search.
pub const COST: u64 = 2;

/// Its operator is an index into [`EGraph::operators`].
pub type ENode = crate::decide::ENode<usize>;

/// A term at a position, less its parts.
pub struct Operator<'c> {
    /// One term that has it, from which others are built.
    example: Statement,
    /// How that term is taken apart.
    pub layers: Vec<Layer<'c>>,
}

impl Operator<'_> {
    fn parts(&self) -> impl Iterator<Item = &Statement> {
        self.layers.iter().flat_map(|layer| &layer.parts)
    }

    /// Where each of its parts is.
    pub fn sites(&self) -> impl Iterator<Item = Site> {
        self.layers.iter().flat_map(|layer| layer.sites.iter().copied())
    }

    /// The position of the operator around other `terms`.
    pub fn around(&self, applier: &mut Applier, mut terms: &[&Term]) -> Result<Option<Statement>, Stop> {
        let mut position = self.example.clone();
        for layer in &self.layers {
            let (own, others) = terms.split_at(layer.parts.len());
            let Some(next) = layer.around(applier, &position, own)? else { return Ok(None) };
            (position, terms) = (next, others);
        }
        Ok(Some(position))
    }
}

/// One term of an e-graph.
pub struct Member {
    /// Its position.
    pub position: Statement,
    /// The term.
    pub term: Term,
    /// Its operator, and its own parts.
    pub node: ENode,
    /// How often a term had to grow before this one was reached.
    pub growth: u32,
}

/// Classes of positions that are known to be equal, closed under the theory's congruences.
pub struct EGraph<'c> {
    graph: egg::EGraph<ENode, ()>,
    operators: Vec<Operator<'c>>,
    /// Each operator, by the positions of holes for its parts and of itself around those, and the names of its binders.
    operator_of: FxHashMap<(Vec<Statement>, Vec<Names>), usize>,
    ids: FxHashMap<Statement, Id>,
    /// In the order in which they were added.
    pub members: IndexMap<Id, Member, FxBuildHasher>,
    /// The term of each node that has been asked for, if it is well formed.
    built: FxHashMap<ENode, Option<Id>>,
    /// The proof of each union, by the number that is its reason.
    reasons: Vec<Rc<Proof>>,
}

impl<'c> EGraph<'c> {
    /// An e-graph with no terms.
    pub fn new() -> EGraph<'c> {
        EGraph {
            graph: egg::EGraph::default()
                .with_explanations_enabled()
                .without_explanation_length_optimization(),
            operators: Vec::new(),
            operator_of: FxHashMap::default(),
            ids: FxHashMap::default(),
            members: IndexMap::default(),
            built: FxHashMap::default(),
            reasons: Vec::new(),
        }
    }

    /// The operator of `node`.
    pub fn operator(&self, node: &ENode) -> &Operator<'c> {
        &self.operators[node.operator]
    }

    /// Adds the term at `position`, and its parts, as reached with so much `growth`.
    pub fn add(
        &mut self,
        prover: &mut Prover<'_, 'c>,
        position: &Statement,
        growth: u32,
    ) -> Result<Id, Stop> {
        if let Some(&id) = self.ids.get(position) {
            self.members[&id].growth = growth.min(self.members[&id].growth);
            return Ok(id);
        }
        prover.spend(COST)?;
        if self.members.len() == MAX_TERMS {
            return Err(Stop::Budget);
        }
        let term = equality_at(prover.applier, position).left_of(position).clone();
        let operator = Operator { example: position.clone(), layers: Layer::all(prover.applier, position)? };
        let hole =
            |part: &Statement| equality_at(prover.applier, part).between(part, &Term::Hole, &Term::Hole);
        let mut outline: Vec<Statement> = operator.parts().map(hole).collect();
        outline.push(
            operator.around(prover.applier, &vec![&Term::Hole; outline.len()])?.unwrap_or(position.clone()),
        );
        let parts = operator.parts().map(|part| with_stack(|| self.add(prover, part, growth)));
        let parts = parts.collect::<Result<_, _>>()?;
        let names = operator.layers.iter().map(|layer| layer.names.clone()).collect();
        // A term that is taken at another type shows its production only in its part.
        outline.extend(operator.sites().any(|site| site == Site::Whole).then(|| position.clone()));
        let operator = *self.operator_of.entry((outline, names)).or_insert_with(|| {
            self.operators.push(operator);
            self.operators.len() - 1
        });
        let node = ENode { operator, parts };
        let id = self.graph.add_uncanonical(node.clone());
        self.ids.insert(position.clone(), id);
        self.built.insert(node.clone(), Some(id));
        self.members.entry(id).or_insert(Member { position: position.clone(), term, node, growth });
        Ok(id)
    }

    /// Adds the term of `node`, whose parts are members, if it is well formed.
    pub fn build(
        &mut self,
        prover: &mut Prover<'_, 'c>,
        node: ENode,
        growth: u32,
    ) -> Result<Option<Id>, Stop> {
        if let Some(&known) = self.built.get(&node) {
            return Ok(known);
        }
        prover.spend(1)?;
        let parts: Vec<&Member> = node.parts.iter().map(|part| &self.members[part]).collect();
        let growth = parts.iter().map(|part| part.growth).fold(growth, u32::max);
        let terms: Vec<&Term> = parts.iter().map(|part| &part.term).collect();
        let mut id = None;
        if let Some(position) = self.operator(&node).around(prover.applier, &terms)?
            && prover.applier.is_formed(&position)?
        {
            let added = *id.insert(self.add(prover, &position, growth)?);
            // The new term may be taken apart at other types, or with other names.
            if self.members[&added].node != node {
                let same = self.graph.add_uncanonical(node.clone());
                self.union(same, added, equality_at(prover.applier, &position).refl(&position));
            }
        }
        self.built.insert(node, id);
        Ok(id)
    }

    /// Joins the sides of the equation that `proof` proves. If the right one is larger, it has grown.
    pub fn equate(&mut self, prover: &mut Prover<'_, 'c>, proof: Rc<Proof>, growth: u32) -> Result<(), Stop> {
        let (equation, equality) = (&proof.conclusion, equality_at(prover.applier, &proof.conclusion));
        let grows = equality.right_of(equation).size() > equality.left_of(equation).size();
        let left = self.add(prover, &equality.start(equation), growth)?;
        let right = self.add(prover, &equality.end(equation), growth + u32::from(grows))?;
        self.union(left, right, proof);
        Ok(())
    }

    fn union(&mut self, left: Id, right: Id, proof: Rc<Proof>) {
        if self.graph.union_trusted(left, right, self.reasons.len().to_string()) {
            self.reasons.push(proof);
        }
    }

    /// Closes the classes under congruence.
    pub fn rebuild(&mut self) {
        self.graph.rebuild();
    }

    /// The class of a term.
    pub fn class(&self, id: Id) -> Id {
        self.graph.find(id)
    }

    /// Why two terms of one class are equal.
    pub fn explain(&mut self, left: Id, right: Id) -> Explanation<ENode> {
        self.graph.explain_id_equivalence(left, right)
    }

    /// The proof that an explanation cites as `reason`.
    pub fn reason(&self, reason: egg::Symbol) -> Option<Rc<Proof>> {
        self.reasons.get(reason.as_str().parse::<usize>().ok()?).cloned()
    }
}
