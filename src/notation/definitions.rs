//! The words that a goal file defines, which later items of it may use.

use crate::term::{SortId, Symbol, Term};
use rustc_hash::FxHashMap;

/// What earlier items of a goal file have defined.
#[derive(Clone, Debug, Default)]
pub struct Definitions {
    /// Words that stand for terms.
    pub abbreviations: FxHashMap<(Symbol, SortId), Term>,
    /// For a map sort, the declared entries. A key written alone stands for its entry.
    pub declared: FxHashMap<SortId, Term>,
    /// Whether `_` may stand for any term. It is then read as the name `_` of that sort.
    pub admits_gaps: bool,
}
