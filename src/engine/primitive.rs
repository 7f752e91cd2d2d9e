//! Functions and judgments that rules cannot express, which any calculus may call by name.

use super::procedure_kinds::Procedure;
use crate::calculus::SortKind;
use crate::term::{Name, Symbol, Term};

/// A built-in function or judgment.
pub struct Primitive {
    /// What `primitive` annotations call it.
    pub name: &'static str,
    /// The kinds of its inputs. A procedure checks its own.
    pub inputs: &'static [SortKind],
    /// The kind of its result; a judgment has none.
    pub result: Option<SortKind>,
    /// How it is decided.
    pub body: Body,
}

/// How a primitive is decided.
#[derive(Clone, Copy)]
pub enum Body {
    /// `None` where it is undefined or does not hold. A judgment's result is ignored.
    Pure(fn(&[Term]) -> Option<Term>),
    /// Like that, on two integers. The result is exact, so that one too large to store is told from none.
    Arithmetic(fn(i128, i128) -> Option<i128>),
    /// With the help of the calculus, and perhaps not at all.
    Procedure(Procedure),
}

const TWO_INTEGERS: &[SortKind] = &[SortKind::Int, SortKind::Int];

fn less(args: &[Term]) -> Option<Term> {
    let [Term::Int(left), Term::Int(right)] = args else { return None };
    (left < right).then_some(Term::Empty)
}

/// The dot keeps the result apart from every name that a user can write.
fn qualify(args: &[Term]) -> Option<Term> {
    let [Term::Name(prefix), Term::Name(name)] = args else { return None };
    let spell =
        |name: &Name| if name.id == 0 { name.text.to_string() } else { format!("{}#{}", name.text, name.id) };
    Some(Term::Name(Name::new(name.sort, Symbol::new(&format!("{}.{}", spell(prefix), spell(name))), 0)))
}

/// The name with a number in place of any digits that end it.
fn number(args: &[Term]) -> Option<Term> {
    let [Term::Name(name), Term::Int(number @ 0..)] = args else { return None };
    let text = name.text.as_str();
    let stem = Some(text.trim_end_matches(|c: char| c.is_ascii_digit())).filter(|stem| !stem.is_empty());
    Some(Term::Name(Name::new(name.sort, Symbol::new(&format!("{}{number}", stem.unwrap_or(text))), 0)))
}

fn concatenate(args: &[Term]) -> Option<Term> {
    let [front, back] = args else { return None };
    Some(Term::list_of(front.entries().cloned(), back.clone()))
}

const fn arithmetic(name: &'static str, apply: fn(i128, i128) -> Option<i128>) -> Primitive {
    Primitive { name, inputs: TWO_INTEGERS, result: Some(SortKind::Int), body: Body::Arithmetic(apply) }
}

const fn procedure(name: &'static str, procedure: Procedure) -> Primitive {
    Primitive { name, inputs: &[], result: None, body: Body::Procedure(procedure) }
}

pub static PRIMITIVES: &[Primitive] = &[
    arithmetic("add", i128::checked_add),
    arithmetic("subtract", i128::checked_sub),
    arithmetic("multiply", i128::checked_mul),
    arithmetic("divide", i128::checked_div),
    Primitive { name: "less", inputs: TWO_INTEGERS, result: None, body: Body::Pure(less) },
    Primitive {
        name: "qualify",
        inputs: &[SortKind::Name, SortKind::Name],
        result: Some(SortKind::Name),
        body: Body::Pure(qualify),
    },
    Primitive {
        name: "number",
        inputs: &[SortKind::Name, SortKind::Int],
        result: Some(SortKind::Name),
        body: Body::Pure(number),
    },
    Primitive {
        name: "concatenate",
        inputs: &[SortKind::Text, SortKind::Text],
        result: Some(SortKind::Text),
        body: Body::Pure(concatenate),
    },
    Primitive {
        name: "unlike",
        inputs: &[SortKind::Tree, SortKind::Tree],
        result: None,
        body: Body::Pure(|args| (args[0] != args[1]).then_some(Term::Empty)),
    },
    procedure("unknown", Procedure::Unknown),
    procedure("shown", Procedure::Shown),
    procedure("congruence", Procedure::Congruence),
    procedure("parts", Procedure::Parts),
    procedure("saturates", Procedure::Saturates),
    procedure("valid", Procedure::Valid),
    procedure("true", Procedure::True),
];
