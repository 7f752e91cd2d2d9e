//! Files to a calculus.

mod calculus;
mod clause;
mod coinduction;
mod declare;
pub mod files;
pub mod layout;
pub mod lint;
pub mod location;
mod lower;
pub mod order;
mod primitive;
mod signature;
pub mod slips;
mod subsort;
mod table;

pub use calculus::Calculus;
pub use clause::{Clause, check_distinct};
pub use coinduction::{Coinduction, Knot};
pub use declare::{field_named, unknown_sort};
pub use lower::{Lowering, Scope};
pub use primitive::PrimitiveSignature;
pub use subsort::{Context, Frame};
pub use table::Table;
