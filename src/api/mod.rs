//! The library as its users see it.

mod adapters;
mod checking;
mod sampler;

#[cfg(feature = "quickcheck")]
pub use adapters::{Drawn, Sampled};
pub use sampler::{Instance, Sampler};
