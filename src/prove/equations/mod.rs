//! Proves equations. A *position* is an equation between a term and itself: the term, with its context and
//! type. [`normalise`] rewrites a position in the theory's directions, and [`saturate`] joins two positions in
//! an e-graph. Both give a proof from the theory's rules.
//!
//! The e-graph (`egraph`) and the reading of its explanations (`explanation`) know no rewrites. `saturate`
//! alone chooses them, so further sources of equations go there.

mod egraph;
mod explanation;
mod normalise;
mod parts;
mod rewrite;
mod saturate;

pub use normalise::{NormalForms, Normaliser, Rebuilt};
pub use saturate::saturate;
