//! Proving and refuting goals: `greff-prove`.

mod goals;
mod grounds;
mod hypotheses;
mod recovery;
