//! Proving and refuting goals: `greff-prove`.

mod default_theory;
mod goals;
mod grounds;
mod hypotheses;
mod recovery;
