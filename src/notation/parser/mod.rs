//! An Earley parser: tokens to their one tree, or a message that says why there is none or more than one.
//! `earley` fills the `chart`, and `forest` reads trees off it.

mod chains;
mod chart;
mod earley;
mod forest;
mod input;
mod parse;
mod settle;
mod unexpected;
