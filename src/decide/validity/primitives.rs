//! `primitive valid` and `primitive true`.

use super::verdict::{Verdict, truth, validity};
use crate::calculus::{Definition, RelationId, SortKind, Syntax};
use crate::decide::signature::require;
use crate::engine::{Halt, Primitive, Solution, Solutions, Solver};
use crate::host::Deadline;
use crate::load::PrimitiveSignature;
use crate::notation::Quoter;
use crate::term::{Name, Symbol, Term};

/// An obligation that stays open is cut off after this many nodes.
const SHOWN_NODES: usize = 150;

/// A judgment about one formula. If it has an output, that names the method which decided it.
pub struct Procedure {
    name: &'static str,
    judge: fn(&Syntax, &Term, Deadline) -> Verdict,
}

/// Whether a formula is valid.
pub static VALID: Procedure = Procedure { name: "valid", judge: validity };
/// Whether a formula is true by evaluation alone.
pub static TRUE: Procedure = Procedure { name: "true", judge: truth };

impl PrimitiveSignature for Procedure {
    fn name(&self) -> &'static str {
        self.name
    }

    fn check(&self, calculus: &Definition, id: RelationId, _: &[RelationId]) -> Result<(), String> {
        let kinds = |outputs| -> Vec<&SortKind> {
            calculus.base_sorts(id, outputs).into_iter().map(|sort| &calculus.syntax[sort].kind).collect()
        };
        let takes_formula = matches!(kinds(false)[..], [SortKind::Tree]);
        let may_name_method = matches!(kinds(true)[..], [] | [SortKind::Name]);
        require(takes_formula && may_name_method, "a formula, and may give a name")
    }
}

impl Primitive for Procedure {
    fn solve(&self, solver: &mut Solver, id: RelationId, inputs: &[Term]) -> Result<Solutions, Halt> {
        let (syntax, relation, formula) = (&solver.calculus.syntax, &solver.calculus[id], &inputs[0]);
        let sorts = |outputs| relation.select(&relation.params, outputs).map(|param| param.sort);
        solver.check_clock()?;
        let deadline = Deadline { host: solver.calculus.host(), at: solver.limits.deadline };
        let verdict = (self.judge)(syntax, formula, deadline);
        solver.check_clock()?;
        match verdict {
            Verdict::Valid(method) => {
                let name = |sort| Term::Name(Name::new(syntax.base(sort), Symbol::new(method), 0));
                Ok([Solution::given(sorts(true).map(name))].into())
            }
            Verdict::Refuted(witness) => Ok(solver.refuse(&witness)),
            Verdict::Unknown(reason) => {
                let mut quoter = Quoter::new(syntax, [formula]).abridged(SHOWN_NODES);
                let shown: String = sorts(false).map(|sort| quoter.text(formula, sort)).collect();
                Err(Halt::unknown(&format!("{reason}\nthe open obligation is  {shown}")))
            }
        }
    }
}
