//! From goals to verdicts. A [`Session`] gives each goal rounds of search and refutation (`rounds`); a proof that
//! a search finds is expanded and put to the kernel (`attempt`), and only then becomes a [`Verdict`].
//! `unaided` is what can be done with no theory at all.

mod attempt;
mod rounds;
mod unaided;
mod verdict;

pub use rounds::{ProveOptions, Session};
pub use verdict::{Proved, Unknown, Verdict};
