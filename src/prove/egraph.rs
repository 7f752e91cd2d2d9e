//! Equality saturation with `egg`. The rewrites are the theory's equations, run by their plans.
//!
//! An e-node is a congruence rule at one context and type, so classes are kept apart by both. Every
//! e-graph id stands for one exact term, and an explanation is read back as a proof.

use super::proof::{Names, Proof};
use super::theory::{Congruence, Equality};
use super::{Prover, Stop};
use crate::engine::Statement;
use crate::term::{Term, with_stack};
use egg::{EGraph, Id, TreeTerm};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// An e-graph gives up at this many terms, which bounds its memory.
const MAX_TERMS: usize = 30_000;
/// A term is matched with each part replaced by at most this many others of that part's class.
const MAX_ALTERNATIVES: usize = 6;
/// Adding or rewriting a term costs about as much as this many goals of a search.
const COST: usize = 3;

/// Its operator is a position in [`Saturation::operators`].
type ENode = crate::term::ENode<usize>;

/// A term at a position, less its parts.
struct Operator<'c> {
    /// One term that has it, from which others are built.
    example: Statement,
    /// How it is taken apart, the positions of the example's parts, and the names of its binders.
    congruence: Option<(&'c Congruence, Vec<Statement>, Names)>,
}

struct Saturation<'p, 'c> {
    prover: &'p mut Prover<'c>,
    equality: Equality,
    graph: EGraph<ENode, ()>,
    operators: Vec<Operator<'c>>,
    operator_of: FxHashMap<Vec<Statement>, usize>,
    ids: FxHashMap<Statement, Id>,
    /// Every term that has been added, in order.
    terms: Vec<(Id, Statement)>,
    /// The proof of each union, by the number that is its reason.
    reasons: Vec<Rc<Proof>>,
}

/// What an explanation shows: its first and last terms, and the links between them.
struct Explained {
    first: Statement,
    last: Statement,
    links: Vec<Rc<Proof>>,
}

impl Prover<'_> {
    /// A proof of the equation `goal`, if saturation puts its sides in one class.
    pub(super) fn saturate(
        &mut self,
        equality: Equality,
        goal: &Statement,
    ) -> Result<Option<Rc<Proof>>, Stop> {
        let mut saturation = Saturation {
            prover: self,
            equality,
            graph: EGraph::default().with_explanations_enabled().without_explanation_length_optimization(),
            operators: Vec::new(),
            operator_of: FxHashMap::default(),
            ids: FxHashMap::default(),
            terms: Vec::new(),
            reasons: Vec::new(),
        };
        let (left, right) = (saturation.add(&equality.start(goal))?, saturation.add(&equality.end(goal))?);
        if !saturation.run(left, right)? {
            return Ok(None);
        }
        let explanation = saturation.graph.explain_id_equivalence(left, right);
        let explained = saturation.sequence(&explanation.explanation_trees, &mut FxHashMap::default())?;
        Ok(explained
            .and_then(|explained| equality.chain(&explained.links))
            .filter(|proof| proof.conclusion == *goal))
    }
}

impl<'c> Saturation<'_, 'c> {
    /// Rewrites until the two are equal (`true`) or nothing new can be added.
    fn run(&mut self, left: Id, right: Id) -> Result<bool, Stop> {
        let theory = &self.prover.calculus.theory;
        let mut rewritten = 0;
        while rewritten < self.terms.len() {
            for index in std::mem::replace(&mut rewritten, self.terms.len())..self.terms.len() {
                let (id, position) = self.terms[index].clone();
                (0..COST).try_for_each(|_| self.prover.spend())?;
                let mut proofs = self.prover.rewrite_by_earlier(self.equality, &position)?;
                for rewrite in [&theory.reductions, &theory.commutations, &theory.tidyings, &theory.equations]
                    .into_iter()
                    .flatten()
                {
                    proofs.extend(self.prover.rewrite(self.equality, rewrite, &position)?);
                }
                for proof in proofs {
                    let result = self.add(&self.equality.end(&proof.conclusion))?;
                    self.graph.union_trusted(id, result, self.reasons.len().to_string());
                    self.reasons.push(proof);
                }
                self.graph.rebuild();
                if self.graph.find(left) == self.graph.find(right) {
                    return Ok(true);
                }
            }
            self.add_variants()?;
        }
        Ok(false)
    }

    /// Adds each term with one part replaced by an equal one, so that rewrites match up to equality.
    fn add_variants(&mut self) -> Result<(), Stop> {
        let mut members = FxHashMap::<Id, Vec<Statement>>::default();
        for (id, position) in &self.terms {
            members.entry(self.graph.find(*id)).or_default().push(position.clone());
        }
        for class in members.values_mut() {
            class.sort_by_key(|position| self.equality.left_of(position).size());
            class.truncate(MAX_ALTERNATIVES);
        }
        let exact: FxHashMap<Id, Statement> = self.terms.iter().cloned().collect();
        for index in 0..self.terms.len() {
            let node = self.graph.id_to_node(self.terms[index].0).clone();
            let Some(parts) =
                node.parts.iter().map(|part| exact.get(part).cloned()).collect::<Option<Vec<_>>>()
            else {
                continue;
            };
            let classes: Vec<Id> = node.parts.iter().map(|&part| self.graph.find(part)).collect();
            for (at, class) in classes.iter().enumerate() {
                for other in members.get(class).into_iter().flatten().filter(|other| **other != parts[at]) {
                    self.prover.spend()?;
                    let mut varied = parts.clone();
                    varied[at] = other.clone();
                    if let Some(variant) = self.build(node.operator, &varied)?
                        && !self.ids.contains_key(&variant)
                        && self.prover.is_formed(&variant)?
                    {
                        self.add(&variant)?;
                    }
                }
            }
        }
        self.graph.rebuild();
        Ok(())
    }

    fn add(&mut self, position: &Statement) -> Result<Id, Stop> {
        if let Some(&id) = self.ids.get(position) {
            return Ok(id);
        }
        (0..COST).try_for_each(|_| self.prover.spend())?;
        if self.terms.len() == MAX_TERMS {
            return Err(Stop::Budget);
        }
        let operator = self.take_apart(position)?;
        let parts: &[Statement] = operator.congruence.as_ref().map_or(&[], |(_, parts, _)| parts);
        let holes: Vec<Statement> =
            parts.iter().map(|part| self.equality.between(part, &Term::Hole, &Term::Hole)).collect();
        let skeleton = self.build_from(&operator, &holes)?.unwrap_or(position.clone());
        let parts = parts.iter().map(|part| with_stack(|| self.add(part))).collect::<Result<_, _>>()?;
        let operator = *self.operator_of.entry([holes, vec![skeleton]].concat()).or_insert_with(|| {
            self.operators.push(operator);
            self.operators.len() - 1
        });
        let id = self.graph.add_uncanonical(ENode { operator, parts });
        self.ids.insert(position.clone(), id);
        self.terms.push((id, position.clone()));
        Ok(id)
    }

    fn take_apart(&mut self, position: &Statement) -> Result<Operator<'c>, Stop> {
        for congruence in &self.prover.calculus.theory.congruences {
            if let Some((instance, _)) =
                self.prover.with_parts(self.equality, &congruence.procedure, position, &[])?
            {
                return Ok(Operator {
                    example: position.clone(),
                    congruence: Some((congruence, instance.premises, instance.names)),
                });
            }
        }
        Ok(Operator { example: position.clone(), congruence: None })
    }

    /// The position of the operator around other parts.
    fn build(&mut self, operator: usize, parts: &[Statement]) -> Result<Option<Statement>, Stop> {
        let Operator { example, congruence } = &self.operators[operator];
        self.build_from(&Operator { example: example.clone(), congruence: congruence.clone() }, parts)
    }

    fn build_from(&mut self, operator: &Operator, parts: &[Statement]) -> Result<Option<Statement>, Stop> {
        let (equality, example) = (self.equality, &operator.example);
        let Some((congruence, old, _)) = &operator.congruence else { return Ok(Some(example.clone())) };
        let answers: Vec<Statement> = old
            .iter()
            .zip(parts)
            .map(|(old, new)| old.with_arg(equality.right, equality.left_of(new)))
            .collect();
        let built = self.prover.with_parts(equality, &congruence.procedure, example, &answers)?;
        Ok(built
            .and_then(|(instance, _)| instance.result)
            .map(|term| equality.between(example, &term, &term)))
    }

    fn sequence(
        &mut self,
        trees: &[Rc<TreeTerm<ENode>>],
        done: &mut Done,
    ) -> Result<Option<Explained>, Stop> {
        let mut whole: Option<Explained> = None;
        for tree in trees {
            let Some(next) = with_stack(|| self.tree(tree, done))? else { return Ok(None) };
            let whole = whole.get_or_insert(Explained {
                first: next.first.clone(),
                last: next.first.clone(),
                links: Vec::new(),
            });
            if let Some(reason) = tree.forward_rule.or(tree.backward_rule) {
                let proof =
                    reason.as_str().parse().ok().and_then(|index: usize| self.reasons.get(index)).cloned();
                whole.links.extend(
                    proof.map(
                        |proof| if tree.forward_rule.is_some() { proof } else { self.equality.sym(proof) },
                    ),
                );
            }
            whole.links.extend(next.links.iter().cloned());
            whole.last = next.last.clone();
        }
        Ok(whole)
    }

    fn tree(&mut self, tree: &Rc<TreeTerm<ENode>>, done: &mut Done) -> Result<Option<Rc<Explained>>, Stop> {
        if let Some(known) = done.get(&Rc::as_ptr(tree)) {
            return Ok(Some(known.clone()));
        }
        self.prover.solver.check_clock()?;
        let (equality, operator) = (self.equality, tree.node.operator);
        let parts = tree.child_proofs.iter().map(|part| self.sequence(part, done));
        let Some(parts) = parts.collect::<Result<Option<Vec<_>>, Stop>>()? else { return Ok(None) };
        let (firsts, lasts): (Vec<_>, Vec<_>) =
            parts.iter().map(|part| (part.first.clone(), part.last.clone())).unzip();
        let (Some(first), Some(last)) = (self.build(operator, &firsts)?, self.build(operator, &lasts)?)
        else {
            return Ok(None);
        };
        let link = self.operators[operator].congruence.as_ref().filter(|_| first != last).map(
            |(congruence, _, names)| {
                let premises = parts
                    .iter()
                    .map(|part| equality.chain(&part.links).unwrap_or_else(|| equality.refl(&part.first)));
                Proof::new(
                    congruence.rule,
                    first.with_arg(equality.right, equality.left_of(&last)),
                    premises.collect(),
                    names.clone(),
                )
            },
        );
        let explained = Rc::new(Explained { first, last, links: link.into_iter().collect() });
        done.insert(Rc::as_ptr(tree), explained.clone());
        Ok(Some(explained))
    }
}

/// Explanations share their subtrees.
type Done = FxHashMap<*const TreeTerm<ENode>, Rc<Explained>>;
