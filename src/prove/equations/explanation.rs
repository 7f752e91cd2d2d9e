//! Reads an explanation of `egg` back as a proof.

use super::egraph::{EGraph, ENode};
use super::layer::equality_at;
use crate::calculus::Statement;
use crate::prove::rules::{Applier, Found, Proof, Stop};
use crate::term::with_stack;
use egg::{Id, TreeTerm};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// A proof that two terms of one class are equal.
pub fn proof_of_equality<'c>(
    applier: &mut Applier<'c>,
    graph: &mut EGraph<'c>,
    left: Id,
    right: Id,
) -> Found {
    let explanation = graph.explain(left, right);
    let mut reader = Reader { applier, graph, done: FxHashMap::default() };
    let explained = reader.sequence(&explanation.explanation_trees)?;
    Ok(explained.map(|explained| explained.proof(reader.applier)))
}

/// What a part of an explanation shows: its first and last terms, and the links between them.
struct Explained {
    first: Statement,
    last: Statement,
    links: Vec<Rc<Proof>>,
}

impl Explained {
    fn proof(&self, applier: &Applier) -> Rc<Proof> {
        let equality = equality_at(applier, &self.first);
        equality.chain(&self.links).unwrap_or_else(|| equality.refl(&self.first))
    }
}

struct Reader<'r, 'c> {
    applier: &'r mut Applier<'c>,
    graph: &'r EGraph<'c>,
    /// Explanations share their subtrees.
    done: FxHashMap<*const TreeTerm<ENode>, Rc<Explained>>,
}

impl Reader<'_, '_> {
    fn sequence(&mut self, trees: &[Rc<TreeTerm<ENode>>]) -> Result<Option<Explained>, Stop> {
        let mut whole: Option<Explained> = None;
        for tree in trees {
            let Some(next) = with_stack(|| self.tree(tree))? else { return Ok(None) };
            let whole = whole.get_or_insert(Explained {
                first: next.first.clone(),
                last: next.first.clone(),
                links: Vec::new(),
            });
            whole.links.extend(self.step_to(tree));
            whole.links.extend(next.links.iter().cloned());
            whole.last = next.last.clone();
        }
        Ok(whole)
    }

    /// The union by which a sequence comes to `tree`.
    fn step_to(&self, tree: &TreeTerm<ENode>) -> Option<Rc<Proof>> {
        match tree.forward_rule {
            Some(reason) => self.graph.reason(reason),
            None => {
                let proof = self.graph.reason(tree.backward_rule?)?;
                Some(equality_at(self.applier, &proof.conclusion).sym(proof))
            }
        }
    }

    fn tree(&mut self, tree: &Rc<TreeTerm<ENode>>) -> Result<Option<Rc<Explained>>, Stop> {
        if let Some(known) = self.done.get(&Rc::as_ptr(tree)) {
            return Ok(Some(known.clone()));
        }
        self.applier.solver.check_clock()?;
        let operator = self.graph.operator(&tree.node);
        let parts = tree.child_proofs.iter().map(|part| self.sequence(part));
        let Some(parts) = parts.collect::<Result<Option<Vec<_>>, Stop>>()? else { return Ok(None) };
        let term = |position: &Statement| equality_at(self.applier, position).left_of(position).clone();
        let (mut terms, lasts): (Vec<_>, Vec<_>) =
            parts.iter().map(|part| (term(&part.first), term(&part.last))).unzip();
        let Some(first) = operator.around(self.applier, &Vec::from_iter(&terms))? else { return Ok(None) };
        let (equality, mut last, mut links, mut start) =
            (equality_at(self.applier, &first), first.clone(), Vec::new(), 0);
        for layer in &operator.layers {
            let own = start..start + layer.parts.len();
            start = own.end;
            if terms[own.clone()] == lasts[own.clone()] {
                continue;
            }
            terms[own.clone()].clone_from_slice(&lasts[own.clone()]);
            let Some(next) = operator.around(self.applier, &Vec::from_iter(&terms))? else { return Ok(None) };
            let proofs = parts[own].iter().map(|part| part.proof(self.applier)).collect();
            links.push(layer.relate(last.with_arg(equality.right, equality.left_of(&next)), proofs));
            last = next;
        }
        let explained = Rc::new(Explained { first, last, links });
        self.done.insert(Rc::as_ptr(tree), explained.clone());
        Ok(Some(explained))
    }
}
