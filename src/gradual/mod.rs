//! What is particular to gradual typing. A `blame` block says which productions are casts, so that a failed one
//! can be traced to the program. A `lattice` block says how a program loses precision: a program goes in, a
//! [`Lattice`] lists its less precise versions, and a [`Survey`] runs them and checks the gradual guarantees between
//! neighbours. Another guarantee belongs in `guarantee.rs`, and another way to group annotations is a [`Grain`].

mod blame;
mod casts;
mod guarantee;
mod lattice;
mod migration;
mod places;
mod sites;
mod subsets;
mod survey;
mod unit;

pub use blame::FailedCast;
pub use casts::Casts;
pub use lattice::{Lattice, LatticeOptions};
pub use migration::Migrations;
pub use survey::{Edge, Survey};
pub use unit::{Grain, Unit};
