//! Graphviz: derivations, reduction graphs, lattices, and the graph of judgments.

mod document;
mod format;
mod graph;
mod judgments;
mod lattice;
mod reductions;

pub use format::Dot;
