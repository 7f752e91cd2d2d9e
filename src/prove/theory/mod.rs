//! All that the prover knows of a calculus. Its `theory` and `lemmas` blocks go in, and a [`Theory`] comes out.
//!
//! The kernel reads none of it, so a mistake in a lemma or a tactic can lose a proof but never make one. The items
//! that say what a goal means and assumes (`goal`, `declare`, `abstract`, `transitive`), and those that say when a
//! judgment fails (`refute`, `decide`), are trusted.
//!
//! `builder` plans rules as rewrites, congruences and tactics, and knows no text. `read/` drives it from the
//! blocks; anything else that finds uses for rules can drive it too. A new item goes in `read/items.rs`.

mod builder;
mod data;
mod equality;
mod format;
mod lemma;
mod read;
mod refutation;
mod strategy;
mod uses;

pub use data::Theory;
pub use equality::Equality;
pub use format::{GoalFormat, ItemKind};
pub use lemma::{Case, Means};
pub use read::rules_named;
pub use refutation::Refutation;
pub use strategy::{Action, Commitment, Congruence, Rewrite, Tactic};
