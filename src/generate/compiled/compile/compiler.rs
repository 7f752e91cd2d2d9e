//! What is kept while a program is compiled.

use crate::calculus::{Meta, RelationId};
use crate::generate::compiled::code::{Bits, Program};
use crate::generate::facts::Facts;
use crate::load::Calculus;
use crate::term::SortId;

/// The metavariables of a clause, and which of them have come so far.
#[derive(Clone)]
pub struct Frame<'m> {
    pub metas: &'m [Meta],
    pub is_met: Vec<bool>,
}

impl<'m> Frame<'m> {
    pub fn new(metas: &'m [Meta]) -> Frame<'m> {
        Frame { metas, is_met: vec![false; metas.len()] }
    }
}

pub struct Compiler<'c> {
    pub calculus: &'c Calculus,
    pub facts: Facts<'c>,
    pub program: Program,
    /// The relation of each procedure, compiled or not.
    pub called: Vec<RelationId>,
    /// The sorts of all unknowns.
    pub sorts: Vec<SortId>,
}

/// The position of `item` in `items`, to which it is added if it is new.
pub fn position_in<T: PartialEq>(items: &mut Vec<T>, item: T) -> usize {
    items.iter().position(|other| *other == item).unwrap_or_else(|| {
        items.push(item);
        items.len() - 1
    })
}

/// The positions of those of `items` that are wanted.
pub fn bits_of<T>(items: &[T], is_wanted: impl Fn(&T) -> bool) -> Bits {
    items.iter().enumerate().map(|(at, item)| Bits::from(is_wanted(item)) << at).sum()
}
