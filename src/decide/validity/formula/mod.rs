//! Formulas, sets of traces and their values: read from a calculus's terms, and kept in a simple form.

mod eliminate;
mod expr;
mod read;
mod samples;
mod simplify;
mod trace;

pub use expr::{Expr, Op, Sort, Var};
pub use read::{Hint, HintKind, Question, read};
pub use samples::{assignments, default_value, samples};
pub use trace::{Letter, OTHER, Trace};
