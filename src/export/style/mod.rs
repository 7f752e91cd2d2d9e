//! How a calculus looks in print: a macro for each of its notations, and formulas made of those.

mod defaults;
mod formula;
mod macros;

pub use defaults::bracket;
pub use formula::Formula;
pub use macros::{Macro, Part, Style, Word};
