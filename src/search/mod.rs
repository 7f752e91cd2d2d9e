//! Solves premises with no direction, as a logic program would: terms have unknown parts, and unification
//! fills them in. This folder does all that takes no choice, and leaves the choices to its caller.
//!
//! [`Search::require`] turns the subgoals of some premises into *tasks*. [`Search::propagate`] settles those that it can: it runs
//! a call whose inputs are known, unfolds one that only one rule fits, and suspends the others until an
//! unknown that they wait for gets a value. The caller picks a task that is left from the agenda, sets a
//! [`Search::mark`], makes a [`Choice`] for it, and propagates again. If that fails, [`Search::undo`] goes back to the
//! mark. Once no task is left, [`Store::resolve`] gives the solution. `tests.rs` has such a loop.
//!
//! A new way to search implements [`Strategy`], by which it keeps a label of its own on each task. A new kind
//! of subgoal gets a [`TaskKind`], which `subgoals.rs` makes, `propagate.rs` settles and `choice.rs` branches on.

mod agenda;
mod bits;
mod choice;
mod collections;
mod contexts;
mod domains;
mod for_all;
mod functions;
mod groups;
mod heads;
mod holes;
mod joints;
mod limits;
mod memo;
mod names;
mod nominal;
mod patterns;
mod propagate;
mod rules;
mod run;
mod sequences;
mod shown;
mod state;
mod store;
mod strategy;
mod subgoals;
mod task;
#[cfg(test)]
mod tests;
mod unify;

pub use bits::ones;
pub use choice::Choice;
pub use holes::{count_holes, has_no_stray_hole};
pub use limits::{CALLS, Progress};
pub use names::declared_names;
pub use state::{Mark, Mode, Search};
pub use store::{MAX_NODES, Shortcut, Store, UnknownId, Unknowns};
pub use strategy::{Descent, Placement, Strategy};
pub use task::{Bindings, Iteration, Origin, Task, TaskId, TaskKind};
