//! All that the prover knows of a calculus. Its `theory` and `lemmas` blocks go in, and a [`Theory`] comes out.
//!
//! The kernel reads none of it, so a mistake in a lemma or a tactic can lose a proof but never make one. The items
//! that say what a goal means and assumes (`goal`, `declare`, `abstract`, `transitive`), and those that say when a
//! judgment fails (`refute`, `decide`), are trusted.
//!
//! `infer/` reads a default theory off the axioms, as the text of further blocks. `read/` reads all blocks, and
//! drives `builder`, which plans rules as rewrites, congruences and tactics. A new item goes in `read/items.rs`.

mod builder;
mod data;
mod equality;
mod format;
mod infer;
mod lemma;
mod order;
mod read;
mod refutation;
mod sides;
mod strategy;
mod uses;

pub use data::{Theory, default_theory};
pub use equality::Equality;
pub use format::{GoalFormat, ItemKind};
pub use lemma::{Case, Means};
pub use order::Order;
pub use read::rules_named;
pub use refutation::{Method, Observation, Refutation};
pub use sides::{Variable, name_sort};
pub use strategy::{Action, Commitment, Congruence, Guessing, Rewrite, Substitution, Tactic};
