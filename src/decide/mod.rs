//! The primitives: judgments and functions that rules cannot express, from `add` to validity and congruence.
//! A calculus calls one by declaring a relation with `primitive NAME`. Terms go in, and out come solutions, a
//! failure with its reason, or "unknown".
//!
//! To add one, implement [`Primitive`] in a new file, and list it in [`PRIMITIVES`].

pub mod algebra;
mod arithmetic;
mod congruence;
mod enode;
mod pure;
mod shown;
mod signature;
mod unknown;
mod validity;

pub use enode::ENode;

use crate::engine::Primitive;

/// Every primitive, in the order in which messages list them.
pub static PRIMITIVES: &[&dyn Primitive] = &[
    &arithmetic::ADD,
    &arithmetic::SUBTRACT,
    &arithmetic::MULTIPLY,
    &arithmetic::DIVIDE,
    &pure::LESS,
    &pure::QUALIFY,
    &pure::NUMBER,
    &pure::CONCATENATE,
    &pure::UNLIKE,
    &unknown::Unknown,
    &shown::Shown,
    &congruence::Congruent,
    &congruence::Parts,
    &congruence::Saturates,
    &validity::VALID,
    &validity::TRUE,
];
