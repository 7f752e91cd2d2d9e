//! Which properties exercise a rule: those whose clauses can call its judgment or function.

use super::sheet::ShownRule;
use crate::notation::RelationId;
use crate::spec::{Calculus, Op, Step};
use petgraph::graph::NodeIndex;
use petgraph::visit::Dfs;
use rustc_hash::FxHashSet;

/// For each property in order, the relations that it can reach.
pub struct Usage(Vec<FxHashSet<RelationId>>);

impl Usage {
    pub fn new(calculus: &Calculus) -> Usage {
        let graph = calculus.call_graph();
        let reached = calculus.properties.iter().map(|property| {
            let mut called = Vec::new();
            add_calls(&property.assumptions, &mut called);
            add_calls(&property.claim, &mut called);
            let mut search = Dfs::empty(&graph);
            search.stack.extend(called.iter().map(|relation| NodeIndex::new(relation.0.into())));
            std::iter::from_fn(|| search.next(&graph)).map(|node| graph[node]).collect()
        });
        Usage(reached.collect())
    }

    /// The names of the properties that reach `rule`.
    pub fn properties<'a>(
        &'a self,
        calculus: &'a Calculus,
        rule: &'a ShownRule,
    ) -> impl Iterator<Item = &'a str> {
        let each = calculus.properties.iter().zip(&self.0);
        each.filter(|(_, reached)| reached.contains(&rule.relation))
            .map(|(property, _)| property.name.as_str())
    }
}

fn add_calls(steps: &[Step], called: &mut Vec<RelationId>) {
    for step in steps {
        match &step.op {
            Op::Call(relation, ..) | Op::Ask(relation, _) => called.push(*relation),
            Op::Not(inner) => add_calls(inner, called),
            Op::Either(branches, _) => branches.iter().for_each(|inner| add_calls(inner, called)),
            Op::ForAll(all) => {
                all.filter.iter().chain([&all.body]).for_each(|inner| add_calls(inner, called))
            }
            _ => {}
        }
    }
}
