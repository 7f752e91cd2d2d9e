//! x
mod notation;
mod source;
mod spec;
mod term;
pub use spec::Calculus;
