//! Reads an explanation of `egg` back as a proof.

use super::egraph::{EGraph, ENode};
use crate::engine::Statement;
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
    Ok(explained.and_then(|explained| graph.equality.chain(&explained.links)))
}

/// What a part of an explanation shows: its first and last terms, and the links between them.
struct Explained {
    first: Statement,
    last: Statement,
    links: Vec<Rc<Proof>>,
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
            None => Some(self.graph.equality.sym(self.graph.reason(tree.backward_rule?)?)),
        }
    }

    fn tree(&mut self, tree: &Rc<TreeTerm<ENode>>) -> Result<Option<Rc<Explained>>, Stop> {
        if let Some(known) = self.done.get(&Rc::as_ptr(tree)) {
            return Ok(Some(known.clone()));
        }
        self.applier.solver.check_clock()?;
        let (equality, operator) = (self.graph.equality, self.graph.operator(&tree.node));
        let parts = tree.child_proofs.iter().map(|part| self.sequence(part));
        let Some(parts) = parts.collect::<Result<Option<Vec<_>>, Stop>>()? else { return Ok(None) };
        let (firsts, lasts): (Vec<_>, Vec<_>) =
            parts.iter().map(|part| (part.first.clone(), part.last.clone())).unzip();
        let first = operator.around(self.applier, equality, &firsts)?;
        let last = operator.around(self.applier, equality, &lasts)?;
        let (Some(first), Some(last)) = (first, last) else { return Ok(None) };
        let mut links = Vec::new();
        if let Some(split) = &operator.split
            && first != last
        {
            let proof =
                |part: &Explained| equality.chain(&part.links).unwrap_or_else(|| equality.refl(&part.first));
            let conclusion = first.with_arg(equality.right, equality.left_of(&last));
            let premises = parts.iter().map(proof).collect();
            links.push(Proof::new(split.congruence.plan.rule, conclusion, premises, split.names.clone()));
        }
        let explained = Rc::new(Explained { first, last, links });
        self.done.insert(Rc::as_ptr(tree), explained.clone());
        Ok(Some(explained))
    }
}
