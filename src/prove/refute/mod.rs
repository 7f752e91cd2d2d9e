//! Looks for programs that tell the two sides of a goal apart. A goal and the theory's `refute` items go into
//! a [`Refuter`], and a [`Witness`] may come out. This is trusted, so an item is first tried against the axioms.
//!
//! `separate` closes one statement with generated contexts, which `observe` makes if no property does. `values` draws
//! closed terms for abstract ones, `find` joins the two, and `audit` tries an item.

mod audit;
mod compare;
mod find;
mod observe;
mod property;
mod refuter;
mod separate;
mod values;
mod witness;

#[cfg(test)]
pub use find::find;
pub use refuter::Refuter;
#[cfg(test)]
pub use separate::Separator;
pub use witness::{Side, Witness};
