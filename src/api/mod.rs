//! The library as its users see it.

mod adapters;
mod checking;
mod proving;
mod sampler;

#[cfg(feature = "quickcheck")]
pub use adapters::{Drawn, Sampled};
pub use sampler::{Instance, Sampler};
