//! Which relations call which.

use super::definition::Definition;
use super::syntax::RelationId;
use petgraph::graph::{DiGraph, NodeIndex};
use std::collections::BTreeSet;

impl Definition {
    /// Finds the relations that call each other.
    pub(crate) fn mark_components(&mut self) {
        let graph = self.call_graph();
        for (component, members) in petgraph::algo::tarjan_scc(&graph).into_iter().enumerate() {
            for &member in &members {
                let relation = &mut self.relations[member.index()];
                relation.component = component as u32;
                relation.is_recursive = members.len() > 1 || graph.contains_edge(member, member);
            }
        }
    }

    /// Calls `visit` on each relation that the rules of `id` use, or that it calls as a primitive.
    fn each_callee(&self, id: RelationId, visit: &mut impl FnMut(RelationId)) {
        self[id].helpers.iter().copied().for_each(&mut *visit);
        self[id].rules.iter().flat_map(|&rule| &self[rule].goals).for_each(|goal| goal.each_call(visit));
    }

    /// An edge from each relation to those that its rules use.
    pub(crate) fn call_graph(&self) -> DiGraph<RelationId, ()> {
        let mut graph = DiGraph::new();
        let nodes: Vec<NodeIndex> = self.relation_ids().map(|id| graph.add_node(id)).collect();
        for (id, &caller) in self.relation_ids().zip(&nodes) {
            self.each_callee(id, &mut |callee| {
                graph.update_edge(caller, nodes[callee.0 as usize], ());
            });
        }
        graph
    }

    /// `roots`, and every relation that their rules and presuppositions can come to call.
    pub(crate) fn reachable(&self, roots: &[RelationId]) -> BTreeSet<RelationId> {
        let (mut reached, mut waiting) = (BTreeSet::new(), roots.to_vec());
        while let Some(id) = waiting.pop() {
            if reached.insert(id) {
                let mut note = |callee| waiting.push(callee);
                self.each_callee(id, &mut note);
                let presupposed = self[id].presupposes.iter().flat_map(|clause| &clause.goals);
                presupposed.for_each(|goal| goal.each_call(&mut note));
            }
        }
        reached
    }
}
