//! Proves equations. A *position* is an equation between a term and itself: the term, with its context and
//! type. A [`Normaliser`] rewrites a position in the theory's directions, and [`saturate`] joins two positions in
//! an e-graph. Both give a proof from the theory's rules.
//!
//! | Files | Job |
//! |---|---|
//! | `parts`, `layer` | congruence: from a position to those of its parts, and back |
//! | `rewrite`, `normalise` | one equation at the root, and normal forms |
//! | `algebra` | the first-order equations, which `egg` matches by itself |
//! | `egraph`, `matching`, `explanation` | an e-graph of positions, the terms in it that fit a rule, and its proofs |
//! | `saturate` | which equations go into that, and when |

mod algebra;
mod egraph;
mod explanation;
mod layer;
mod matching;
mod normalise;
mod parts;
mod rewrite;
mod saturate;

pub use layer::Layer;
pub use normalise::{Normaliser, Rebuilt};
pub use parts::with_parts;
pub use rewrite::{expand_at, rewrites};
pub use saturate::{Memory, members, saturate};
