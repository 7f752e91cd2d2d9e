//! Goal-first search. [`Searches`] runs one `search` of the theory on a statement, and gives a proof with
//! lemmas, or the subgoals at which it was stuck. `backtrack` tries the tactics in order; `tactics` says what
//! each makes of a goal, and a new kind of tactic goes there.

mod backtrack;
mod searches;
mod sketch;
mod tactics;

pub use backtrack::Searched;
pub use searches::{Purpose, Searches};
