//! Evaluation contexts: where the hole of each can be.

use super::rule::RuleId;
use super::syntax::RelationId;
use crate::term::{FormId, SortId};
use serde::{Deserialize, Serialize};

/// How to find the holes of a context sort.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Context {
    /// Whether the hole alone is a context.
    pub has_hole: bool,
    /// Whether an alternative has a hole in it, also of a sub-sort that is no context, such as `hole + M`.
    pub mentions_hole: bool,
    /// The ways to go one level in.
    pub frames: Vec<Frame>,
    /// In place of those, if no path leads to some hole: the relation of a context, its filling and the whole.
    pub splitting: Option<RelationId>,
}

/// One alternative of a context sort.
#[derive(Clone, Serialize, Deserialize)]
pub struct Frame {
    /// The production at its root.
    pub form: Option<FormId>,
    /// The rule of the sort's membership test that has this alternative for its head.
    pub rule: RuleId,
    /// Where the inner context is.
    pub path: Vec<u8>,
    /// The sort of the inner context.
    pub inner: SortId,
}
