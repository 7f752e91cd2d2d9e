//! Everything outside the program: files, the clock, threads, other programs and interruption.
//!
//! The later folders reach these only through the [`Host`] that their calculus was loaded with. [`System`] is
//! the operating system. To load from an editor's unsaved buffers, or to cancel its requests, implement
//! [`Host`] again, as `memory.rs` does for the tests.

mod clock;
mod inputs;
mod interface;
#[cfg(test)]
mod memory;
mod process;
mod read;
mod system;

pub use clock::Deadline;
pub use interface::{FileKind, Host};
#[cfg(test)]
pub use memory::MemoryHost;
pub use process::{Exit, Invocation};
pub use system::System;
