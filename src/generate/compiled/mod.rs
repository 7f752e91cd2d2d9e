//! Draws cases with compiled rules, several times as fast as the search does.
//!
//! `compile/` turns the rules that a property reaches into a [`Program`], once. `draw.rs` runs that over the one-word
//! cells of `arena.rs`: `solve.rs` reads rules backwards, `offer.rs` weighs them as the search does, `conditions.rs`
//! decides the premises that take no choice of a rule, and `grammar.rs` draws what is left. A draw leaves the same
//! [`Trace`](super::Trace) as one by the search, so either can vary the cases of the other.
//!
//! It does not make sure of every premise, so it only serves callers that run the clauses on each case. The search takes
//! over where a rule cannot be compiled or a draw fails.

mod arena;
mod cell;
mod code;
mod collections;
mod compile;
mod conditions;
mod draw;
mod grammar;
mod machine;
mod offer;
mod patterns;
mod pending;
mod solve;
mod substitution;
mod terms;

pub use code::Program;
pub use machine::Memory;
