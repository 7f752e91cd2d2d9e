//! Goal-first search. [`Searches`] runs one `search` of the theory on a statement, and gives a proof with
//! lemmas, or the subgoals at which it was stuck. `backtrack` tries the tactics in order; `tactics` says what
//! each makes of a goal, and a new kind of tactic goes there.
//!
//! `sides` replaces the terms of a goal with equal ones, and `align` and `refold` choose those so that both start alike.
//! `generalise` puts variables for their parts, and `interpose` a term between them.

mod align;
mod backtrack;
mod generalise;
mod interpose;
mod refold;
mod searches;
mod sides;
mod sketch;
mod tactics;

pub use backtrack::Searched;
pub use searches::{Purpose, Searches};
