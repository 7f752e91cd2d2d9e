//! Makes the cases that properties are tested on: values that make the `for all` of their [`Clauses`] true.
//!
//! A [`Generator`] draws them at random, from a seed and a size. Where it can, it runs `compiled/` rules. Otherwise it
//! drives a search (`search/`): `schedule.rs` picks the task to take up, `offer.rs` and `weigh.rs` list the ways to go on
//! with it, `choose.rs` draws one and backtracks, and `random.rs` shares the size among the tasks that come of it. What no
//! rule decides, `grammar.rs` does. Both go by what `roles.rs`, `facts.rs` and `templates.rs` read off the rules, and by
//! any `generation` block (`hints.rs`). An [`Enumeration`] lists all small cases instead. An [`Editor`],
//! [`Generator::regrown`] and [`Generator::varied`] make new cases from old ones.
//!
//! To change what is drawn how often, start in `style.rs` and `weights.rs`; a new way to go on with a task is a `Move`.

mod blame;
mod chain;
mod choose;
mod clauses;
mod compiled;
mod domains;
mod edit;
mod enumerate;
mod facts;
mod generator;
mod grammar;
mod hints;
mod label;
mod offer;
mod options;
mod profile;
mod random;
mod regrow;
mod roles;
mod schedule;
mod scope;
mod seed;
mod style;
mod templates;
#[cfg(test)]
mod tests;
mod tokens;
mod trace;
mod weigh;
mod weights;

pub use clauses::{Clauses, Drawing};
pub use domains::DOMAINS;
pub use edit::Editor;
pub use enumerate::Enumeration;
pub use facts::{Analysis, is_recursive_sort};
pub use generator::{Ancestor, Breadth, Generator, Obstacle, Request};
pub use hints::Hints;
pub use profile::Costs;
pub use seed::derive_seed;
pub use trace::Trace;
