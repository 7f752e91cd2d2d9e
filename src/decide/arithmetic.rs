//! `add`, `subtract`, `multiply` and `divide`, on integers of 64 bits.

use super::signature::require_kinds;
use crate::calculus::{Definition, RelationId, SortKind};
use crate::engine::{Computed, Halt, Operand, Primitive, Solution, Solutions, Solver};
use crate::load::PrimitiveSignature;
use crate::term::Term;

/// A function of two integers.
pub struct Arithmetic {
    name: &'static str,
    /// `None` where it is undefined. The result is exact, so that one too large to store is told from none.
    apply: fn(i128, i128) -> Option<i128>,
    /// The only candidate for the operand at a position, from the other one and the result.
    invert: fn(usize, i128, i128) -> Option<i128>,
}

/// The sum.
pub static ADD: Arithmetic =
    Arithmetic { name: "add", apply: i128::checked_add, invert: |_, other, sum| Some(sum - other) };
/// The difference.
pub static SUBTRACT: Arithmetic = Arithmetic {
    name: "subtract",
    apply: i128::checked_sub,
    invert: |position, other, difference| {
        Some(if position == 0 { other + difference } else { other - difference })
    },
};
/// The product.
pub static MULTIPLY: Arithmetic = Arithmetic {
    name: "multiply",
    apply: i128::checked_mul,
    invert: |_, other, product| product.checked_div(other),
};
/// The quotient, rounded towards zero.
pub static DIVIDE: Arithmetic =
    Arithmetic { name: "divide", apply: i128::checked_div, invert: |_, _, _| None };

impl PrimitiveSignature for Arithmetic {
    fn name(&self) -> &'static str {
        self.name
    }

    fn is_pure(&self) -> bool {
        true
    }

    fn check(&self, calculus: &Definition, id: RelationId, _: &[RelationId]) -> Result<(), String> {
        require_kinds(calculus, id, self.name, &[SortKind::Int, SortKind::Int], Some(&SortKind::Int))
    }
}

impl Primitive for Arithmetic {
    fn solve(&self, solver: &mut Solver, id: RelationId, inputs: &[Term]) -> Result<Solutions, Halt> {
        let &[Term::Int(left), Term::Int(right)] = inputs else { return Ok(Solutions::new()) };
        let Some(exact) = (self.apply)(left.into(), right.into()) else { return Ok(Solutions::new()) };
        let result = i64::try_from(exact).map_err(|_| overflow(solver.calculus, id))?;
        Ok([Solution::given([Term::Int(result)])].into())
    }

    fn compute(&self, left: i64, right: i64) -> Option<Computed> {
        (self.apply)(left.into(), right.into())?.try_into().ok().map(Computed::Result)
    }

    fn operand(&self, position: usize, other: i64, result: i64) -> Operand {
        let (other, result) = (i128::from(other), i128::from(result));
        let Some(candidate) = (self.invert)(position, other, result) else { return Operand::Open };
        let (left, right) = if position == 0 { (candidate, other) } else { (other, candidate) };
        match i64::try_from(candidate) {
            Ok(operand) if (self.apply)(left, right) == Some(result) => Operand::Only(operand),
            Ok(_) => Operand::Impossible,
            // An overflow decides nothing.
            Err(_) => Operand::Open,
        }
    }
}

#[cold]
fn overflow(calculus: &Definition, id: RelationId) -> Halt {
    let (name, place) = (&calculus[id].name, &calculus[id].place);
    Halt::unknown(&format!("integer overflow: a result of `{name}` ({place}) does not fit in 64 bits"))
}
