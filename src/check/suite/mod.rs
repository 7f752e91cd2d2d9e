//! All the properties and lemmas of some calculi, as `greff check` tests them: which are wanted, how they
//! share the time, and what they add up to.

mod agenda;
mod schedule;
mod summary;

pub use agenda::agendas;
pub use schedule::{Listener, Suite};
