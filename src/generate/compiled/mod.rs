//! Draws cases with compiled rules, about ten times as fast as the search does.
//!
//! `code.rs` compiles the rules that the clauses of a property reach, once. `machine.rs` reads them backwards, depth
//! first, over the one-word cells of `arena.rs`. It weighs them as the search does (`../weights.rs`), and leaves the
//! same [`Trace`](super::Trace). `conditions.rs` has the premises that are no calls, and `finish.rs` makes terms.
//!
//! The speed comes from what is left out. No task waits for an unknown, few are tried again, and not every
//! condition is made sure of. So it only serves callers that run the clauses on each case, and the search takes over
//! where a rule cannot be compiled or a draw fails.

mod arena;
mod code;
mod compile;
mod conditions;
mod finish;
mod machine;
mod pending;

pub use code::Program;
pub use machine::{Machine, Memory};
