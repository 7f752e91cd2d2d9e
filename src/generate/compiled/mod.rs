//! Draws cases with compiled rules, several times as fast as the search does.
//!
//! `compile.rs` turns the rules that a property reaches into the code of `code.rs`, once. A [`Machine`] reads that
//! backwards, depth first, over the one-word cells of `arena.rs`: `calls.rs` chooses a rule, `premises.rs` applies it,
//! `conditions.rs` and `waiting.rs` see to the premises that take no choice, and `finish.rs` makes terms. It weighs
//! rules as the search does (`../weights.rs`), and leaves the same [`Trace`](super::Trace).
//!
//! It does not make sure of every premise, so it only serves callers that run the clauses on each case. The search takes
//! over where a rule cannot be compiled or a draw fails.

mod arena;
mod calls;
mod code;
mod compile;
mod conditions;
mod finish;
mod machine;
mod patterns;
mod pending;
mod premises;
mod waiting;

pub use code::Program;
pub use machine::{Machine, Memory};
