//! Which relations call which.

use super::definition::Definition;
use super::rule::Subgoal;
use super::syntax::RelationId;
use petgraph::graphmap::DiGraphMap;
use std::collections::BTreeSet;

/// `roots`, and all that they lead to. `add_successors` is called once for each, and adds where it leads.
pub fn reachable_from<N: Copy + Ord>(
    roots: impl IntoIterator<Item = N>,
    mut add_successors: impl FnMut(N, &mut Vec<N>),
) -> BTreeSet<N> {
    let mut reached = BTreeSet::new();
    let mut waiting = Vec::from_iter(roots);
    while let Some(node) = waiting.pop() {
        if reached.insert(node) {
            add_successors(node, &mut waiting);
        }
    }
    reached
}

impl Definition {
    /// Whether one of `goals` states a declarative judgment.
    pub(crate) fn any_declarative(&self, goals: &[Subgoal]) -> bool {
        let mut found = false;
        for goal in goals {
            goal.each_call(&mut |callee| found |= self[callee].is_declarative());
        }
        found
    }

    /// Whether one of `goals` can come to a quantifier.
    pub(crate) fn any_quantifier(&self, goals: &[Subgoal]) -> bool {
        let mut found = goals.iter().any(Subgoal::has_quantifier);
        for goal in goals {
            goal.each_call(&mut |callee| found |= self[callee].quantifies);
        }
        found
    }

    /// The relations that `id` calls as a primitive, or that its rules use: each once, in the order of the text.
    pub(crate) fn callees(&self, id: RelationId) -> Vec<RelationId> {
        let mut callees = self[id].helpers.clone();
        for subgoal in self[id].rules.iter().flat_map(|&rule| &self[rule].goals) {
            subgoal.each_call(&mut |callee| callees.push(callee));
        }
        let mut seen = BTreeSet::new();
        callees.retain(|&callee| seen.insert(callee));
        callees
    }

    /// Its callees, and the relations that its presuppositions use.
    pub(crate) fn direct_dependencies(&self, id: RelationId) -> Vec<RelationId> {
        let mut relations = self.callees(id);
        for subgoal in self[id].presupposes.iter().flat_map(|clause| &clause.goals) {
            subgoal.each_call(&mut |callee| relations.push(callee));
        }
        relations
    }

    /// `roots`, and every relation that their rules and presuppositions can come to call.
    pub(crate) fn reachable(&self, roots: &[RelationId]) -> BTreeSet<RelationId> {
        reachable_from(roots.iter().copied(), |id, next| next.extend(self.direct_dependencies(id)))
    }

    /// Finds the relations that call each other, and those that come to a quantifier.
    pub(crate) fn mark_components(&mut self) {
        let mut graph = DiGraphMap::<RelationId, ()>::new();
        for id in self.relation_ids() {
            graph.add_node(id);
            graph.extend(self.callees(id).into_iter().map(|callee| (id, callee)));
        }
        for (component, members) in petgraph::algo::tarjan_scc(&graph).into_iter().enumerate() {
            // A component comes after all that it calls.
            let quantifies = members.iter().any(|&member| {
                self[member].rules.iter().flat_map(|&rule| &self[rule].goals).any(Subgoal::has_quantifier)
                    || graph.neighbors(member).any(|callee| self[callee].quantifies)
            });
            for &member in &members {
                let relation = &mut self.relations[member.0 as usize];
                relation.quantifies = quantifies;
                relation.component = component as u32;
                relation.is_recursive = members.len() > 1 || graph.contains_edge(member, member);
            }
        }
    }
}
