//! Mutation testing: breaks one rule at a time, to find out what the properties would not notice.
//!
//! [`mutants`] lists the ways to break the rules. [`baselines`] runs the properties on the calculus as it stands,
//! and notes which rules each case tries. A [`Campaign`] then loads each mutant, and tests again only the cases
//! that tried its rule; a [`Detector`] may notice what those do not. A new way to break a rule goes in
//! `changes.rs`.

mod baseline;
mod campaign;
mod catch;
mod changes;
mod mutant;
mod options;
mod race;
mod trial;

pub use baseline::baselines;
pub use campaign::{Campaign, Score};
pub use catch::{Catch, Detector, Fate};
pub use mutant::{Mutant, mutants};
pub use options::MutationOptions;
