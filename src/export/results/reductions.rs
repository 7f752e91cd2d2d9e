//! The graph of everything that a state can step to.

use crate::calculus::RelationId;
use crate::engine::{Solver, Terms};
use crate::load::Calculus;
use crate::notation::Quoter;
use crate::run::{Derivation, Derivations};
use crate::term::Term;
use rustc_hash::FxHashMap;

/// Graphviz lays out no more than this in reasonable time.
const MAX_STATES: usize = 500;
/// The nodes of a state that its label has room for.
const MAX_NODES: usize = 1_000;

/// States in the order they were found, the first one first.
pub struct Reductions {
    pub(in crate::export) states: Vec<State>,
}

/// A state, and where it leads.
pub struct State {
    pub text: String,
    /// The rule and target of each step; `None` if a limit kept them from being found.
    pub successors: Option<Vec<(String, usize)>>,
}

impl Reductions {
    /// Follows every solution of the judgment `step`, whose last `inputs` are the state.
    pub fn explore(calculus: &Calculus, step: RelationId, inputs: &[Term]) -> Reductions {
        let relation = &calculus[step];
        let sorts: Vec<_> = relation
            .select(&relation.params, true)
            .take(relation.state_width())
            .map(|param| param.sort)
            .collect();
        let (fixed, first) = inputs.split_at(inputs.len() - sorts.len());
        let mut found: Vec<Terms> = vec![first.iter().cloned().collect()];
        let mut indices = FxHashMap::from_iter([(found[0].clone(), 0)]);
        let (mut solver, mut states) = (Solver::new(calculus), Vec::new());
        solver.observers.add(Derivations);
        while let Some(state) = found.get(states.len()).cloned() {
            let mut quoter = Quoter::new(&calculus.syntax, &state).abridged(MAX_NODES);
            let parts: Vec<String> =
                state.iter().zip(&sorts).map(|(term, &sort)| quoter.text(term, sort)).collect();
            let is_open =
                found.len() < MAX_STATES && state.iter().all(|term| term.size() <= solver.limits.size);
            let solutions = is_open.then(|| solver.solve(step, &[fixed, &state].concat()).ok()).flatten();
            let successors = solutions.map(|solutions| {
                let mut successors = Vec::new();
                for solution in solutions {
                    let next: Terms = solution.outputs[..sorts.len()].into();
                    let target = *indices.entry(next.clone()).or_insert_with(|| {
                        found.push(next);
                        found.len() - 1
                    });
                    let rule = solution
                        .evidence
                        .as_ref()
                        .and_then(Derivation::of)
                        .map_or(String::new(), |root| reason(calculus, &root));
                    let successor = (rule, target);
                    if !successors.contains(&successor) {
                        successors.push(successor);
                    }
                }
                successors
            });
            states.push(State { text: parts.join("  ;  "), successors });
        }
        Reductions { states }
    }

    /// Whether the steps of every state were found.
    pub fn is_complete(&self) -> bool {
        self.states.iter().all(|state| state.successors.is_some())
    }
}

/// The rule that made a step, under those that only chose the place.
fn reason(calculus: &Calculus, mut derivation: &Derivation) -> String {
    while let [premise] = &derivation.premises[..]
        && calculus[premise.conclusion.relation].params.last().is_some_and(|param| param.is_output)
    {
        derivation = premise;
    }
    derivation.label(calculus).into_owned()
}
