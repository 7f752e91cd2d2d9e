//! Drawing and enumerating the instances of judgments.

mod adapters;
mod exhaustive;
mod fairness;
mod instances;
mod narrowing;
mod unaided;
