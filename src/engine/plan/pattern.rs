//! A pattern as it is matched: each occurrence of a metavariable either sets it, or compares with its value.

use crate::calculus::{Pat, Slot};
use crate::term::{Shape, Term};

/// A [`Pat`] at one point of a plan.
pub enum Pattern<'p> {
    /// A metavariable that takes the value it is matched with.
    Set(Slot),
    /// A metavariable whose value is known.
    Same(Slot),
    /// A term with no metavariables.
    Const(&'p Term),
    /// A production or a list, with its parts.
    Node(Shape<'p>, Vec<Pattern<'p>>),
    /// A binder, which is opened with a fresh name unless its name is known.
    Binder { name: Slot, is_known: bool, body: Box<Pattern<'p>> },
}

impl<'p> Pattern<'p> {
    /// `pat`, where the first occurrence of each slot in `unset` sets it, and so takes it out of those.
    pub fn of(pat: &'p Pat, unset: &mut Vec<Slot>) -> Pattern<'p> {
        let mut sets = |slot: Slot| {
            let position = unset.iter().position(|&other| other == slot);
            position.map(|position| unset.swap_remove(position)).is_some()
        };
        match pat {
            Pat::Var(slot) if sets(*slot) => Pattern::Set(*slot),
            Pat::Var(slot) => Pattern::Same(*slot),
            Pat::Const(term) => Pattern::Const(term),
            Pat::Node(form, kids) => Pattern::Node(Shape::Form(*form), Pattern::all(kids, unset)),
            Pat::Cons(parts) => Pattern::Node(Shape::List, Pattern::all(&parts[..], unset)),
            Pat::Bind(name, body) => {
                let is_known = !sets(*name);
                Pattern::Binder { name: *name, is_known, body: Box::new(Pattern::of(body, unset)) }
            }
        }
    }

    /// Like [`Pattern::of`], for each of `pats` in turn.
    pub fn all(pats: impl IntoIterator<Item = &'p Pat>, unset: &mut Vec<Slot>) -> Vec<Pattern<'p>> {
        pats.into_iter().map(|pat| Pattern::of(pat, unset)).collect()
    }

    /// A name that is free in every term that fits.
    pub fn required_name(&self) -> Option<Slot> {
        match self {
            Pattern::Same(slot) => Some(*slot),
            // A later field may use a value that an earlier one is yet to set.
            Pattern::Node(Shape::Form(_), kids) => kids.first()?.required_name(),
            _ => None,
        }
    }

    /// How many entries a list must have to fit, if that is fixed.
    pub fn fixed_length(&self) -> Option<usize> {
        match self {
            Pattern::Node(Shape::List, parts) => Some(1 + parts[1].fixed_length()?),
            Pattern::Const(list) => Some(list.entries().count()),
            _ => None,
        }
    }
}
