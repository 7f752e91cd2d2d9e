//! Validity in a first-order logic of integers and of finite and infinite traces, with least and
//! greatest fixpoints. A calculus says with `means` which of its productions are its connectives.

mod automaton;
mod compile;
mod counted;
mod deadline;
mod eliminate;
mod evaluate;
mod expr;
mod inclusion;
mod induction;
mod read;
mod samples;
mod simplify;
mod smt;
mod tableau;
mod trace;
mod verdict;

pub use deadline::within;
pub use trace::shortest_lasso;
pub use verdict::{Verdict, truth, validity};
