//! `property` and `regression` blocks: claims to test on generated instances, and the cases saved for them.

mod against;
mod clauses;
mod data;
mod properties;
mod read;
mod regression;
mod slips;
mod visit;

pub use data::{Cover, Property, Regression};
pub use properties::{Properties, no_property};
pub use read::{property_of_instances, property_of_subgoals, read_property_body};
