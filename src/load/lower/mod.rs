//! From parsed rules to patterns and subgoals: every call, substitution, context and sequence becomes a subgoal of
//! its own.

mod binders;
mod families;
mod joints;
mod lowering;
mod quantifiers;
mod sequences;
mod unused;

pub use lowering::{Lowering, Scope};
