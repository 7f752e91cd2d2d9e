//! The least congruence that holds the rules of a judgment `s = t`. The rules are read as rewrites, an e-graph
//! is saturated with them, and each solver remembers the classes that it has found. Where that never ends, a stock of
//! values for the opaque fields, or completion, may decide.

mod classes;
mod completed;
mod equations;
mod fields;
mod graph;
mod primitives;
mod stock;

pub use primitives::{Congruent, Parts, Saturates};
