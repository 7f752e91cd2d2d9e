//! The integration tests, which use the two programs and the library as a user would.
//!
//! They are one program, so that they are compiled and linked once. A group has the name of the folder
//! of `src/` that it tests, and keeps its inputs in `files/`. `cargo test --test integration engine::`
//! runs one group.
//!
//! The tests share a process: none may set a variable of its environment or change its working folder.

mod architecture;
mod calculi;
mod check;
mod cli;
mod decide;
mod derive;
mod engine;
mod export;
mod fuzz;
mod generate;
mod gradual;
mod kernel;
mod load;
mod manual;
mod notation;
mod prove;
mod release;
mod support;
