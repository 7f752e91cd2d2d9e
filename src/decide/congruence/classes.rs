//! The classes of terms, remembered from one question to the next.

use super::equations::{Rewrite, rewrites};
use super::graph::{Gap, Saturation};
use crate::calculus::{Definition, RelationId, RuleId};
use crate::engine::{Halt, Solver, Terms};
use crate::load::Calculus;
use crate::term::{SortId, Term};
use egg::Id;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::sync::Arc;

/// Past this many nodes and questions, all are forgotten, which bounds the memory.
const MAX_KEPT: usize = 200_000;
/// A new term is looked for in this many of the saturated graphs.
const MAX_REUSED: usize = 256;

/// The class of a term.
pub struct Class {
    graph: Arc<Saturation>,
    root: Id,
    /// The least term of each class within it, smallest first.
    pub parts: Vec<Term>,
    /// The equations that apply within it.
    uses: BTreeSet<RuleId>,
}

impl Class {
    /// Whether `term` is known to be in it.
    pub fn contains(&self, calculus: &Definition, term: &Term) -> bool {
        self.graph.class_of(calculus, term) == Some(self.root)
    }

    /// Why it may lack some equal terms; `None` if it has them all.
    pub fn gap(&self) -> Option<Gap> {
        self.graph.gap
    }
}

/// What one solver knows, by the judgment of the equations; `None` while one of its e-graphs is being built.
#[derive(Default)]
struct Congruences(FxHashMap<RelationId, Option<Congruence>>);

/// The class of the first of `terms` by `equations`, in a graph that has them all.
pub fn class_of(solver: &mut Solver, equations: RelationId, terms: &[Term]) -> Result<Arc<Class>, Halt> {
    let calculus = solver.calculus;
    let known = solver.state::<Congruences>().0.entry(equations);
    let Some(mut congruence) = known.or_insert_with(|| Some(Congruence::new(calculus, equations))).take()
    else {
        let name = &calculus[equations].name;
        return Err(Halt::unknown(&format!("a premise of `{name}` asks about its own congruence")));
    };
    let class = solver.aside(|solver| congruence.class(solver, terms));
    solver.state::<Congruences>().0.insert(equations, Some(congruence));
    let class = class?;
    for &rule in &class.uses {
        solver.count_use(rule);
    }
    Ok(class)
}

/// What is known of the congruence of one judgment of equations.
struct Congruence {
    sort: SortId,
    rewrites: Vec<Rewrite>,
    /// By the one or two terms that were asked about.
    classes: FxHashMap<Terms, Arc<Class>>,
    saturated: Vec<Arc<Saturation>>,
    kept: usize,
}

impl Congruence {
    fn new(calculus: &Calculus, equations: RelationId) -> Congruence {
        let sort = calculus.syntax.base(calculus[equations].params[0].sort);
        let rewrites = rewrites(calculus, equations, sort);
        Congruence { sort, rewrites, classes: FxHashMap::default(), saturated: Vec::new(), kept: 0 }
    }

    fn class(&mut self, solver: &mut Solver, terms: &[Term]) -> Result<Arc<Class>, Halt> {
        if let Some(class) = self.classes.get(terms) {
            return Ok(class.clone());
        }
        if self.kept > MAX_KEPT {
            (self.classes, self.saturated, self.kept) = Default::default();
        }
        let graph = self.graph(solver, terms)?;
        let root = graph.class_of(solver.calculus, &terms[0]).expect("the graph has the terms");
        let (parts, uses) = graph.within(root);
        let class = Arc::new(Class { graph, root, parts, uses });
        self.classes.insert(terms.into(), class.clone());
        self.kept += 1;
        Ok(class)
    }

    /// A graph that has all of `terms`: a recent one that is saturated, or else a new one.
    fn graph(&mut self, solver: &mut Solver, terms: &[Term]) -> Result<Arc<Saturation>, Halt> {
        for graph in self.saturated.iter().rev().take(MAX_REUSED) {
            if terms.iter().all(|term| graph.class_of(solver.calculus, term).is_some()) {
                return Ok(graph.clone());
            }
        }
        let graph = Arc::new(Saturation::of(solver, self.sort, &self.rewrites, terms)?);
        self.kept += graph.size();
        if graph.gap.is_none() {
            self.saturated.push(graph.clone());
        }
        Ok(graph)
    }
}
