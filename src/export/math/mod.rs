//! Enough of TeX's mathematics to show a template as MathML, and to estimate its width.

mod node;
mod parse;
pub mod symbols;

pub use node::{Font, Node, spaces_before, width};
pub use parse::{attach, parse};
pub use symbols::Class;
