//! `primitive congruence`, `parts` and `saturates`, each followed by the judgment of the equations.

use super::classes::class_of;
use super::completed::Completed;
use super::graph::Gap;
use crate::calculus::{Definition, RelationId, RelationKind, RuleId, SortKind};
use crate::decide::signature::require;
use crate::engine::{Halt, Primitive, Solution, Solutions, Solver};
use crate::load::PrimitiveSignature;
use crate::term::{SortId, Term};
use rustc_hash::FxHashMap;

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
        let mut gap = Gap::Limit;
        // The graph of one term may serve other questions too, so the graph of both comes last.
        for (terms, other) in [(&inputs[1..], left), (&inputs[..1], right), (inputs, right)] {
            let class = class_of(solver, equations, terms)?;
            if class.contains(calculus, other) {
                return Ok([Solution::default()].into());
            }
            match class.gap() {
                Some(found) => gap = found,
                None => return Ok(solver.refuse("the e-graph is saturated, and has them in two classes")),
            }
        }
        let known = solver.state::<Completions>().0.remove(&equations);
        let mut completed = known
            .unwrap_or_else(|| Completed::new(calculus, equations, calculus.base_sorts(equations, false)[0]));
        let answer = completed.compare(solver, [left, right]);
        solver.state::<Completions>().0.insert(equations, completed);
        let Some(are_equal) = answer? else { return Err(unsaturated(calculus, equations, gap)) };
        for &rule in &calculus[equations].rules {
            solver.count_use(rule);
        }
        Ok(if are_equal {
            [Solution::default()].into()
        } else {
            solver.refuse("the equations are complete, and give them two normal forms")
        })
    }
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
            has_sorts(calculus, id, &[sort], &[sort]),
            "an input and an output of the sort of the equations",
        )
    }
}

impl Primitive for Parts {
    fn solve(&self, solver: &mut Solver, id: RelationId, inputs: &[Term]) -> Result<Solutions, Halt> {
        let class = class_of(solver, solver.calculus[id].helpers[0], inputs)?;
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
        require(has_sorts(calculus, id, &[sort], &[]), "one input of the sort of the equations")
    }
}

impl Primitive for Saturates {
    fn solve(&self, solver: &mut Solver, id: RelationId, inputs: &[Term]) -> Result<Solutions, Halt> {
        let equations = solver.calculus[id].helpers[0];
        match class_of(solver, equations, inputs)?.gap() {
            None => Ok([Solution::default()].into()),
            Some(gap) => Err(unsaturated(solver.calculus, equations, gap)),
        }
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
