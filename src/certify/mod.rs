//! Brings derivations to the kernel, and saves them. A [`Listing`] from a search, or a derivation that the engine printed,
//! goes in. `complete` adds the evidence that the kernel wants, and a [`Certificate`] holds the result.
//!
//! Nothing in `complete` is trusted. The `oracle` is, for what it is asked.

mod calculi;
mod certificate;
mod checking;
mod complete;
mod digest;
mod encoding;
mod grounds;
mod listing;
mod oracle;
mod printed;
mod procedures;
mod saved;
#[cfg(test)]
mod tests;

pub use calculi::Calculi;
pub use certificate::{Certificate, Verified};
#[cfg(test)]
pub use checking::with_kernel;
pub use checking::{check, check_by, deduce, deduce_printed};
pub use complete::Completion;
pub use encoding::MAX_TERM_NODES;
pub use grounds::{Grounds, Variables};
pub use listing::{HYPOTHESIS, Line, Listing, Rejection, fitting, presupposed};
pub use oracle::Engine;
pub use procedures::Procedures;
