//! The cases of one property, on one thread.
//!
//! A [`Tester`] runs the property on a case: first its [`Assumptions`], and then its [`Claim`]. A [`Series`]
//! gives each number a case, which is drawn at random, grown from earlier ones or taken from an enumeration,
//! and counts what happens in a [`Tally`]. A failure goes to `shrink`.

mod assumptions;
mod case;
mod claim;
mod covers;
mod drawer;
mod explore;
mod firings;
mod prover;
mod random;
mod refute;
mod sampling;
mod saved;
mod series;
mod shrink;
mod tally;
mod tester;

pub use assumptions::Assumptions;
pub use case::{Case, Outcome, Values, show_values};
pub use claim::{Claim, Explanation, ThenClauses};
pub use drawer::describe_obstacle;
pub use explore::Exploration;
pub use prover::{Lemma, TheoremProver};
pub use refute::counterexample;
pub use sampling::{Sample, Sampling};
pub use saved::{Retested, retest};
pub use series::{Series, Strategy};
pub use shrink::{Shrunk, shrink_suspect, shrink_thoroughly};
pub use tally::{RootTurns, Tally};
pub use tester::Tester;
