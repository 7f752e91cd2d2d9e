//! Makes the cases that properties are tested on: values that make the `for all` of their [`Clauses`] true.
//!
//! A [`Generator`] draws them at random, from a seed and a size. It drives a search (`search/`): `schedule.rs`
//! picks the task to take up, `offer.rs` weighs the ways to go on with it, `choose.rs` draws one and backtracks, and
//! `random.rs` shares the size among the tasks that come of it. What no rule decides, `grammar.rs` does. A
//! `generation` block (`hints.rs`) changes the weights and sizes. An [`Enumeration`] lists all small cases instead.
//! An [`Editor`] and [`Generator::regrown`] make new cases from old ones.
//!
//! To change what is drawn how often, start in `offer.rs`; a new way to go on with a task is a `Move`.

mod choose;
mod clauses;
mod edit;
mod enumerate;
mod exclude;
mod facts;
mod generator;
mod grammar;
mod hints;
mod offer;
mod options;
mod random;
mod regrow;
mod schedule;
mod scope;
mod seed;
#[cfg(test)]
mod tests;
mod tokens;

pub use clauses::{Clauses, Drawing};
pub use edit::Editor;
pub use enumerate::Enumeration;
pub use generator::{Generator, Obstacle, Request};
pub use hints::Hints;
pub use seed::derive_seed;
