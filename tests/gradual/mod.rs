//! Blame, and the migration lattice.

mod blame;
mod lattice;
