//! `primitive congruence`, `parts` and `saturates`, each followed by the judgment of the equations.

use super::classes::{Class, class_among, class_of};
use super::completed::Completed;
use super::graph::Gap;
use crate::calculus::{Definition, RelationId, RelationKind, RuleId, SortKind};
use crate::decide::signature::require;
use crate::engine::{Halt, Primitive, Solution, Solutions, Solver};
use crate::load::PrimitiveSignature;
use crate::term::{SortId, Term};
use rustc_hash::FxHashMap;
use std::sync::Arc;

const HELPERS: &[&str] = &["EQUATIONS"];

/// Whether two terms are equal. It fails only if the e-graph is saturated, or the equations can be completed.
pub struct Congruent;

impl PrimitiveSignature for Congruent {
    fn name(&self) -> &'static str {
        "congruence"
    }

    fn helpers(&self) -> &'static [&'static str] {
        HELPERS
    }

    fn check(&self, calculus: &Definition, id: RelationId, helpers: &[RelationId]) -> Result<(), String> {
        let sort = equated_sort(calculus, helpers[0])?;
        require(has_sorts(calculus, id, &[sort, sort], &[]), "two inputs of the sort of the equations")
    }
}

impl Primitive for Congruent {
    fn solve(&self, solver: &mut Solver, id: RelationId, inputs: &[Term]) -> Result<Solutions, Halt> {
        let (calculus, left, right) = (solver.calculus, &inputs[0], &inputs[1]);
        if left == right {
            return Ok([Solution::default()].into());
        }
        let equations = calculus[id].helpers[0];
        let is_complete = solver.state::<Completions>().0.get(&equations).is_some_and(Completed::is_complete);
        let mut gap = Gap::Limit;
        for way in &WAYS[usize::from(is_complete)..] {
            let (class, other) = match way {
                Way::Right => (class_of(solver, equations, &inputs[1..])?, left),
                Way::Completion => match by_completion(solver, equations, [left, right])? {
                    Some(solutions) => return Ok(solutions),
                    None => continue,
                },
                Way::Stock => (class_among(solver, equations, &[right.clone(), left.clone()])?, left),
                Way::Left => (class_of(solver, equations, &inputs[..1])?, right),
                Way::Both => (class_of(solver, equations, inputs)?, right),
            };
            if class.contains(calculus, other) {
                return Ok([Solution::default()].into());
            }
            match class.gap() {
                Some(found) => gap = found,
                None => return Ok(solver.refuse("the e-graph is saturated, and has them in two classes")),
            }
        }
        Err(unsaturated(calculus, equations, gap))
    }
}

/// How two terms can be compared: in the e-graph of one or both, or by their normal forms.
enum Way {
    Right,
    Completion,
    Stock,
    Left,
    Both,
}

/// The graph of one term may serve other questions too, so that of both comes last. Complete equations need no graph.
const WAYS: [Way; 5] = [Way::Right, Way::Completion, Way::Stock, Way::Left, Way::Both];

fn by_completion(
    solver: &mut Solver,
    equations: RelationId,
    terms: [&Term; 2],
) -> Result<Option<Solutions>, Halt> {
    let calculus = solver.calculus;
    let known = solver.state::<Completions>().0.remove(&equations);
    let mut completed = known
        .unwrap_or_else(|| Completed::new(calculus, equations, calculus.base_sorts(equations, false)[0]));
    let answer = completed.compare(solver, terms);
    solver.state::<Completions>().0.insert(equations, completed);
    let Some(are_equal) = answer? else { return Ok(None) };
    for &rule in &calculus[equations].rules {
        solver.count_use(rule);
    }
    Ok(Some(if are_equal {
        [Solution::default()].into()
    } else {
        solver.refuse("the equations are complete, and give them two normal forms")
    }))
}

/// What one solver has completed, by the judgment of the equations.
#[derive(Default)]
struct Completions(FxHashMap<RelationId, Completed>);

/// One term of each class in the e-graph of a term.
pub struct Parts;

impl PrimitiveSignature for Parts {
    fn name(&self) -> &'static str {
        "parts"
    }

    fn helpers(&self) -> &'static [&'static str] {
        HELPERS
    }

    fn check(&self, calculus: &Definition, id: RelationId, helpers: &[RelationId]) -> Result<(), String> {
        let sort = equated_sort(calculus, helpers[0])?;
        require(
            has_sorts(calculus, id, &[sort], &[sort]) || has_sorts(calculus, id, &[sort, sort], &[sort]),
            "one or two inputs and an output of the sort of the equations",
        )
    }
}

impl Primitive for Parts {
    fn solve(&self, solver: &mut Solver, id: RelationId, inputs: &[Term]) -> Result<Solutions, Halt> {
        let class = asked_class(solver, solver.calculus[id].helpers[0], inputs)?;
        Ok(class.parts.iter().map(|part| Solution::given([part.clone()])).collect())
    }
}

/// Holds if the e-graph of a term has every term that is equal to it, and is unknown otherwise.
pub struct Saturates;

impl PrimitiveSignature for Saturates {
    fn name(&self) -> &'static str {
        "saturates"
    }

    fn helpers(&self) -> &'static [&'static str] {
        HELPERS
    }

    fn check(&self, calculus: &Definition, id: RelationId, helpers: &[RelationId]) -> Result<(), String> {
        let sort = equated_sort(calculus, helpers[0])?;
        require(
            has_sorts(calculus, id, &[sort], &[]) || has_sorts(calculus, id, &[sort, sort], &[]),
            "one or two inputs of the sort of the equations",
        )
    }
}

impl Primitive for Saturates {
    fn solve(&self, solver: &mut Solver, id: RelationId, inputs: &[Term]) -> Result<Solutions, Halt> {
        let equations = solver.calculus[id].helpers[0];
        match asked_class(solver, equations, inputs)?.gap() {
            None => Ok([Solution::default()].into()),
            Some(gap) => Err(unsaturated(solver.calculus, equations, gap)),
        }
    }
}

/// The class of the first input. With a second, only terms that are made of the opaque fields of the two count.
fn asked_class(solver: &mut Solver, equations: RelationId, inputs: &[Term]) -> Result<Arc<Class>, Halt> {
    if inputs.len() == 1 {
        class_of(solver, equations, inputs)
    } else {
        class_among(solver, equations, inputs)
    }
}

/// The sort of both sides of a judgment of equations.
fn equated_sort(calculus: &Definition, equations: RelationId) -> Result<SortId, &'static str> {
    if let [left, right] = calculus.base_sorts(equations, false)[..]
        && matches!(calculus[equations].kind, RelationKind::Judgment)
        && calculus[equations].params.len() == 2
        && left == right
        && calculus.syntax[left].kind == SortKind::Tree
    {
        if calculus.syntax[left].forms.iter().any(|&form| calculus.syntax[form].laws.is_some()) {
            return Err(
                "an e-graph cannot hold a production that is `associative`, `commutative` or has a `unit`",
            );
        }
        return Ok(left);
    }
    Err("equations are a judgment with two inputs of one sort of trees, and no outputs")
}

fn has_sorts(calculus: &Definition, id: RelationId, inputs: &[SortId], outputs: &[SortId]) -> bool {
    calculus.base_sorts(id, false) == inputs && calculus.base_sorts(id, true) == outputs
}

fn unsaturated(calculus: &Definition, equations: RelationId, gap: Gap) -> Halt {
    let named = |rule: RuleId| format!("{} ({})", calculus[rule].name, calculus[rule].place);
    let cause = match gap {
        Gap::Limit => "it reaches its limit".to_owned(),
        Gap::Open(rule) => format!("one side of {} does not determine the other", named(rule)),
        Gap::Premise(rule) => format!("the premises of {} are not decided for whole classes", named(rule)),
    };
    Halt::unknown(&format!("the e-graph of `{}` is not saturated: {cause}", calculus[equations].name))
}
