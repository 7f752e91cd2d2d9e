//! What the groups of tests share.

pub mod goals;
mod library;
mod programs;
mod project;
mod scratch;
mod text;

pub use library::{GREFF, GTT, check_with, load_error, load_text};
pub use programs::{
    Finished, NO_SOLVER, greff, greff_on, greff_over, greff_solving, prove, run_in, run_line, run_with,
};
pub use project::{files_in, files_with, path_of, read, relative, root};
pub use scratch::Scratch;
pub use text::{assert_contains, fenced_blocks, words};
