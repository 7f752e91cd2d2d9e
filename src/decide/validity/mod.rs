//! Validity in a first-order logic of integers and of finite and infinite traces, with least and
//! greatest fixpoints. A calculus says with `means` which of its productions are its connectives.
//!
//! A term is read as a `formula`. `proof` splits its negation into cases, and hands each to `automata` or
//! `arithmetic`. A case that stays open suggests a witness, which `evaluate` replays. `verdict` directs all this.

mod arithmetic;
mod automata;
mod evaluate;
mod formula;
mod primitives;
mod proof;
mod verdict;

pub use primitives::{TRUE, VALID};
