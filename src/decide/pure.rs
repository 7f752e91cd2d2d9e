//! Comparisons, and functions on names and strings.

use super::signature::require_kinds;
use crate::calculus::{Definition, RelationId, SortKind};
use crate::engine::{Computed, Halt, MAX_COPIED, Primitive, Solution, Solutions, Solver};
use crate::load::PrimitiveSignature;
use crate::term::{Name, Symbol, Term};

/// A judgment about two terms of one kind.
pub struct Comparison {
    name: &'static str,
    kind: SortKind,
    holds: fn(&Term, &Term) -> bool,
}

/// A function of two terms.
pub struct Function {
    name: &'static str,
    inputs: [SortKind; 2],
    result: SortKind,
    /// `None` where it is undefined.
    apply: fn(&Term, &Term) -> Option<Term>,
}

/// Whether one integer is less than another.
pub static LESS: Comparison = Comparison { name: "less", kind: SortKind::Int, holds: less };

/// Whether two trees differ.
pub static UNLIKE: Comparison = Comparison { name: "unlike", kind: SortKind::Tree, holds: Term::ne };

/// Joins two names into a third.
pub static QUALIFY: Function = Function {
    name: "qualify",
    inputs: [SortKind::Name, SortKind::Name],
    result: SortKind::Name,
    apply: qualify,
};

/// A name with a number in place of any digits that end it.
pub static NUMBER: Function = Function {
    name: "number",
    inputs: [SortKind::Name, SortKind::Int],
    result: SortKind::Name,
    apply: number,
};

/// One string after another.
pub static CONCATENATE: Function = Function {
    name: "concatenate",
    inputs: [SortKind::Text, SortKind::Text],
    result: SortKind::Text,
    apply: concatenate,
};

fn less(left: &Term, right: &Term) -> bool {
    matches!((left, right), (Term::Int(left), Term::Int(right)) if left < right)
}

/// The dot keeps the result apart from every name that a user can write.
fn qualify(prefix: &Term, name: &Term) -> Option<Term> {
    let (Term::Name(prefix), Term::Name(name)) = (prefix, name) else { return None };
    let spell =
        |name: &Name| if name.id == 0 { name.text.to_string() } else { format!("{}#{}", name.text, name.id) };
    Some(Term::Name(Name::new(name.sort, Symbol::new(&format!("{}.{}", spell(prefix), spell(name))), 0)))
}

fn number(name: &Term, number: &Term) -> Option<Term> {
    let (Term::Name(name), Term::Int(number @ 0..)) = (name, number) else { return None };
    let text = name.text.as_str();
    let stem = match text.trim_end_matches(|c: char| c.is_ascii_digit()) {
        "" => text,
        stem => stem,
    };
    Some(Term::Name(Name::new(name.sort, Symbol::new(&format!("{stem}{number}")), 0)))
}

fn concatenate(front: &Term, back: &Term) -> Option<Term> {
    Some(Term::list_of(front.entries().cloned(), back.clone()))
}

impl PrimitiveSignature for Comparison {
    fn name(&self) -> &'static str {
        self.name
    }

    fn is_pure(&self) -> bool {
        true
    }

    fn check(&self, calculus: &Definition, id: RelationId, _: &[RelationId]) -> Result<(), String> {
        require_kinds(calculus, id, self.name, &[self.kind.clone(), self.kind.clone()], None)
    }
}

impl Primitive for Comparison {
    fn solve(&self, _: &mut Solver, _: RelationId, inputs: &[Term]) -> Result<Solutions, Halt> {
        let holds = (self.holds)(&inputs[0], &inputs[1]);
        Ok(if holds { [Solution::default()].into() } else { Solutions::new() })
    }

    fn compute(&self, left: i64, right: i64) -> Option<Computed> {
        Some(Computed::Verdict((self.holds)(&Term::Int(left), &Term::Int(right))))
    }
}

impl PrimitiveSignature for Function {
    fn name(&self) -> &'static str {
        self.name
    }

    fn is_pure(&self) -> bool {
        true
    }

    fn check(&self, calculus: &Definition, id: RelationId, _: &[RelationId]) -> Result<(), String> {
        require_kinds(calculus, id, self.name, &self.inputs, Some(&self.result))
    }
}

impl Primitive for Function {
    fn solve(&self, _: &mut Solver, _: RelationId, inputs: &[Term]) -> Result<Solutions, Halt> {
        let Some(result) = (self.apply)(&inputs[0], &inputs[1]) else { return Ok(Solutions::new()) };
        let size = match &result {
            Term::Name(name) => name.text.as_str().len(),
            other => other.size(),
        };
        if size > MAX_COPIED {
            return Err(Halt::Size);
        }
        Ok([Solution::given([result])].into())
    }
}
