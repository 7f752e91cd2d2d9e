//! Matrices: variants of a calculus against properties. `matrix` blocks give a [`Matrix`] of rows and columns, a
//! [`Grid`] loads the rules of its cells, and testing that gives a [`Cell`] for each.

mod blocks;
mod cell;
mod grid;
mod table;

pub use blocks::Matrices;
pub use cell::Cell;
pub use grid::{Grid, MatrixOptions};
pub use table::Matrix;
