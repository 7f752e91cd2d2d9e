//! The library as its users see it: the methods of [`Calculus`](crate::Calculus), each a call into one folder.
//! `features.rs` lists what plugs into loading, and is the one file that knows every feature.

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
