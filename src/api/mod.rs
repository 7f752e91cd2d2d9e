//! The library as its users see it.

mod adapters;
mod checking;
mod features;
mod loading;
mod proving;
mod running;
mod sampler;
#[cfg(test)]
mod tests;

#[cfg(feature = "quickcheck")]
pub use adapters::{Drawn, Sampled};
pub use features::loader;
pub use sampler::{Instance, Sampler};
