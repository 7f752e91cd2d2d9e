//! Proves a formula false: by cases, and by induction for fixpoints.

mod induction;
mod tableau;

pub use tableau::{Branch, Method, Prover};
