//! The classes of terms, remembered from one question to the next.

use super::equations::{Rewrite, rewrites, stocked_rewrites};
use super::graph::{Gap, Saturation};
use super::stock::{Skeleton, Stock};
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
    consult(solver, equations, |congruence, solver| congruence.class(solver, terms))
}

/// The class of the first of `terms`. If it has no gap, it has each equal term whose opaque fields are those of `terms`.
pub fn class_among(solver: &mut Solver, equations: RelationId, terms: &[Term]) -> Result<Arc<Class>, Halt> {
    consult(solver, equations, |congruence, solver| {
        let class = congruence.class(solver, &terms[..1])?;
        if class.gap().is_none() {
            return Ok(class);
        }
        Ok(congruence.stocked_class(solver, terms)?.unwrap_or(class))
    })
}

fn consult(
    solver: &mut Solver,
    equations: RelationId,
    ask: impl FnOnce(&mut Congruence, &mut Solver) -> Result<Arc<Class>, Halt>,
) -> Result<Arc<Class>, Halt> {
    let calculus = solver.calculus;
    let known = solver.state::<Congruences>().0.entry(equations);
    let Some(mut congruence) = known.or_insert_with(|| Some(Congruence::new(calculus, equations))).take()
    else {
        let name = &calculus[equations].name;
        return Err(Halt::unknown(&format!("a premise of `{name}` asks about its own congruence")));
    };
    let class = solver.aside(|solver| ask(&mut congruence, solver));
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
    /// If the equations leave something open that a stock can give.
    stocking: Option<(Skeleton, Vec<Rewrite>)>,
    /// By the stock, which is empty for the plain rewrites.
    known: FxHashMap<Stock, Known>,
    kept: usize,
}

impl Congruence {
    fn new(calculus: &Calculus, equations: RelationId) -> Congruence {
        let sort = calculus.syntax.base(calculus[equations].params[0].sort);
        let rewrites = rewrites(calculus, equations, sort);
        let leaves_open = rewrites.iter().any(|rewrite| rewrite.target.is_none());
        let stocking =
            stocked_rewrites(calculus, equations, sort).filter(|_| leaves_open).and_then(|rewrites| {
                let open =
                    rewrites.iter().flat_map(|rewrite| &rewrite.stocked).map(|(_, sort)| *sort).collect();
                Some((Skeleton::of(calculus, equations, open)?, rewrites))
            });
        Congruence { sort, rewrites, stocking, known: FxHashMap::default(), kept: 0 }
    }

    fn class(&mut self, solver: &mut Solver, terms: &[Term]) -> Result<Arc<Class>, Halt> {
        self.class_with(solver, Stock::default(), terms)
    }

    /// The class of the first of `terms` with the stock of them all, if they have one.
    fn stocked_class(&mut self, solver: &mut Solver, terms: &[Term]) -> Result<Option<Arc<Class>>, Halt> {
        let stock = self.stocking.as_ref().and_then(|(skeleton, _)| skeleton.stock(solver.calculus, terms));
        stock.map(|stock| self.class_with(solver, stock, &terms[..1])).transpose()
    }

    fn class_with(&mut self, solver: &mut Solver, stock: Stock, terms: &[Term]) -> Result<Arc<Class>, Halt> {
        if self.kept > MAX_KEPT {
            (self.known, self.kept) = Default::default();
        }
        let stocking = self.stocking.as_ref().filter(|_| stock != Stock::default());
        let rewrites = stocking.map_or(&self.rewrites, |(_, rewrites)| rewrites);
        let known = self.known.entry(stock.clone()).or_default();
        if let Some(class) = known.classes.get(terms) {
            return Ok(class.clone());
        }
        let graph = match known.recent_graph(solver.calculus, terms) {
            Some(graph) => graph,
            None => {
                let graph = Arc::new(Saturation::of(solver, self.sort, (rewrites, &stock), terms)?);
                self.kept += graph.size();
                known.saturated.extend(graph.gap.is_none().then(|| graph.clone()));
                graph
            }
        };
        let root = graph.class_of(solver.calculus, &terms[0]).expect("the graph has the terms");
        let (parts, uses) = graph.within(root);
        let class = Arc::new(Class { graph, root, parts, uses });
        known.classes.insert(terms.into(), class.clone());
        self.kept += 1;
        Ok(class)
    }
}

/// What has been found with one stock.
#[derive(Default)]
struct Known {
    /// By the one or two terms that were asked about.
    classes: FxHashMap<Terms, Arc<Class>>,
    saturated: Vec<Arc<Saturation>>,
}

impl Known {
    /// A saturated graph that has all of `terms`.
    fn recent_graph(&self, calculus: &Definition, terms: &[Term]) -> Option<Arc<Saturation>> {
        let mut recent = self.saturated.iter().rev().take(MAX_REUSED);
        recent.find(|graph| terms.iter().all(|term| graph.class_of(calculus, term).is_some())).cloned()
    }
}
