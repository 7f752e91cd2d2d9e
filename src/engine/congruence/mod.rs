//! The primitives about the least congruence that holds some equations, and the e-graphs that they keep.

mod equations;
mod graph;

use super::procedure::Decision;
use super::{Halt, Solver, Terms};
use crate::calculus::{RelationId, RuleId};
use crate::term::{SortId, Term};
use egg::Id;
use equations::{Rewrite, rewrites};
use graph::{Gap, Saturation};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::sync::Arc;

/// Past this many nodes and questions, all are forgotten, which bounds the memory.
const MAX_KEPT: usize = 200_000;
/// A new term is looked for in this many of the saturated graphs.
const MAX_REUSED: usize = 256;

/// What is known of the congruence of one judgment of equations.
pub(super) struct Congruence {
    sort: SortId,
    rewrites: Vec<Rewrite>,
    /// By the one or two terms that were asked about.
    classes: FxHashMap<Terms, Arc<Class>>,
    saturated: Vec<Arc<Saturation>>,
    kept: usize,
}

/// The class of a term.
struct Class {
    graph: Arc<Saturation>,
    root: Id,
    parts: Vec<Term>,
    uses: BTreeSet<RuleId>,
}

impl Solver<'_> {
    /// Whether `left` and `right` are equal by `equations`.
    pub(super) fn congruent(
        &mut self,
        equations: RelationId,
        [left, right]: [&Term; 2],
    ) -> Result<Decision, Halt> {
        if left == right {
            return Ok(Decision::Yes(Terms::new()));
        }
        let mut gap = Gap::Limit;
        for (terms, other) in [(&[right][..], left), (&[left], right), (&[left, right], right)] {
            let class = self.class(equations, terms.iter().copied().cloned().collect())?;
            if class.graph.class_of(self.calculus, other) == Some(class.root) {
                return Ok(Decision::Yes(Terms::new()));
            }
            let Some(found) = class.graph.gap else {
                return Ok(Decision::No("the e-graph is saturated, and has them in two classes".to_owned()));
            };
            gap = found;
        }
        Ok(self.unsaturated(equations, gap))
    }

    /// Yes if the e-graph of `term` holds every term that is equal to it, and otherwise unknown.
    pub(super) fn saturates(&mut self, equations: RelationId, term: &Term) -> Result<Decision, Halt> {
        let gap = self.class(equations, Terms::from_iter([term.clone()]))?.graph.gap;
        Ok(gap.map_or(Decision::Yes(Terms::new()), |gap| self.unsaturated(equations, gap)))
    }

    /// One term of each class in the e-graph of `term`.
    pub(super) fn parts_up_to(&mut self, equations: RelationId, term: &Term) -> Result<Vec<Term>, Halt> {
        Ok(self.class(equations, Terms::from_iter([term.clone()]))?.parts.clone())
    }

    fn unsaturated(&self, equations: RelationId, gap: Gap) -> Decision {
        let named = |rule: RuleId| format!("{} ({})", self.calculus[rule].name, self.calculus[rule].place);
        let cause = match gap {
            Gap::Limit => "it reaches its limit".to_owned(),
            Gap::Open(rule) => format!("one side of {} does not determine the other", named(rule)),
            Gap::Premise(rule) => {
                format!("the premises of {} are not decided for whole classes", named(rule))
            }
        };
        Decision::Unknown(format!(
            "the e-graph of `{}` is not saturated: {cause}",
            self.calculus[equations].name
        ))
    }

    /// The class of the first of `terms`, in a graph that has them all.
    fn class(&mut self, equations: RelationId, terms: Terms) -> Result<Arc<Class>, Halt> {
        let calculus = self.calculus;
        let entry = self.congruences.entry(equations).or_insert_with(|| {
            let sort = calculus.syntax.base(calculus[equations].params[0].sort);
            let rewrites = rewrites(calculus, equations, sort);
            Some(Congruence { sort, rewrites, classes: FxHashMap::default(), saturated: Vec::new(), kept: 0 })
        });
        let Some(mut congruence) = entry.take() else {
            let name = calculus[equations].name;
            return Err(Halt::unknown(&format!("a premise of `{name}` asks about its own congruence")));
        };
        // What is remembered must not change how much work is left for the question.
        let calls = std::mem::take(&mut self.calls);
        let class = self.quietly(|this| congruence.class(this, terms));
        self.calls = calls;
        self.congruences.insert(equations, Some(congruence));
        class.inspect(|class| class.uses.iter().for_each(|rule| self.fired[rule.0 as usize] += 1))
    }
}

impl Congruence {
    fn class(&mut self, solver: &mut Solver, terms: Terms) -> Result<Arc<Class>, Halt> {
        if let Some(class) = self.classes.get(&terms) {
            return Ok(class.clone());
        }
        if self.kept > MAX_KEPT {
            (self.classes, self.saturated, self.kept) = Default::default();
        }
        let calculus = solver.calculus;
        let mut recent = self.saturated.iter().rev().take(MAX_REUSED);
        let graph =
            match recent.find(|graph| terms.iter().all(|term| graph.class_of(calculus, term).is_some())) {
                Some(graph) => graph.clone(),
                None => {
                    let graph = Arc::new(Saturation::of(solver, self.sort, &self.rewrites, &terms)?);
                    self.kept += graph.size();
                    self.saturated.extend(graph.gap.is_none().then(|| graph.clone()));
                    graph
                }
            };
        let root = graph.class_of(calculus, &terms[0]).expect("the graph has the terms");
        let (parts, uses) = graph.within(root);
        self.kept += 1;
        Ok(self.classes.entry(terms).or_insert(Arc::new(Class { graph, root, parts, uses })).clone())
    }
}
